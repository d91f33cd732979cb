"""Documents as HTML, which a notebook shows in place of their text."""

from collections.abc import Iterable
from html import escape

from mcpmod.trials.presentation.document import Section, TextTable, printable

# These classes keep Jupyter from reading the dollar signs in a user's text as mathematics.
_NOT_MATHEMATICS = "tex2jax_ignore mathjax_ignore"


def as_html(sections: Iterable[Section], details: Iterable[Section] = ()) -> str:
    """The details are folded away. All text is escaped."""
    html = "".join(map(_section, sections))
    if folded := "".join(map(_section, details)):
        html += f"<details><summary>Details</summary>{folded}</details>"
    return f'<div class="{_NOT_MATHEMATICS}">{html}</div>'


def _section(section: Section) -> str:
    title = _element("h4", section.title) if section.title and section.parts else ""
    parts = (_element("p", p) if isinstance(p, str) else _table(p) for p in section.parts)
    return title + "".join(parts)


def _table(table: TextTable) -> str:
    def row(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(_element(tag, cell) for cell in cells)}</tr>"

    body = "".join(row("td", cells) for cells in table.rows)
    return f"<table><thead>{row('th', table.header)}</thead><tbody>{body}</tbody></table>"


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(printable(text))}</{tag}>"
