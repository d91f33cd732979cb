"""The result of an analysis as text for a terminal."""

import textwrap
import unicodedata
from itertools import groupby, zip_longest

from mcpmod.trial.present.content.conclusion import conclusion
from mcpmod.trial.present.content.numbers import AT_MOST, SPACE
from mcpmod.trial.present.content.outline import sections
from mcpmod.trial.present.content.parts import Section, Table, printable
from mcpmod.trial.result import TrialResult

_WIDTH = 100
_GAP = "  "


def as_text(result: TrialResult) -> str:
    """The conclusion, its warnings, and then all that it rests on."""
    blocks = [_paragraphs(conclusion(result))]
    if result.warnings:
        blocks.append(_paragraphs([f"Warning [{w.code}]: {w.text}" for w in result.warnings]))
    blocks += [_section(section) for section in sections(result, result.fits)]
    return "\n\n".join(blocks).replace(SPACE, " ")


def _section(section: Section) -> str:
    blocks = []
    for is_text, parts in groupby(section.parts, lambda part: isinstance(part, str)):
        if is_text:
            blocks.append(_paragraphs([str(part) for part in parts]))
        else:
            blocks += [_table(part) for part in parts if isinstance(part, Table)]
    return f"== {section.title} ==\n" + "\n\n".join(blocks)


def _paragraphs(texts: list[str]) -> str:
    return "\n".join(line for text in texts for line in _wrap(text, _WIDTH, indent="  "))


def _wrap(text: str, width: int, indent: str = "") -> list[str]:
    return textwrap.wrap(_plain(text), width, subsequent_indent=indent, break_on_hyphens=False)


def _plain(text: str) -> str:
    """Not every terminal has ≤, and its stand-in, a question mark, would hide the meaning."""
    return printable(text).replace(AT_MOST, f"<={SPACE}")


def _table(table: Table) -> str:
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
