"""From a table to checked values, one per subject."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats
from mcpmod.errors import InputError, list_some
from mcpmod.trial.intake.columns import REQUIRED, find_columns, matches
from mcpmod.trial.intake.covariates import read_covariate, read_groups
from mcpmod.trial.intake.reading import MOST_ROWS
from mcpmod.trial.intake.source import Source
from mcpmod.trial.intake.values import read_numbers, read_status, require

MOST_DOSES = 30


@dataclass(frozen=True)
class ReadingOptions:
    """What the user has said about a table."""

    columns: Mapping[str, str] = field(default_factory=dict)  # the heading of each role
    event_value: object | None = None
    decimal: str | None = None
    use_censor_time: bool = True  # False if an option overrides that column
    covariates: tuple[str, ...] = ()  # their headings
    planned_doses: tuple[float, ...] | None = None  # doses within rounding of these become them
    fewest_doses: int = 2  # with 1, a table without doses is one arm at dose 0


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
    last_seen: Floats | None  # when last seen alive; `time` if censored or known exactly
    block: pd.Categorical | None
    cluster: pd.Categorical | None
    covariates: pd.DataFrame  # by heading, float or categorical; the index counts from 0
    dose_unit: str  # "" if unknown
    time_unit: str
    source: Source | None  # None for a DataFrame from Python
    unused: tuple[str, ...]  # headings

    def require(self, holds: Flags, role: str, problem: str, mend: str = "") -> None:
        """Raise an error with the column and the rows of the subjects where `holds` is false."""
        require(holds, self.cells[role], problem, mend)


def read_subjects(frame: pd.DataFrame, options: ReadingOptions) -> Subjects:
    """Check every row. Errors name rows by the frame's index."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The trial must be a pandas DataFrame, not {type(frame).__name__}.")
    if options.decimal not in (None, ".", ","):
        raise InputError(f"decimal is {options.decimal!r}, but must be '.' or ','.")
    names = list(frame.columns)
    if options.fewest_doses < 2 and not matches(names, "dose", options.columns.get("dose")):
        frame = frame.assign(dose=0.0)
    positions = find_columns(list(frame.columns), options.columns, REQUIRED)
    cells = {role: frame.iloc[:, position] for role, position in positions.items()}
    if not 0 < len(frame) <= MOST_ROWS:
        raise InputError(f"The trial has {len(frame):,} rows, but needs 1 to {MOST_ROWS:,}.")
    if not options.use_censor_time:
        cells.pop("censor_time", None)
    numeric = [role for role in cells if role in ("dose", "time", "censor_time", "last_seen")]
    delimiter = frame.attrs.get("delimiter", "")
    parsed = read_numbers([cells[role] for role in numeric], options.decimal, delimiter)
    values = {role: column.to_numpy() for role, column in zip(numeric, parsed, strict=True)}
    dose, time = values["dose"], values["time"]
    event = read_status(cells["event"], options.event_value).to_numpy()
    require((dose >= 0) & np.isfinite(dose), cells["dose"], "is negative or infinite")
    mend = "A Weibull time must be positive: correct those rows, or remove them and say so."
    require((time > 0) & np.isfinite(time), cells["time"], "is zero, negative or infinite", mend)
    for planned in options.planned_doses or ():
        dose = np.where(np.isclose(dose, planned, rtol=1e-6, atol=0), planned, dose)
    doses = np.unique(dose)
    if not options.fewest_doses <= len(doses) <= MOST_DOSES:
        count = "only one dose" if len(doses) == 1 else f"{len(doses)} doses"
        listed = list_some([f"{dose:g}" for dose in doses], 5)
        raise InputError(
            f"Column '{cells['dose'].name}' has {count} ({listed}), "
            f"but the analysis needs {options.fewest_doses} to {MOST_DOSES}."
        )
    if not event.any():
        raise InputError(f"Column '{cells['event'].name}' shows no events: every time is censored.")
    headings = {role: str(column.name) for role, column in cells.items()}
    notes = list(frame.attrs.get("notes", []))
    last_seen = values.get("last_seen")
    if last_seen is not None:
        require((last_seen >= 0) & (last_seen <= time), cells["last_seen"], "is after the time")
        last_seen = np.where(event, last_seen, time)
    covariates = pd.DataFrame(index=range(len(frame)))
    used = set(positions.values())
    for name in options.covariates:
        found = matches(names, "covariate", name)
        if len(found) != 1:
            raise InputError(f"There is no single column '{name}' among {list_some(names)}.")
        covariates[str(names[found[0]])] = read_covariate(frame.iloc[:, found[0]])
        used.add(found[0])
    return Subjects(
        dose=dose,
        time=time,
        event=event,
        censor_time=values.get("censor_time"),
        columns=headings,
        notes=notes,
        cells=cells,
        last_seen=last_seen,
        block=read_groups(cells["block"]) if "block" in cells else None,
        cluster=read_groups(cells["cluster"]) if "cluster" in cells else None,
        covariates=covariates,
        dose_unit="",
        time_unit="",
        source=frame.attrs.get("source"),
        unused=tuple(str(name) for i, name in enumerate(names) if i not in used),
    )
