"""Analyse a sample of the run's trials with the fast code and with the reference, and compare."""

import sys
from typing import Any

from mcpmod.errors import McpModError
from mcpmod.files import write_text
from mcpmod.studies.settings.config import read_config
from mcpmod.workflow.crosscheck.differences import failing_rows
from mcpmod.workflow.crosscheck.run import crosscheck
from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.catalogue import read_provenance

if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    config = read_config(read_provenance(snakemake.input.provenance)["config"])
    table = crosscheck(config, snakemake.params.subjects_per_cell, snakemake.threads)
    text = table.to_csv(index=False, lineterminator="\n")
    if len(failing := failing_rows(table)):
        print(text, file=sys.stderr)  # Snakemake removes the output of a job that fails
        raise McpModError(
            f"The fast code and the reference differ by more than the tolerance:\n"
            f"{failing.to_string(index=False)}\nThe whole table is in {snakemake.log[0]}."
        )
    write_text(snakemake.output[0], text)
