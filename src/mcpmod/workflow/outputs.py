"""The names of the files that a run makes."""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from mcpmod.studies.tidy import COLUMNS
from mcpmod.workflow.report.catalogue import Provenance, figures, tables

RECORD = "results/provenance.json"
TABLES = tuple(COLUMNS)  # the names of the tidy tables
# These are outside the default run. Each has a target and a figure of its name.
ON_REQUEST = "validation", "robustness"


def table_files(names: Iterable[str]) -> list[str]:
    """The files of some tidy tables."""
    return [f"results/{name}.csv" for name in names]


def tables_in(folder: Path) -> dict[str, str]:
    """The tidy tables that a folder has, by name. That of an earlier release lacks some."""
    files = {name: folder / f"{name}.csv" for name in TABLES}
    return {name: str(file) for name, file in files.items() if file.is_file()}


def figures_and_tables(provenance: Provenance) -> Iterator[tuple[str, str, list[str]]]:
    """The name, the study and the files of each."""
    for name, entry in figures(provenance).items():
        yield name, entry.study, [f"figures/{name}.{kind}" for kind in ("pdf", "png")]
    for name, entry in tables(provenance).items():
        files = [f"results/tables/{name}.{kind}" for kind in ("csv", "tex", "json")]
        yield name, entry.study, files


def outputs(provenance: Provenance, present: Collection[str]) -> list[str]:
    """Every figure, table and document of a run that has the tidy tables `present`."""
    found = []
    for name, _, files in figures_and_tables(provenance):
        if name in present or name not in ON_REQUEST:
            found += files
    if "paper" in provenance["studies"]:
        found += ["results/claims.csv", "manuscript/report.pdf"]
        if "regression" in provenance["config"]:
            found.append("manuscript/supplement.pdf")
    return found
