"""Join the parts of a tidy table under one header, without reformatting a number."""

from pathlib import Path
from typing import Any

from mcpmod.files import write_text
from mcpmod.workflow.logs import log_to

if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    parts = [Path(part).read_text(encoding="utf-8") for part in snakemake.input.parts]
    rows = [part.partition("\n")[2] for part in parts[1:]]
    write_text(snakemake.output[0], "".join([parts[0], *rows]))
