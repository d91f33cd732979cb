"""`TrialAnalysis`: the result of a trial, with the ways to show it."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from mcpmod.progress import progress_bar
from mcpmod.trials.analyze.plain import as_plain
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.sections import all_details, as_text, first_screen
from mcpmod.trials.analyze.result import TrialResult, TrialWarning
from mcpmod.trials.presentation.notebook import as_html
from mcpmod.trials.presentation.paths import check_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Panel = Literal["survival", "dose", "check"]


class TrialAnalysis(TrialResult):
    """The analysis of a trial. Printing it gives the output of `mcpmod analyze`.

    Attributes:
        conclusion: The recommended conclusion: the test, the estimates by dose and the MED.
        kaplan_meier: By dose: the `median`, with its 95% confidence limits `median_lower` and
            `median_upper`. NaN is not reached. With clusters there are no limits.
        logrank: The log-rank tests. None with clusters, or if inspection times differ by subject.
        comparisons: By active dose: the one-sided `p` against the control, adjusted by a closed
            permutation test. NaN without permutations.
        survival_at: Survival by dose, and the LD50 or ED50, at the design's time `at` or else at
            the common end of follow-up. None if there is neither.
        models: By distribution: the `loglik` and `sigma` of its maximum likelihood fit, or NaN.
        arms: By dose: `subjects`, `events` and `censored`.
        fits: The analysis by each strategy that could run.
        failures: Why each of the others could not.
        design: The design that was used, with its defaults.
        warnings: Reasons for caution, the gravest first, each with a `code` and a `text`.
        assumptions: How the table was read, where that affects the subjects or events.
        notes: What else the reader should know about the data.
    """

    @property
    def warnings(self) -> list[TrialWarning]:
        """All of them, also those that the summary leaves to the details."""
        return Account(self).warnings

    def summary(self, details: bool = False) -> str:
        """The conclusion and the table by dose; with `details`, all that they rest on too."""
        return as_text(Account(self), details)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        method = ", ".join(self.inferences) or "ranks"
        return f"<TrialAnalysis of {self.arms.subjects.sum()} subjects by {method}>"

    def _repr_html_(self) -> str:
        account = Account(self)
        return as_html(first_screen(account), all_details(account))

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain values that JSON can hold."""
        return as_plain(Account(self))

    def figure(self, panel: Panel | None = None) -> "Figure":
        """The plot as a Matplotlib figure, to be changed before it is saved.

        Args:
            panel: "survival", "dose" or "check" for that panel alone, one column wide and without
                a caption. By default, the figure has them all, with the conclusion and a caption.
        """
        from mcpmod.trials.analyze.present.figure import draw_figure  # Matplotlib is slow to load

        return draw_figure(Account(self), panel)

    def plot(self, path: str | Path, panel: Panel | None = None) -> None:
        """Save that figure as PNG, or as PDF or SVG with text that can be edited."""
        from mcpmod.trials.analyze.present.figure import draw_figure, save_plot

        check_name("plot", path)
        with progress_bar("Drawing the plot"):
            save_plot(draw_figure(Account(self), panel), path)

    def report(self, path: str | Path) -> None:
        """Save a PDF with the conclusion, warnings, plot, tables, results and methods."""
        from mcpmod.trials.analyze.present.report import save_report  # slow to load too

        check_name("report", path)
        with progress_bar("Writing the report"):
            save_report(Account(self), path)
