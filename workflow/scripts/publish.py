"""Copy the tables of a run to results/published/, and remove those of other settings."""

from pathlib import Path
from typing import Any

from mcpmod.files import write_text
from mcpmod.workflow.logs import log_to
from mcpmod.workflow.outputs import tables_in
from mcpmod.workflow.record import holds

if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    record = Path(snakemake.input.provenance)
    folder = record.parent / "published"
    files = [Path(file) for file in snakemake.input]
    if not holds(folder / record.name, record.read_text(encoding="utf-8")):
        for name in tables_in(folder).keys() - {file.stem for file in files}:
            (folder / f"{name}.csv").unlink()
    for file in files:
        write_text(folder / file.name, file.read_text(encoding="utf-8"))
