"""Files in several blocks, rewritten as one table: openGUTS, and a block for each group."""

from typing import Any

from mcpmod.errors import InputError
from mcpmod.trials.reader.cells import code
from mcpmod.trials.reader.formats.region import Row
from mcpmod.trials.reader.headings import key, matches
from mcpmod.trials.reader.options import ReadingOptions, by_label
from mcpmod.trials.reader.parsing.doses import is_dose
from mcpmod.trials.reader.parsing.numbers import parse
from mcpmod.trials.reader.parsing.times import is_time

_OASIS = ["days", "dead", "censored"]


def join_openguts(rows: list[Row], options: ReadingOptions) -> list[Row]:
    """The number alive by treatment, with each treatment's concentration as its heading."""
    names = [key(cells[0]) for _, cells in rows[:2000]]
    if "survivaltime" not in names or "concentrationtime" not in names:
        return rows
    top, middle = names.index("survivaltime"), names.index("concentrationtime")
    end = next(i for i, name in enumerate(names) if i > top and name.startswith("concentration"))
    about = " ".join(str(cell) for _, cells in rows[end:middle] for cell in cells)
    unit = about.partition(":")[2].strip()
    given = {code(label) for label in by_label(options.group_dose, "--group-dose")}
    number, (time, *labels) = rows[top]
    headings = [f"time{str(time).lower().partition('time')[2]}"]
    for label in labels:
        at = rows[middle][1].index(label) if label in rows[middle][1] else None
        cells = [cell for _, row in rows[middle + 1 :] if at for cell in row[at : at + 1]]
        levels = {parse(cell, ".") if is_dose(cell) else cell: cell for cell in cells}
        levels = {level: cell for level, cell in levels.items() if cell not in ("", "-")}
        if len(levels) != 1 and code(label) not in given:
            raise InputError(
                f"The treatment '{label}' has no constant concentration. To analyse it at one "
                f'dose, add --group-dose "{label}=DOSE".'
            )
        headings.append(label if code(label) in given else f"{levels.popitem()[1]} {unit}".strip())
    return [*rows[:top], (number, headings), *rows[top + 1 : end]]


def join_groups(rows: list[Row], position: int, options: ReadingOptions) -> list[Row]:
    """Blocks that each follow the name of a group, as in OASIS, with a column for that name."""
    header = rows[position][1]
    if any(matches(header, role, options.columns.get(role)) for role in ("dose", "group")):
        return rows
    marked = [i for i, (_, cells) in enumerate(rows[:position]) if str(cells[0]).startswith("%")]
    if is_dose(header[0]) and marked:  # the header of OASIS is a comment, and may be left out
        header, position = _OASIS, marked[0] + 1
    elif sum(map(is_dose, header)) > 1:
        return rows
    above: list[Row] = []
    body: list[Row] = []
    labels: list[Any] = []
    for index, (number, cells) in enumerate(rows):
        following = rows[index + 1][1] if index + 1 < len(rows) else None
        alone = len(cells) - cells.count("") == 1 and following is not None
        is_text = not is_time(cells[-1]) and sum(c != "" for c in following or []) > 1
        if alone and index >= position - 1 and (following == header or is_text):
            labels.append(cells[-1].lstrip("%# ") if isinstance(cells[-1], str) else cells[-1])
        elif not labels:
            above.append((number, cells))
        elif list(map(key, cells)) != list(map(key, header)):
            padding = [""] * (len(header) - len(cells))
            body.append(
                (number, [*cells[: len(header)], *padding, labels[-1], *cells[len(header) :]])
            )
    if len(labels) < 2 or any(number > rows[position][0] for number, _ in above):
        return rows
    return [
        *[row for row in above if row[1] != header],
        (rows[position][0], [*header, "dose"]),
        *body,
    ]
