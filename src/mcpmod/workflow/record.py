"""provenance.json, and the rule that nothing beside it was made with other settings.

Before a new record is written, the outputs that it would misdescribe move to
results/earlier/NAME/, with a copy of their record. Cells stay: their names say what they are.

The key `git` says at which commit the record was written. It is no setting: a commit that changes
neither the settings nor the digests of the code leaves the record, and the results, as they are.
"""

import csv
import json
import shutil
from pathlib import Path
from typing import Any

from mcpmod.errors import InputError
from mcpmod.files import replacing, write_text
from mcpmod.fingerprint import digest
from mcpmod.studies.settings.config import IN_THE_PAPER
from mcpmod.workflow.commit import source_commit
from mcpmod.workflow.outputs import (
    NOTEBOOK,
    RECORD,
    TABLES,
    figures_and_tables,
    outputs,
    regression_files,
    table_files,
)
from mcpmod.workflow.report.catalogue import Provenance, read_provenance

_CROSSCHECK = "results/crosscheck.csv"


def stored_record(path: str | Path) -> dict[str, Any] | None:
    """The record in a file, less its commit; None if it is missing or cannot be read."""
    try:
        record = read_provenance(path)
        outputs(record, TABLES)  # which fails if the record is not whole
    except (InputError, OSError, ValueError, LookupError, TypeError):
        return None
    return _without_commit(record)


def holds(path: str | Path, text: str) -> bool:
    """Whether a file has the record `text`, in the same order, from whichever commit."""
    return json.dumps(stored_record(path)) == json.dumps(_without_commit(json.loads(text)))


def _without_commit(record: Provenance) -> dict[str, Any]:
    return {key: value for key, value in record.items() if key != "git"}


def outdated(path: str | Path, text: str) -> list[Path]:
    """The outputs around the record at `path` that the record `text` would misdescribe."""
    run = Path(path).parent.parent
    old, new = stored_record(path), json.loads(text)
    if old is None or _common(old) != _common(new):
        return _all_outputs(run, old or new)
    changed = {name for name in old["studies"] if _study(old, name) != _study(new, name)}
    # The report quotes the paper's studies, and the whole table holds the rows of others.
    if changed and changed & {*IN_THE_PAPER, *_studies_in_tables(run)}:
        return _all_outputs(run, old)
    files = [run / _CROSSCHECK] if changed else []
    files += [run / f"results/studies/{name}.csv" for name in changed]
    files += [part for part in run.glob("results/parts/*/*/*.csv") if part.parent.name in changed]
    for name, settings in old["config"].get("regressions", {}).items():
        if settings != new["config"].get("regressions", {}).get(name):
            files += [run / file for file in regression_files(name)]
            files += run.glob(f"results/parts/regressions/{name}/*.csv")
    for _, listing, names in figures_and_tables(old):
        if listing.study in changed:
            files += [run / name for name in names]
    return _existing(files)


def write_record(path: str | Path, text: str) -> Path | None:
    """Replace the record. Returns the folder of the outputs that had to move, if any did."""
    record = Path(path)
    files = outdated(record, text)
    folder = _set_aside(record, files) if files else None
    content = json.loads(text) | {"git": source_commit()}
    write_text(record, json.dumps(content, indent=1, ensure_ascii=False) + "\n")
    return folder


def _set_aside(record: Path, files: list[Path]) -> Path:
    """Move the files into a folder that is named after their record, with a copy of that."""
    old = stored_record(record)
    name = digest(old or [file.stat().st_mtime_ns for file in files])
    folder = record.parent / "earlier" / name
    if record.exists():
        with replacing(folder / RECORD) as copy:
            copy.write_bytes(record.read_bytes())
    for file in files:
        target = folder / file.relative_to(record.parent.parent)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(file, target)
    return folder


def _all_outputs(run: Path, record: Provenance) -> list[Path]:
    named = [*table_files(TABLES), *outputs(record, TABLES), *NOTEBOOK, _CROSSCHECK]
    for name in record["config"].get("regressions", {}):
        named += regression_files(name)
    parts = [*run.glob("results/parts/**/*.csv"), *run.glob("results/studies/*.csv")]
    return _existing([*(run / name for name in named), *parts])


def _existing(files: list[Path]) -> list[Path]:
    """Those that are there, and with a figure its copies in further formats."""
    figures = [file for file in files if file.suffix == ".png"]
    copies = [file.with_suffix(suffix) for file in figures for suffix in (".svg", ".eps", ".tiff")]
    return sorted({file for file in (*files, *copies) if file.is_file()})


def _common(record: Provenance) -> dict[str, Any]:
    """All of a record but its studies, each of which has the digests of any user's strategies."""
    config = {**record["config"], "studies": None, "regressions": None, "custom_strategies": None}
    return {**record, "studies": None, "config": config}


def _study(record: Provenance, name: str) -> str:
    """As text, because the order of the scenarios is that of the rows."""
    return json.dumps([record["config"]["studies"].get(name), record["studies"].get(name)])


def _studies_in_tables(run: Path) -> set[str]:
    """The studies that have rows in results/mcpmod.csv. A sweep's label starts with its name."""
    studies: set[str] = set()
    for name in table_files(["mcpmod"]):
        if (run / name).is_file():
            with (run / name).open(encoding="utf-8", errors="replace", newline="") as file:
                studies |= {row.get("study", "").partition(" ")[0] for row in csv.DictReader(file)}
    return studies
