"""Which rows and columns of a sheet are the table: its header, its units, and what is stray."""

import re
from collections.abc import Iterable
from typing import Any

from mcpmod.trials.reader.headings import has_word
from mcpmod.trials.reader.parsing.doses import is_dose
from mcpmod.trials.reader.parsing.statuses import OUTCOME_WORDS
from mcpmod.trials.reader.parsing.times import is_time
from mcpmod.trials.reader.units import TIME_UNITS, has_dose_unit, words

FEWEST_TIMES_IN_HEADER = 3  # a row of data may have a dose and a time, which are two numbers
FEWEST_ROW_NAMES = 4  # fewer whole numbers can all differ by chance
LONGEST_SUMMARY_LABEL = 5  # words, as in 'Mean of the treated groups'
STRAY_ROWS = 0.5  # a block that fills this proportion of the table's rows belongs to it


_TOTALS = {"total", "totals", "sum", "mean", "summe", "mittelwert", "moyenne"}
_SUMMARIES = _TOTALS | {"means", "median", "medians", "average", "avg", "summary", "n", "count"}
_SUMMARIES |= {"sd", "se", "sem", "stdev", "min", "max", "minimum", "maximum", "media", "promedio"}


def has_times_as_headings(texts: list[str]) -> bool:
    """Whether a row names several inspections."""
    return sum(map(is_time, texts)) >= FEWEST_TIMES_IN_HEADER


def gives_units(cells: list[Any]) -> bool:
    """Whether the row under the header is a second line of it, such as 'mg/kg, days'."""
    if not all(isinstance(cell, str) for cell in cells) or any(map(is_dose, cells)):
        return False
    texts = [cell.strip("()[]").casefold() for cell in cells]
    if any(re.search(r"\d", text) and "=" not in text and "m2" not in text for text in texts):
        return False
    if not "".join(texts).strip("-–"):  # no column has a unit
        return True
    longer = [text for text in texts if len(text) > 1 or text == "%"]  # "d" may mean dead
    return any(text in TIME_UNITS or has_dose_unit(text) for text in longer)


def are_row_names(texts: list[str]) -> bool:
    """Whether a first column has the row numbers that R's `write.table` adds."""
    return len(set(texts)) == len(texts) >= FEWEST_ROW_NAMES and all(map(str.isdigit, texts))


def is_short(filled: int, rows: int) -> bool:
    """Whether a block beside the table has too few rows to describe its subjects."""
    return filled < STRAY_ROWS * rows


def has_outcome(cells: Iterable[Any]) -> bool:
    """Whether some cell says that a subject died or survived."""
    return any(isinstance(cell, str) and has_word(cell, OUTCOME_WORDS) for cell in cells)


def _first_words(cells: list[Any]) -> set[str]:
    first = next(cell for cell in cells if cell != "")
    return set(words(first)) if isinstance(first, str) else set()


def names_summary(cells: list[Any]) -> bool:
    """Whether a row begins with a word such as 'mean'."""
    return bool(_first_words(cells) & _SUMMARIES)


def is_total(cells: list[Any]) -> bool:
    """Whether a row begins with nothing but a word such as 'total'."""
    return set() < _first_words(cells) <= _TOTALS


def is_remark(cells: list[Any]) -> bool:
    """Whether a row is a summary, or has nothing that could be a dose, a time or a count."""
    is_summary = names_summary(cells) and len(_first_words(cells)) <= LONGEST_SUMMARY_LABEL
    return is_summary or not any(map(is_dose, cells))
