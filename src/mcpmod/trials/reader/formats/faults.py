"""Why a file's header cannot be used: it is missing, not split, misplaced, or of two rows."""

import re
from collections import Counter
from typing import Any

from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import quote
from mcpmod.trials.reader.formats.header import score_of
from mcpmod.trials.reader.formats.region import Row
from mcpmod.trials.reader.headings import has_known_role, matches
from mcpmod.trials.reader.limits import HEADER_WITHIN
from mcpmod.trials.reader.options import ReadingOptions

_SEARCHED = 2_000  # rows
_SEPARATOR = re.compile(r"[^\w\s\"'()\[\]./%=-]|\t")
_DELIMITERS = "Save it with commas, semicolons, tabs or vertical bars between the cells"


def refuse_unusable_header(rows: list[Row], position: int, options: ReadingOptions) -> None:
    """`position` is that of the row that serves best as the header."""
    _refuse_two_rows(rows, position)
    _refuse_transposed(rows)
    header = rows[position][1]
    if score_of(header, options)[0] >= 2:
        _refuse_other_delimiter(rows[position:])
        return
    for index, (number, cells) in enumerate(rows[:_SEARCHED]):
        parts = [part.strip(' "') for part in _SEPARATOR.split(str(cells[0])[:2000])]
        is_one_cell = len(cells) == 1 and _is_header(parts, options)
        if index >= HEADER_WITHIN and (is_one_cell or _is_header(cells, options)):
            raise InputError(
                f"The header seems to be in row {number}, but only the first {HEADER_WITHIN} rows "
                f"are searched for it. If it is, add --cells {number}:{rows[-1][0]}."
            )
        if is_one_cell and len(header) == 1:
            raise InputError(
                f"The header in row {number} is one cell, {quote(cells)}, so the delimiter was not "
                f"recognised. {_DELIMITERS}, and no quotation marks around whole rows. In a "
                "spreadsheet, use Text to Columns."
            )


def _is_header(cells: list[Any], options: ReadingOptions) -> bool:
    return score_of(cells, options)[0] >= 2


def _refuse_transposed(rows: list[Row]) -> None:
    first = [cells[0] for _, cells in rows if len(cells) > len(rows)]
    if matches(first, "dose") and matches(first, "time") and matches(first, "event"):
        raise InputError(
            f"The headings run down the first column: {quote(first)}. Transpose the table, so "
            "that each subject has a row."
        )


def _refuse_other_delimiter(rows: list[Row]) -> None:
    (number, header), body = rows[0], [cells for _, cells in rows[1:]]
    counts = (len(_SEPARATOR.findall(str(cells[0]))) for cells in body)
    if body and max(map(len, body)) == 1 and min(counts) >= len(header) - 1:
        raise InputError(
            f"The rows under the header (row {number}) have another delimiter than the header. "
            f"{_DELIMITERS}, the same in every row."
        )


def _refuse_two_rows(rows: list[Row], position: int) -> None:
    """The row that was chosen may be either of the two."""
    for top in range(max(position - 1, 0), min(position + 1, len(rows) - 1)):
        (first, upper), (second, lower) = rows[top : top + 2]
        counts = Counter(cell for cell in lower if isinstance(cell, str) and has_known_role(cell))
        repeated = [cell for cell, count in counts.items() if count > 1]
        groups = [cell for cell in upper[1:] if cell != ""]
        is_text = all(isinstance(cell, str) and not cell[:1].isdigit() for cell in lower)
        has_groups = len({upper[0], *groups} - {""}) > 1 and len(set(upper)) < len(lower)
        names_columns = matches(upper, "dose") and len(repeated) == 1  # above a row of statuses
        if repeated and is_text and has_groups and not (names_columns or matches(lower, "dose")):
            columns = quote(cell.lower() for cell in repeated)
            raise InputError(
                f"The header has two rows, {first} and {second}: {quote(repeated)} is repeated "
                f"under {quote(dict.fromkeys(groups), 5)}. Rearrange the table with one header "
                f"row, the columns 'dose', 'time', {columns}, and a row for each dose and time."
            )


def why_no_column(headings: list[Any], body: list[Row], options: ReadingOptions) -> str:
    """What to say instead if a column is then not found, or ''."""
    if score_of(headings, options)[0] >= 2:
        return ""
    first_column = [*headings[:1], *(cells[0] for _, cells in body[:HEADER_WITHIN])]
    if _is_header([cell for cell in first_column if has_known_role(str(cell))], options):
        return "The headings seem to run down the first column. Transpose the table."
    if len(headings) == 1 and not has_known_role(str(headings[0])):
        problem = (
            f"The table has only one column, {quote(headings)}, so its delimiter may be unknown."
        )
        return f"{problem} {_DELIMITERS}."
    return ""
