"""The plot of a plan: power against n, for each scenario."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mcpmod.trials.planning.result import PlanResult, SampleSize
from mcpmod.workflow.report.style import GREY, house_style, look, save


def save_plot(plan: PlanResult, sizes: Sequence[SampleSize], path: str | Path) -> None:
    """The bars reach two Monte Carlo standard errors to each side."""
    n, planned = [size.n_per_dose for size in sizes], plan.planned
    target, subjects = plan.assumed.study.target_power, sum(plan.arm_sizes)
    with house_style():
        figure = Figure(figsize=(6, 3.5), layout="constrained")
        axes = figure.subplots()
        for index, name in enumerate(planned.powers):
            values = [size.powers[name].value for size in sizes]
            bars = [2 * size.powers[name].error for size in sizes]
            axes.errorbar(n, values, bars, elinewidth=0.5, label=name, **look(index))
        if plan.assumed.power_over == "mean" and len(planned.powers) > 1:
            means = [size.power for size in sizes]
            axes.plot(n, means, color=GREY, linewidth=2.5, zorder=1, label="mean of the scenarios")
        axes.axhline(target, color=GREY, linestyle="--", label=f"target power ({target:g})")
        axes.axvline(planned.n_per_dose, color=GREY, linestyle=":", label="planned sample size")
        axes.set(xlabel="Sample size per dose", ylabel="Power (± 2 Monte Carlo SE)", ylim=(0, 1.02))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        title = f"{planned.n_per_dose} per dose, {subjects} subjects: power {planned.power:.2f}"
        axes.set_title(title, loc="left", weight="bold")
        figure.legend(loc="outside right upper", ncols=1 + len(planned.powers) // 18)
        save(figure, path)
