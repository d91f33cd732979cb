"""From a table to checked values, one per subject."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats
from mcpmod.errors import InputError, list_some
from mcpmod.trial.intake.columns import find_columns
from mcpmod.trial.intake.reading import MOST_ROWS
from mcpmod.trial.intake.values import read_numbers, read_status, require

MOST_DOSES = 30


@dataclass(frozen=True)
class ReadingOptions:
    """What the user has said about a table."""

    columns: Mapping[str, str] = field(default_factory=dict)  # the heading of each role
    event_value: object | None = None
    decimal: str | None = None
    use_censor_time: bool = True  # False if an option overrides that column


@dataclass(frozen=True, eq=False)
class Subjects:
    """The subjects of a trial, in the order of the table."""

    dose: Floats
    time: Floats
    event: Flags
    censor_time: Floats | None
    columns: dict[str, str]  # the heading that was read for each role
    notes: list[str]
    cells: dict[str, pd.Series]  # by role, each subject's cell and row, for messages

    def require(self, holds: Flags, role: str, problem: str, mend: str = "") -> None:
        """Raise an error with the column and the rows of the subjects where `holds` is false."""
        require(holds, self.cells[role], problem, mend)


def read_subjects(frame: pd.DataFrame, options: ReadingOptions) -> Subjects:
    """Check every row. Errors name rows by the frame's index."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The trial must be a pandas DataFrame, not {type(frame).__name__}.")
    if options.decimal not in (None, ".", ","):
        raise InputError(f"decimal is {options.decimal!r}, but must be '.' or ','.")
    positions = find_columns(list(frame.columns), options.columns)
    cells = {role: frame.iloc[:, position] for role, position in positions.items()}
    if not 0 < len(frame) <= MOST_ROWS:
        raise InputError(f"The trial has {len(frame):,} rows, but needs 1 to {MOST_ROWS:,}.")
    if not options.use_censor_time:
        cells.pop("censor_time", None)
    numeric = [role for role in cells if role != "event"]
    delimiter = frame.attrs.get("delimiter", "")
    parsed = read_numbers([cells[role] for role in numeric], options.decimal, delimiter)
    values = {role: column.to_numpy() for role, column in zip(numeric, parsed, strict=True)}
    dose, time = values["dose"], values["time"]
    event = read_status(cells["event"], options.event_value).to_numpy()
    require((dose >= 0) & np.isfinite(dose), cells["dose"], "is negative or infinite")
    mend = "A Weibull time must be positive: correct those rows, or remove them and say so."
    require((time > 0) & np.isfinite(time), cells["time"], "is zero, negative or infinite", mend)
    doses = np.unique(dose)
    if not 2 <= len(doses) <= MOST_DOSES:
        count = "only one dose" if len(doses) == 1 else f"{len(doses)} doses"
        listed = list_some([f"{dose:g}" for dose in doses], 5)
        raise InputError(
            f"Column '{cells['dose'].name}' has {count} ({listed}), "
            f"but the analysis needs 2 to {MOST_DOSES}."
        )
    if not event.any():
        raise InputError(f"Column '{cells['event'].name}' shows no events: every time is censored.")
    headings = {role: str(column.name) for role, column in cells.items()}
    notes = list(frame.attrs.get("notes", []))
    return Subjects(dose, time, event, values.get("censor_time"), headings, notes, cells)
