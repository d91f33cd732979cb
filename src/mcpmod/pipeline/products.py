"""The names of the files that a run makes."""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from mcpmod.report.catalogue import Exhibit, Provenance, figures, tables
from mcpmod.study.tidy import COLUMNS

TABLES = tuple(COLUMNS)  # the names of the tidy tables
ON_REQUEST = ("validation",)  # outside the default run; each has a target of its name


def table_files(names: Iterable[str]) -> list[str]:
    """The files of some tidy tables."""
    return [f"results/{name}.csv" for name in names]


def tables_in(folder: Path) -> dict[str, str]:
    """The tidy tables that a folder has, by name. That of an earlier release lacks some."""
    files = {name: folder / f"{name}.csv" for name in TABLES}
    return {name: str(file) for name, file in files.items() if file.is_file()}


def requested_tables(exhibit: Exhibit) -> set[str]:
    """The tables outside the default run that an exhibit shows."""
    return {need["table"] for need in exhibit.needs if need.get("table") in ON_REQUEST}


def exhibit_files(provenance: Provenance) -> Iterator[tuple[str, Exhibit, list[str]]]:
    """Each figure and table, with its name and its files."""
    for name, exhibit in figures(provenance).items():
        yield name, exhibit, [f"figures/{name}.pdf", f"figures/{name}.png"]
    for name, exhibit in tables(provenance).items():
        yield name, exhibit, [f"results/tables/{name}.csv", f"results/tables/{name}.tex"]


def products(provenance: Provenance, present: Collection[str]) -> list[str]:
    """Every figure, table and document of a run that has the tidy tables `present`."""
    files = []
    for _, exhibit, own in exhibit_files(provenance):
        if requested_tables(exhibit).issubset(present):
            files += own
    if "paper" in provenance["studies"]:
        files += ["results/claims.csv", "manuscript/report.pdf"]
        if "regression" in provenance["config"]:
            files.append("manuscript/supplement.pdf")
    return files
