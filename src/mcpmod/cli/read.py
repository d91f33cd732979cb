"""`mcpmod read`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcpmod.cli.reading import add_reading_options, read_file_subjects
from mcpmod.cli.terminal import print_result
from mcpmod.errors import InputError
from mcpmod.files import write_text
from mcpmod.trials.notes import Note

if TYPE_CHECKING:
    from mcpmod.trials.reader.subjects import Subjects


def add_command(commands: Any) -> None:
    """Add the command with its options."""
    about = "show how a trial's file is read, and save it with one row per subject"
    parser = commands.add_parser("read", help=about, description=about, allow_abbrev=False)
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("trial", help="a text, xlsx, xls, ods, pzfx, Stata, SPSS or SAS file")
    add("--design", metavar="YAML", help="a file with reading options, which the flags override")
    add("--output", metavar="FILE", help="save the tidy table as .csv")
    add_reading_options(parser)


def run(options: argparse.Namespace) -> None:
    """Nothing is written unless the whole table could be read."""
    from mcpmod.trials.reader.layouts.tidy import as_csv

    if options.output is not None:
        _check_output(Path(options.output), Path(options.trial))
    subjects = read_file_subjects(options.trial, options, is_pilot=False)
    if options.output is not None:
        text, existed = as_csv(subjects.tidy()), Path(options.output).exists()
        write_text(options.output, text if text.isascii() else f"\ufeff{text}")  # for Excel
        if existed:
            note = Note("replaced", f"The existing file '{options.output}' was replaced.")
            subjects = replace(subjects, notes=[*subjects.notes, note])
    print_result(_describe(subjects), as_json=False)


def _check_output(output: Path, trial: Path) -> None:
    if output.resolve().exists() and trial.exists() and output.resolve().samefile(trial):
        raise InputError(f"The output '{output}' is the input file. Give --output another name.")
    if output.suffix.lower() != ".csv" or output.is_dir():
        raise InputError(f"The output '{output}' must be a file whose name ends in .csv.")


def _describe(subjects: "Subjects") -> str:
    from mcpmod.trials.presentation.document import Section, TextTable, render
    from mcpmod.trials.presentation.numbers import labelled

    header = [labelled("dose", subjects.dose_unit), "subjects", "events", "censored"]
    header.append(labelled("last time", subjects.time_unit))
    arms = {f"{dose:.12g}": subjects.dose == dose for dose in sorted(set(subjects.dose))}
    rows = []
    for name, arm in (arms | {"total": subjects.dose >= 0}).items():
        event = subjects.event[arm]
        counts = [f"{count:,}" for count in (len(event), event.sum(), (~event).sum())]
        rows.append([name, *counts, f"{subjects.time[arm].max():g}"])
    roles = [f"{role.replace('_', ' ')} from '{name}'" for role, name in subjects.columns.items()]
    read: list[Any] = [
        TextTable(header, rows),
        *subjects.assumptions,
        f"Columns: {', '.join(roles)}.",
    ]
    return render([Section("Subjects by dose", read), Section("Notes", subjects.notes)])
