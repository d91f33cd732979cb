"""The plot of a real trial: Kaplan–Meier against the Weibull fit, and the dose-response curve."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter
from scipy.stats import CensoredData, ecdf

from mcpmod.dose.candidates import SIGNS
from mcpmod.errors import InputError
from mcpmod.style import GREY, house_style, look, save
from mcpmod.trial.data import Trial
from mcpmod.trial.result import StrategyFit, TrialResult


def save_plot(analysis: TrialResult, path: str | Path) -> None:
    """Plot Firth's fit, or else the first that there is."""
    if Path(path).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"The name of the plot, {path}, must end in .png, .pdf or .svg.")
    name = "Firth" if "Firth" in analysis.fits else next(iter(analysis.fits))
    with house_style():
        figure = Figure(figsize=(7, 3.5), layout="constrained")
        left, right = figure.subplots(1, 2)
        _survival(left, analysis.trial, analysis.fits[name])
        _dose_response(right, analysis.fits[name], SIGNS[analysis.design.direction])
        left.set_title(
            f"A  Kaplan–Meier steps and the {name} Weibull fit", loc="left", weight="bold"
        )
        right.set_title("B  Dose response", loc="left", weight="bold")
        save(figure, path)


def _survival(axes: Axes, trial: Trial, fit: StrategyFit) -> None:
    cuts, grid = np.cumsum(trial.sample.sizes)[:-1], np.linspace(1e-9, 1, 200) * trial.time.max()
    arms = zip(np.split(trial.time, cuts), np.split(trial.sample.event, cuts), strict=True)
    for index, ((time, event), (dose, row)) in enumerate(
        zip(arms, fit.estimates.iterrows(), strict=True)
    ):
        style, curve = look(index), ecdf(CensoredData.right_censored(time, ~event)).sf
        steps = np.append(0, curve.quantiles), np.append(1, curve.probabilities)
        axes.step(*steps, where="post", color=style["color"], linewidth=0.6)
        axes.plot(
            time[~event], curve.evaluate(time[~event]), "|", color=style["color"], markersize=5
        )
        hazard = np.exp(np.minimum((np.log(grid) - row.log_scale) / fit.sigma, 50))
        axes.plot(
            grid,
            np.exp(-hazard),
            **style,
            linewidth=1.2,
            markevery=(8 * index % 40, 40),
            label=f"{dose:g}",
        )
    axes.set(xlabel="Time", ylabel="Share surviving", xlim=(0, None), ylim=(-0.02, 1.02))
    axes.legend(
        title="Dose",
        loc="upper center",
        bbox_to_anchor=(0.5, -0.15),
        ncols=5,
        handlelength=2.2,
        columnspacing=1,
    )


def _dose_response(axes: Axes, fit: StrategyFit, sign: float) -> None:
    rows, result, colour = fit.estimates, fit.mcp_mod, look("Firth")["color"]
    bars = rows["median"] - rows.median_lower, rows.median_upper - rows["median"]
    axes.errorbar(
        rows.index, rows["median"], bars, fmt="o", color="black", label="Arm, with 95% interval"
    )
    if fit.curve is not None:
        band = fit.curve
        axes.plot(
            band.index,
            band["median"],
            color=colour,
            linewidth=1.3,
            label=f"Curve: {result.selected}",
        )
        lower, upper = band.lower, band.upper
        axes.fill_between(
            band.index,
            lower,
            upper,
            color=colour,
            alpha=0.18,
            linewidth=0,
            label="95% bootstrap band",
        )
        axes.axhline(
            band["median"].iloc[0] * np.exp(sign * fit.delta),
            color=GREY,
            linestyle="--",
            label="Effect that defines the MED",
        )
    if result.med is not None and not fit.past_top_dose:
        axes.axvline(result.med, color=GREY, linestyle=":", label=f"MED {result.med:.3g}")
    else:
        remark = (
            "MED past the top dose"
            if fit.past_top_dose
            else "No MED"
            if result.selected
            else "No signal"
        )
        axes.plot([], [], " ", label=remark)
    axes.set(xlabel="Dose", ylabel="Median survival time (log scale)", yscale="log")
    plain = LogFormatter(labelOnlyBase=False, minor_thresholds=(2, 0.5))
    axes.yaxis.set_major_formatter(plain)
    axes.yaxis.set_minor_formatter(plain)
    axes.tick_params(which="minor", labelsize=6.5)
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2, handlelength=2, columnspacing=1
    )
