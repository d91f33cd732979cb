"""`TrialAnalysis`: the result of a trial, with the ways to show it."""

from pathlib import Path
from typing import Any

from mcpmod.progress import progress_bar
from mcpmod.trials.analyze.plain import as_plain
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.sections import as_text
from mcpmod.trials.analyze.result import TrialResult, TrialWarning
from mcpmod.trials.presentation.paths import check_name


class TrialAnalysis(TrialResult):
    """The analysis of a trial. Printing it gives the output of `mcpmod analyze`.

    Attributes:
        conclusion: The recommended conclusion: the test, the estimates by dose and the MED.
        kaplan_meier: By dose: the `median`, with its 95% confidence limits `median_lower` and
            `median_upper`. NaN is not reached. With clusters there are no limits.
        logrank: The log-rank tests. None with clusters, or if inspection times differ by subject.
        comparisons: By active dose: the one-sided `p` against the control, adjusted by a closed
            permutation test. NaN without permutations.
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
        method = ", ".join(self.fits) or "ranks"
        return f"<TrialAnalysis of {self.arms.subjects.sum()} subjects by {method}>"

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain values that JSON can hold."""
        return as_plain(Account(self))

    def plot(self, path: str | Path) -> None:
        """Save the survival curves, a check of the fit and the dose response: PNG, PDF or SVG."""
        from mcpmod.trials.analyze.present.figure import save_plot  # Matplotlib is slow to load

        check_name("plot", path)
        with progress_bar("Drawing the plot"):
            save_plot(Account(self), path)

    def report(self, path: str | Path) -> None:
        """Save a PDF with the conclusion, warnings, plot, tables, methods and versions."""
        from mcpmod.trials.analyze.present.report import save_report  # slow to load too

        check_name("report", path)
        with progress_bar("Writing the report"):
            save_report(Account(self), path)
