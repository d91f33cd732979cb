"""The names of the files that a run makes."""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from mcpmod.studies.tidy import COLUMNS
from mcpmod.workflow.report.catalogue import Listing, Provenance, figures, tables

RECORD = "results/provenance.json"
NOTEBOOK = "results/one_trial.ipynb", "results/one_trial.html"
TABLES = tuple(name for name in COLUMNS if name != "regressions")  # each is results/NAME.csv
# These are outside the default run. Each has a target and a figure of its name.
ON_REQUEST = "validation", "robustness"


def table_files(names: Iterable[str]) -> list[str]:
    """The files of some tidy tables."""
    return [f"results/{name}.csv" for name in names]


def tables_in(folder: Path) -> dict[str, str]:
    """The tidy tables that a folder has, by name. That of an earlier release lacks some."""
    files = {name: folder / f"{name}.csv" for name in TABLES}
    return {name: str(file) for name, file in files.items() if file.is_file()}


def figures_and_tables(provenance: Provenance) -> Iterator[tuple[str, Listing, list[str]]]:
    """The name, the place in the catalogue and the files of each."""
    for name, listing in figures(provenance).items():
        yield name, listing, [f"figures/{name}.{kind}" for kind in ("pdf", "png")]
    for name, listing in tables(provenance).items():
        yield name, listing, [f"results/tables/{name}.{kind}" for kind in ("csv", "tex", "json")]


def regression_files(name: str) -> list[str]:
    """The table and the figure of one of the user's regression studies."""
    figure = [f"figures/regression_{name}.{kind}" for kind in ("pdf", "png")]
    return [f"results/regressions/{name}.csv", *figure]


def documents(provenance: Provenance) -> list[str]:
    """The PDFs of a run. Both are about the study `paper`, so without it there are none."""
    if "paper" not in provenance["studies"]:
        return []
    if "regression" not in provenance["config"]:
        return ["manuscript/report.pdf"]
    return ["manuscript/report.pdf", "manuscript/supplement.pdf"]


def outputs(provenance: Provenance, present: Collection[str]) -> list[str]:
    """Every figure, table and document that follows from the tidy tables `present`."""
    found = []
    for name, _, files in figures_and_tables(provenance):
        if name in present or name not in ON_REQUEST:
            found += files
    if "paper" in provenance["studies"]:
        found.append("results/claims.csv")
    return found + documents(provenance)
