"""A table for people, and its forms as CSV, LaTeX and data for the manuscript."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import pandas as pd

_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"σ": r"$\sigma$", "λ": r"$\lambda$", "ψ": r"$\psi$", "Δ": r"$\Delta$", "−": "$-$", "–": "--"}
    | {"₁": "$_1$", "₂": "$_2$", "₃": "$_3$", "⁻": "$^{-", "¹": "1}$", "†": r"$^\dagger$"}
)


@dataclass(frozen=True)
class Table:
    """The same table twice: `data` at full precision, and `cells` as printed."""

    data: pd.DataFrame
    cells: pd.DataFrame  # of text; its columns are pairs (group, heading)
    left: int = 0  # how many leading columns are aligned left
    caption: str = ""

    def groups(self) -> list[tuple[str, int]]:
        """The upper row of the header, as (text, columns spanned); empty if it has no text."""
        runs = [(text, len(list(run))) for text, run in groupby(g for g, _ in self.cells.columns)]
        return runs if any(text for text, _ in runs) else []

    def to_csv(self) -> str:
        """One row of headings, then the numbers."""
        return self.data.to_csv(index=False, lineterminator="\n", float_format="%.8g")

    def to_plain(self) -> dict[str, Any]:
        """Lists of text, which the manuscript sets as they are."""
        headings = [heading for _, heading in self.cells.columns]
        rows = self.cells.to_numpy().tolist()
        return {
            "caption": self.caption,
            "groups": self.groups(),
            "headings": headings,
            "rows": rows,
            "left": self.left,
        }

    def to_latex(self) -> str:
        """A longtable with booktabs rules."""
        head = self._latex_head()
        columns = "".join(self._latex_column(index) for index in range(self.cells.shape[1]))
        lines = [
            r"% Needs \usepackage{booktabs,longtable}",
            r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{columns}}}",
            rf"\caption{{{self.caption.translate(_LATEX)}}} \\",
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
