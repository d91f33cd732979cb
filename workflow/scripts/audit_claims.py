"""Judge each claim of the paper against the tidy tables. The claims are in report/claims.yaml."""

from typing import Any

from mcpmod.files import write_text
from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.claims import audit
from mcpmod.workflow.report.results import read_results

if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_results([snakemake.input.provenance, *snakemake.input.data])
    write_text(snakemake.output[0], audit(results).to_csv(index=False, lineterminator="\n"))
