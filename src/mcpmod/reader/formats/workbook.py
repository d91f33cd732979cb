"""What workbooks of all formats share: choosing the sheet, and saying what it hides."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import pandas as pd

from mcpmod.errors import InputError, list_some, suggest
from mcpmod.reader.cells import Percent, quote
from mcpmod.reader.formats.grid import Request, Row, filled, find_header, under_header
from mcpmod.reader.limits import check_size


@dataclass(frozen=True)
class Sheet:
    """One sheet. Its rows are read when they are asked for."""

    title: str
    hidden: bool
    rows: Callable[[], Iterable[Row]]
    hidden_rows: set[int] = field(default_factory=set)  # complete once the rows have been read
    peek: Callable[[], Iterable[Row]] | None = None  # a quicker way to the first rows


def open_archive(request: Request) -> zipfile.ZipFile:
    """The parts of an xlsx or ods file. `zipfile` unpacks no more than the size that they state."""
    archive = zipfile.ZipFile(io.BytesIO(request.content))
    check_size(request.name, unpacked=sum(part.file_size for part in archive.infolist()))
    return archive


def as_shown(number: float, number_format: str) -> float:
    """A number, or its percentage if the format multiplies it by 100."""
    if "%" in number_format and "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", number_format):
        return percent(number)
    return number


def percent(share: float) -> Percent:
    """A share as a sheet shows it, without the rounding error of the product."""
    return Percent(f"{share * 100:.13g}")


def read_workbook(sheets: list[Sheet], request: Request) -> pd.DataFrame:
    """The table on the sheet that was asked for, or else on the one visible sheet with a trial."""
    sheet = _choose(sheets, request)
    frame = under_header(list(filled(sheet.rows(), request.name)), request)
    note = f"The sheet '{sheet.title}' was read"
    others = [own for own in sheets if own is not sheet]
    if others:
        titles = [f"'{own.title}' (hidden)" if own.hidden else f"'{own.title}'" for own in others]
        note += f", and not {list_some(titles)}"
    notes = [f"{note}.", *frame.attrs["notes"]]
    if hidden := [row for row in frame.index if row in sheet.hidden_rows]:
        notes.append(
            f"A filter or the user hides {len(hidden):,} of the rows ({list_some(hidden, 5)}). "
            "Hidden rows count like the others: only --where COLUMN=VALUE leaves rows out."
        )
    frame.attrs |= {"notes": notes, "sheet": sheet.title}
    return frame


def _first_rows(sheet: Sheet, request: Request) -> Iterator[Row]:
    return filled((sheet.peek or sheet.rows)(), request.name)


def _choose(sheets: list[Sheet], request: Request) -> Sheet:
    if request.sheet is not None:
        for sheet in sheets:
            if sheet.title == request.sheet:
                return sheet
        advice = suggest(request.sheet, [sheet.title for sheet in sheets])
        raise InputError(f"{request.name} has no sheet '{request.sheet}'. {advice}")
    visible = [sheet for sheet in sheets if not sheet.hidden]
    scores = [find_header(_first_rows(sheet, request), request.columns)[0] for sheet in visible]
    best = max(scores, default=(-1, 0))
    hidden = [sheet.title for sheet in sheets if sheet.hidden]
    if not visible or (hidden and best[0] < 1):
        raise InputError(
            f"No visible sheet of {request.name} has the columns of a trial. Name them with "
            f"--dose-column and --time-column, or ask for a hidden sheet with --sheet: "
            f"{quote(hidden)}."
        )
    rivals = [own.title for own, score in zip(visible, scores, strict=True) if score[0] == best[0]]
    if len(rivals) > 1 and best[0] >= 2:
        raise InputError(f"The sheets {list_some(rivals)} each hold a trial. Choose with --sheet.")
    return visible[scores.index(best)]
