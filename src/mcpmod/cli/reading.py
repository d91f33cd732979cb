"""The options that say how a trial's file is read."""

import argparse
from typing import TYPE_CHECKING, Any

from mcpmod.reader.columns import OPTIONS

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = {
    "dose": "the dose, if its column is not called dose",
    "time": "the event or censoring time, if its column is not called time",
    "event": "the status, if its column is not called event; none if all had the event",
    "censor_time": "the planned end of follow-up, if its column is not called censor_time",
    "count": "the number of subjects in a row; none for one subject per row",
    "id": "the subject identifier, checked for duplicates; none to skip the check",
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
        "--where",
        action="append",
        metavar="COLUMN=VALUE",
        help="read only these rows, or with != all others. May be repeated",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", help="the text encoding, such as cp1250, if headings are read wrongly")
    add("--sheet", help="the sheet of a workbook")


def read_table(path: str, options: argparse.Namespace) -> tuple["pd.DataFrame", dict[str, Any]]:
    """The table in a file, and the arguments of `analyze_trial` that say how to read it."""
    from mcpmod.reader.reading import read_trial

    columns = {role: name for role in OPTIONS if (name := getattr(options, f"{role}_column"))}
    frame = read_trial(path, columns, options.sheet, options.encoding, options.where or ())
    arguments = {"columns": columns, "event_value": options.event_value, "decimal": options.decimal}
    return frame, arguments
