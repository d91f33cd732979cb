"""Workbooks of any kind: the sheet that holds the trial, and its hidden and merged cells."""

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from mcpmod.errors import InputError, list_some, suggest
from mcpmod.trials.notes import Note
from mcpmod.trials.reader.cells import list_rows, quote
from mcpmod.trials.reader.formats.grid import Request, filled, under_header
from mcpmod.trials.reader.formats.header import find_header
from mcpmod.trials.reader.formats.region import Row, crop
from mcpmod.trials.reader.headings import rank
from mcpmod.trials.reader.limits import WHOLE_WORKBOOK, check_size
from mcpmod.trials.reader.raw import RawTable

Merge = tuple[int, int, int, int]  # the first and last row from 1, and column from 0


@dataclass(frozen=True)
class Sheet:
    """One sheet. Its rows are read when they are asked for."""

    title: str
    hidden: bool
    rows: Callable[[], Iterable[Row]]
    hidden_rows: set[int] = field(default_factory=set)  # complete once the rows have been read
    peek: Callable[[], Iterable[Row]] | None = None  # a quicker way to the first rows
    merges: list[Merge] = field(default_factory=list)  # each is known by the time of its first row


def open_archive(request: Request) -> zipfile.ZipFile:
    """The parts of an xlsx or ods file. `zipfile` unpacks no more than the size that they state."""
    archive = zipfile.ZipFile(io.BytesIO(request.content))
    unpacked = sum(part.file_size for part in archive.infolist())
    check_size(request.path, unpacked=unpacked, times=WHOLE_WORKBOOK)
    return archive


def join_runs(runs: Iterable[tuple[str, bool]]) -> str:
    """Pieces of text, each with whether it is raised. An exponent of 10 gets a ^."""
    text = ""
    for piece, raised in runs:
        text += "^" * (raised and text.endswith("10")) + piece
    return text


def _unmerged(sheet: Sheet, copies: set[tuple[int, int]]) -> Iterator[Row]:
    """A merged cell holds for each of its rows, whatever the cells that it covers contain."""
    active: list[tuple[Merge, object]] = []
    starts: dict[int, list[Merge]] = {}
    known = 0
    for number, row in sheet.rows():
        for merge in sheet.merges[known:]:
            starts.setdefault(merge[0], []).append(merge)
        known = len(sheet.merges)
        active = [(merge, value) for merge, value in active if merge[1] >= number]
        active += [(m, row[m[2]] if m[2] < len(row) else "") for m in starts.pop(number, [])]
        cells = list(row) if active else row
        for (top, _, left, right), _ in active:
            covered = range(left + (number == top), min(right + 1, len(cells)))
            cells[covered.start : covered.stop] = [""] * len(covered)
        if active and any(cell not in (None, "") for cell in cells):
            for (top, _, left, _), value in active:
                cells += [""] * (left + 1 - len(cells))
                cells[left] = value
                copies.update([(number, left)] * (number > top))
        yield number, cells


def read_workbook(sheets: list[Sheet], request: Request) -> RawTable:
    """The table on the sheet that was asked for, or else on the one visible sheet with a trial."""
    sheet = _choose(sheets, request)
    copies: set[tuple[int, int]] = set()
    rows = crop(_unmerged(sheet, copies), request.options.cells)
    raw = _with_merged_cells(under_header(list(filled(rows, request.path)), request), copies)
    note = f"The sheet '{sheet.title}' was read"
    others = [other for other in sheets if other is not sheet]
    if titles := [
        f"'{each.title}' (hidden)" if each.hidden else f"'{each.title}'" for each in others
    ]:
        note += f", and not {list_some(titles)}"
    if hidden := [row for row in raw.rows if row in sheet.hidden_rows]:
        raw = raw.assuming(
            f"Hidden or filtered rows were included in the analysis ({list_rows(hidden)}). To "
            "exclude rows, use --where COLUMN=VALUE."
        )
    return replace(raw, notes=(Note("sheet", f"{note}."), *raw.notes), sheet=sheet.title)


def _with_merged_cells(raw: RawTable, copies: set[tuple[int, int]]) -> RawTable:
    """`copies` has the row and column of each cell that repeats a merged one."""
    columns = list(raw.columns)
    for position in sorted({place for _, place in copies if place < len(columns)}):
        column = columns[position]
        is_copy = raw.rows.isin([row for row, place in copies if place == position])
        if any(rank(column.heading, role) is not None for role in ("deaths", "censored", "count")):
            if rank(column.heading, "start") is None:  # these subjects must be counted only once
                columns[position] = column.filled_with("", is_copy)
        elif is_copy.any():
            sentence = f"Merged cells in '{column.heading}' apply to each of their rows."
            raw = raw.noting("merged_cells", sentence)
    return replace(raw, columns=tuple(columns))


def _choose(sheets: list[Sheet], request: Request) -> Sheet:
    if request.options.sheet is not None:
        for sheet in sheets:
            if sheet.title == str(request.options.sheet):
                return sheet
        advice = suggest(request.options.sheet, [sheet.title for sheet in sheets])
        raise InputError(f"{request.path} has no sheet '{request.options.sheet}'. {advice}")
    visible = [sheet for sheet in sheets if not sheet.hidden]
    cells = request.options.cells
    firsts = (
        crop((sheet.rows if cells else sheet.peek or sheet.rows)(), cells) for sheet in visible
    )
    scores = [find_header(filled(rows, request.path), request.options)[0] for rows in firsts]
    best = max(scores, default=(-1, 0))
    hidden = [sheet.title for sheet in sheets if sheet.hidden]
    if not visible or (hidden and best[0] < 1):
        raise InputError(
            f"No visible sheet of {request.path} has the columns of a trial. Name them with "
            f"--dose-column and --time-column, or give --sheet (hidden: {quote(hidden) or 'none'})."
        )
    tied = [visible[i].title for i, score in enumerate(scores) if score[0] == best[0]]
    if len(tied) > 1 and best[0] >= 2:
        raise InputError(f"The sheets {quote(tied)} each contain a trial. Choose one with --sheet.")
    return visible[scores.index(best)]
