"""Documents as sections of paragraphs and tables, and their layout in a terminal."""

import textwrap
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest

from mcpmod.trials.presentation.numbers import AT_MOST, SPACE

_WIDTH = 100
_GAP = "  "


@dataclass(frozen=True)
class TextTable:
    """Cells as text. The first column names the rows."""

    header: list[str]
    rows: list[list[str]]

    @classmethod
    def of_columns(cls, columns: Mapping[str, Sequence[str]]) -> "TextTable":
        """From the cells under each heading."""
        return cls(list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


@dataclass(frozen=True)
class Section:
    """Paragraphs and tables under a title, which may be empty."""

    title: str
    parts: Sequence[str | TextTable]


def printable(text: str) -> str:
    """A user's text, with a space for each line break, tab or other control character."""
    return text.translate(dict.fromkeys([*range(32), *range(127, 160), 0x2028, 0x2029], " "))


def render(sections: Iterable[Section]) -> str:
    """The sections as text. Empty ones are left out."""
    blocks = [_section(section) for section in sections if section.parts]
    return "\n\n".join(blocks).replace(SPACE, " ")


def _section(section: Section) -> str:
    """A hanging indent separates paragraphs. One that is alone under a title needs none."""
    indent, blocks = "" if section.title and len(section.parts) == 1 else "  ", []
    for is_text, parts in groupby(section.parts, lambda part: isinstance(part, str)):
        if is_text:
            lines = [line for part in parts for line in _wrap(str(part), _WIDTH, indent)]
            blocks.append("\n".join(lines))
        else:
            blocks += [_table(part) for part in parts if isinstance(part, TextTable)]
    return (f"== {section.title} ==\n" if section.title else "") + "\n\n".join(blocks)


def _wrap(text: str, width: int, indent: str = "") -> list[str]:
    return textwrap.wrap(_plain(text), width, subsequent_indent=indent, break_on_hyphens=False)


def _plain(text: str) -> str:
    """Not every terminal has ≤, and its stand-in, a question mark, would hide the meaning."""
    return printable(text).replace(AT_MOST, f"<={SPACE}")


def _table(table: TextTable) -> str:
    """Names to the left and numbers to the right. Cells that are too wide run on below."""
    rows = [table.header, *table.rows]
    widths = [max(_columns(_plain(cell)) for cell in column) for column in zip(*rows, strict=True)]
    while sum(widths) + len(_GAP) * len(widths) > _WIDTH:
        widths[widths.index(max(widths))] -= 1
    lines = []
    for row in rows:
        wrapped = [_wrap(cell, width) for cell, width in zip(row, widths, strict=True)]
        for name, *cells in zip_longest(*wrapped, fillvalue=""):
            line = _GAP + name + _padding(name, widths[0])
            for cell, width in zip(cells, widths[1:], strict=True):
                line += _GAP + _padding(cell, width) + cell
            lines.append(line.rstrip())
    return "\n".join(lines)


def _padding(cell: str, width: int) -> str:
    return " " * (width - _columns(cell))


def _columns(text: str) -> int:
    """Chinese and Japanese characters take two."""
    return sum(2 if unicodedata.east_asian_width(sign) in "WF" else 1 for sign in text)
