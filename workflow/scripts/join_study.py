"""The rows of one study, with a further column for each key that it sweeps."""

import csv
import io
from typing import Any

from mcpmod.files import write_text
from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.catalogue import read_provenance
from mcpmod.workflow.report.sweeps import Sweep

if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    sweep = Sweep(read_provenance(snakemake.input.provenance), snakemake.wildcards.study)
    rows: list[dict[str, str]] = []
    for part in snakemake.input.parts:
        with open(part, encoding="utf-8", newline="") as file:
            rows += csv.DictReader(file)
    text = io.StringIO()
    writer = csv.DictWriter(text, [*rows[0], *sweep.keys], lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        row | {key: sweep.value(row["study"], key) for key in sweep.keys} for row in rows
    )
    write_text(snakemake.output[0], text.getvalue())
