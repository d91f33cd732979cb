"""Arranging estimates in a table, and writing it as CSV, LaTeX and JSON."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.files import write_text

_HEADINGS = {
    "sigma": "σ",
    "sigma_method": "σ in fit",
    "censoring": "Censoring",
    "strategy": "Strategy",
}
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"σ": r"$\sigma$", "λ": r"$\lambda$", "ψ": r"$\psi$", "Δ": r"$\Delta$", "−": "$-$", "–": "--"}
    | {"δ": r"$\delta$", "₀": "$_0$", "₅": "$_5$"}
    | {"₁": "$_1$", "₂": "$_2$", "₃": "$_3$", "⁻": "$^{-", "¹": "1}$", "†": r"$^\dagger$"}
)


@dataclass(frozen=True)
class PrintedTable:
    """The same table twice: `data` at full precision, and `cells` as printed."""

    data: pd.DataFrame
    cells: pd.DataFrame  # of text; its columns are pairs (group, heading)
    left: int = 0  # how many leading columns are aligned left
    note: str = ""  # a sentence that follows the caption

    def groups(self) -> list[tuple[str, int]]:
        """The upper row of the header, as (text, columns spanned); empty if it has no text."""
        runs = [(text, len(list(run))) for text, run in groupby(g for g, _ in self.cells.columns)]
        return runs if any(text for text, _ in runs) else []

    def save(self, paths: Sequence[str], caption: str, warning: str = "") -> None:
        """Write the CSV file, the LaTeX file, and the JSON file that the manuscript typesets."""
        csv, tex, plain = paths
        caption = " ".join(filter(None, [caption, self.note, warning and f"{warning}."]))
        write_text(csv, self.data.to_csv(index=False, lineterminator="\n", float_format="%.8g"))
        write_text(tex, self.to_latex(caption))
        printed = {
            "caption": caption,
            "groups": self.groups(),
            "headings": [heading for _, heading in self.cells.columns],
            "rows": self.cells.to_numpy().tolist(),
            "left": self.left,
        }
        write_text(plain, json.dumps(printed, ensure_ascii=False))

    def to_latex(self, caption: str = "") -> str:
        """A longtable with booktabs rules."""
        head = self._latex_head()
        columns = "".join(self._latex_column(index) for index in range(self.cells.shape[1]))
        lines = [
            r"% Needs \usepackage{booktabs,longtable}",
            r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{columns}}}",
            rf"\caption{{{caption.translate(_LATEX)}}} \\",
            *head,
            r"\endfirsthead",
            *head,
            r"\endhead",
            r"\bottomrule",
            r"\endfoot",
            *map(_latex_row, self.cells.to_numpy().tolist()),
            r"\end{longtable}",
            r"\endgroup",
        ]
        return "\n".join(lines) + "\n"

    def _latex_head(self) -> list[str]:
        spans, rules = [], []
        start = 1
        for text, span in self.groups():
            spans.append(rf"\multicolumn{{{span}}}{{c}}{{{text.translate(_LATEX)}}}")
            if text:
                rules.append(rf"\cmidrule(lr){{{start}-{start + span - 1}}}")
            start += span
        head = [r"\toprule"]
        if spans:
            head += [" & ".join(spans) + r" \\", " ".join(rules)]
        headings = [heading for _, heading in self.cells.columns]
        return [*head, _latex_row(headings), r"\midrule"]

    def _latex_column(self, index: int) -> str:
        if self.cells.iloc[:, index].str.len().max() > 24:
            return r"p{0.2\linewidth}"
        return "l" if index < self.left else "r"


def _latex_row(cells: list[str]) -> str:
    return " & ".join(cell.translate(_LATEX) for cell in cells) + r" \\"


def rate_table(
    rows: pd.DataFrame, keys: list[str], across: list[str], title: Callable[[Any], str]
) -> PrintedTable:
    """Rejection rates, with a row for each value of `keys` and columns for those of `across`."""
    text = rows.estimate.map(lambda value: "–" if np.isnan(value) else f"{value:.3f}")
    shown = rows.assign(text=text, title=rows[across[0]].map(title))
    note = f"The Monte Carlo standard error is at most {rows.mcse.max():.4f}."
    cells = with_labels(pivot(shown, keys, ["title", across[1]], "text"))
    return PrintedTable(flatten(pivot(rows, keys, across, "estimate")), cells, note=note)


def pivot(rows: pd.DataFrame, keys: list[str], across: list[str], values: str) -> pd.DataFrame:
    """A pivot that keeps rows and columns in the order in which they first come."""
    index, columns = (pd.MultiIndex.from_frame(rows[by].drop_duplicates()) for by in (keys, across))
    wide = rows.pivot(index=keys, columns=across, values=values)
    return wide.reindex(index=index, columns=columns)


def flatten(wide: pd.DataFrame) -> pd.DataFrame:
    """A pivot with one row of headings, for the CSV file."""
    return wide.set_axis(["_".join(pair) for pair in wide.columns], axis=1).reset_index()


def with_labels(wide: pd.DataFrame) -> pd.DataFrame:
    """A pivot of text, with its index as the leading columns."""
    labels = wide.index.to_frame().map(
        lambda value: value if isinstance(value, str) else f"{value:g}"
    )
    labels.columns = pd.MultiIndex.from_tuples([("", _HEADINGS.get(key, key)) for key in labels])
    return pd.concat([labels, wide], axis=1).reset_index(drop=True)


def significant(value: float, digits: int) -> str:
    """A number to so many digits, in decimal form unless it is extreme."""
    if np.isnan(value):
        return "–"
    if not 1e-5 < abs(value) < 1e5:
        return f"{value:.{digits}g}"
    return f"{value:.{max(digits - 1 - int(np.floor(np.log10(abs(value)))), 0)}f}"
