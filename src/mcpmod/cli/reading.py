"""The options that say how a trial's file is read."""

import argparse
from typing import TYPE_CHECKING, Any

from mcpmod.progress import progress_bar
from mcpmod.trials.reader.headings import DATE_ORDERS, OPTIONS, OUTCOMES

if TYPE_CHECKING:
    from mcpmod.trials.reader.raw import RawTable
    from mcpmod.trials.reader.subjects import Subjects

_COLUMNS = {
    "dose": "the dose, if its column is not called dose",
    "time": "the event or censoring time, if its column is not called time",
    "event": "the status or the counts, if their column is not called event; none if all died",
    "censor_time": "the planned end of follow-up, if its column is not called censor_time",
    "count": "the number of subjects in a row; none for one subject per row",
    "censored": "in a table of counts, the subjects removed alive; none if no column counts them",
    "id": "the subject, or the vessel in a table of counts; none if each row is another one",
    "block": "the litter, batch or site within which subjects were randomised",
    "cluster": "the cage or tank whose subjects all received the same dose",
    "last_seen": "the last inspection at which a subject was alive (interval censoring)",
}


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add them as a group."""
    add = parser.add_argument_group("reading the file").add_argument
    for role, option in OPTIONS.items():
        add(option, metavar="NAME", help=_COLUMNS[role])
    add(
        "--event-value",
        action="append",
        metavar="VALUE",
        help="the status that marks an event, such as 2; all others are censored. May be repeated",
    )
    add(
        "--censored-value",
        action="append",
        metavar="VALUE",
        help="a status that marks a censored time, even if it reads like a death. May be repeated",
    )
    add(
        "--outcome",
        choices=OUTCOMES,
        metavar="MEANING",
        help=f"what the event column, or each cell of a wide table, gives: {', '.join(OUTCOMES)}",
    )
    add(
        "--group-size",
        action="append",
        metavar="SIZE",
        help="the subjects in each group or vessel at the start: a number, a column, or LABEL=SIZE "
        "for each group",
    )
    add(
        "--group-dose",
        action="append",
        metavar="LABEL=DOSE",
        help="the dose that a group's label stands for, or none to leave it out. May be repeated",
    )
    add(
        "--study-end",
        metavar="TIME",
        help="the time or date at which subjects with no time, or a later one, were still alive",
    )
    add("--start", metavar="DATE", help="the date from which time counts, or its column")
    add("--date-order", choices=DATE_ORDERS, help="the order of day, month and year in 03/04/05")
    add(
        "--where",
        action="append",
        metavar="COLUMN=VALUE",
        help="read only these rows, or with != all others. May be repeated",
    )
    add(
        "--ignore",
        action="append",
        metavar="NAME",
        help="a column that has no part in the trial, whatever it seems to be. May be repeated",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", help="the text encoding, such as cp1250 or latin-1")
    add("--sheet", help="the sheet of a workbook, or the table of a Prism file")
    add("--cells", metavar="RANGE", help="the cells of the table with its header, such as A3:D43")


def read_table(path: str, options: argparse.Namespace) -> tuple["RawTable", dict[str, Any]]:
    """The table in a file, and the arguments of `analyze_trial` that say how to read it."""
    from mcpmod.trials.reader.options import KEYS
    from mcpmod.trials.reader.reading import load

    columns = {role: name for role in OPTIONS if (name := getattr(options, f"{role}_column"))}
    given = {key: getattr(options, key, None) for key in KEYS} | {"columns": columns}
    with progress_bar("Reading"):
        frame, reading = load(path, _design(options), given)
    return frame, {key: getattr(reading, key) for key in KEYS}


def read_file_subjects(path: str, options: argparse.Namespace, *, is_pilot: bool) -> "Subjects":
    """The subjects in a file, which may have only one dose. A pilot needs no column of doses."""
    from mcpmod.trials.analyze.as_planned import read_as_planned, read_with_groups
    from mcpmod.trials.reader.subjects import ReadingOptions

    frame, arguments = read_table(path, options)
    reading = ReadingOptions(
        **arguments, fewest_doses=1, needs_dose=not is_pilot, is_for_analysis=is_pilot
    )
    # A pilot is another trial, to which the design's strata and inspections do not apply.
    read = read_with_groups if is_pilot else read_as_planned
    with progress_bar("Reading"):
        return read(frame, reading, _design(options))


def _design(options: argparse.Namespace) -> dict[str, Any]:
    from mcpmod.trials.settings.written import merge_design

    return merge_design(getattr(options, "design", None), {})
