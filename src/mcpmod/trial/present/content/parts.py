"""What a document is made of, whatever its medium."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Cells as text. The first column names the rows."""

    header: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Section:
    """Paragraphs and tables under a title."""

    title: str
    parts: list[str | Table]


def printable(text: str) -> str:
    """A user's text, with a space for each line break, tab or other control character."""
    return text.translate(dict.fromkeys([*range(32), *range(127, 160), 0x2028, 0x2029], " "))
