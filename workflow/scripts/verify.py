"""Compare a fresh run with the published tables, and print the outcome."""

import sys
from typing import Any

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.results import read_results
from mcpmod.workflow.report.verify import verify_results

if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    fresh = read_results([snakemake.input.provenance, *snakemake.input.tables])
    summary = verify_results(fresh, read_results(snakemake.input.published))
    erase_progress_bar = "\r\033[K" if sys.stdout.isatty() else ""
    print(erase_progress_bar + summary)
