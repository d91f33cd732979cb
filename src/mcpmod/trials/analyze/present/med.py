"""The minimum effective dose in words, which claim no more than the doses studied can show."""

import math

from mcpmod.methods.curves.candidates import SIGNS
from mcpmod.methods.survival.families import WEIBULL
from mcpmod.trials.analyze.result import Conclusion, StrategyFit, TrialResult
from mcpmod.trials.presentation.numbers import SPACE, with_unit

LABEL = "Minimum effective dose (MED): "
_NOT_ESTIMABLE = "not estimable within the dose range"
_LIMIT = f"95% confidence limit{SPACE}"
_SPANS_ALL = "its 95% confidence interval (CI) covers all the doses studied"


def effect(result: TrialResult) -> str:
    """The effect that defines the MED, as the end of "the lowest dose with …"."""
    delta, sign = result.analysis.delta, SIGNS[result.procedure.direction]
    if delta.scale == "hazard_ratio":
        return f"a hazard ratio of {max(delta.value, 1 / delta.value) ** -sign:.4g} versus control"
    return f"a time ratio of {math.exp(sign * min(delta.log_time(None), 700)):.4g} versus control"


def target(result: TrialResult) -> str:
    """The same, with the time ratio that stands for a hazard ratio in a model that has none."""
    arms, delta = result.inference.arms, result.analysis.delta
    if delta.scale != "hazard_ratio" or arms.fit.family is WEIBULL:
        return effect(result)
    ratio = math.exp(result.procedure.sign * min(result.analysis.delta_on_log_time(arms), 700))
    return f"a time ratio of {ratio:.3g}, which at the control's median matches {effect(result)}"


def definition(result: TrialResult) -> str:
    """A sentence that defines the MED, and says if the user did not choose its effect."""
    default = " (default; see --hazard-ratio)" if "delta" in result.design.defaults else ""
    return f"The MED is the lowest dose with {target(result)}{default}."


def concluded(result: TrialResult, conclusion: Conclusion) -> str:
    """The conclusion's MED with its confidence interval, to follow `LABEL`."""
    if conclusion.med_interval is None:
        return "not estimated, as there is no dose-response signal."
    low, high = conclusion.med_interval
    if conclusion.med_place == "past":
        return _above(result, low)
    if conclusion.med_place == "below":
        return _below(result, conclusion.med, high)
    assert conclusion.med is not None
    estimate = _dose(result, conclusion.med)
    return f"{estimate}; 95% confidence interval (CI) {_span(result, low, high)}."


def in_brief(result: TrialResult, conclusion: Conclusion) -> str:
    """The same for a cell of a table or a legend, without the unit."""
    if conclusion.med_interval is None:
        return "-"
    (low, high), doses = conclusion.med_interval, result.trial.doses
    if conclusion.med_place == "past" and low >= doses[-1]:
        return "above the highest dose"
    if conclusion.med_place == "past" and low > doses[0]:
        return f"lower confidence limit {_number(result, low)}"
    if conclusion.med_place == "below" and high < math.inf:
        return f"upper confidence limit {_number(result, high)}"
    if conclusion.med_place != "within":
        return "not estimable"
    assert conclusion.med is not None
    end = _number(result, high) if high < math.inf else f">{SPACE}{doses[-1]:g}"
    return f"{_number(result, conclusion.med)} [{_number(result, low)},{SPACE}{end}]"


def of_the_paper(result: TrialResult, fit: StrategyFit) -> str:
    """The MED of the paper's procedure after a signal, to follow `LABEL`."""
    med = fit.mcp_mod.med
    if med is None:
        return "not estimable, as the fitted curve never reaches the target effect."
    if _is_unobserved(result, fit):
        return f"below {_lowest(result)}, where it is not estimable."
    value = _dose(result, med)
    if fit.past_top_dose:
        return f"{value}, an unreliable extrapolation above {_highest(result)}."
    if result.conclusion.med is None:
        why = "it is not estimable" if result.conclusion.signal else "there is no signal"
        return f"{value}. Do not rely on this value: the conclusion is that {why}."
    if med < result.trial.doses[1]:
        return f"{value}, below {_lowest(result)}."
    assert fit.med_interval is not None
    low, high = fit.med_interval
    return f"{value}; 95% CI {_span(result, low, high)}."


def of_the_paper_in_brief(result: TrialResult, fit: StrategyFit) -> str:
    """The same for a cell of a table."""
    med = fit.mcp_mod.med
    if med is None:
        return "-"
    if _is_unobserved(result, fit):
        return f"below {result.trial.doses[1]:g}"
    if fit.past_top_dose:
        return "above the highest dose"
    value = _number(result, med)
    return value if result.conclusion.med is not None else f"{value} (unreliable)"


def _is_unobserved(result: TrialResult, fit: StrategyFit) -> bool:
    """Whether the paper's MED lies below the active doses, and the conclusion gives none."""
    med = fit.mcp_mod.med
    return med is not None and med < result.trial.doses[1] and result.conclusion.med is None


def _above(result: TrialResult, low: float) -> str:
    doses = result.trial.doses
    if low >= doses[-1]:
        return f"{_NOT_ESTIMABLE}. If there is one, it lies above {_highest(result)}."
    limit = _SPANS_ALL if low <= doses[0] else f"lower {_LIMIT}{_dose(result, low)}"
    return (
        f"{_NOT_ESTIMABLE}; {limit}. The fitted curve does not reach the target effect by "
        f"{_highest(result)}."
    )


def _below(result: TrialResult, med: float | None, high: float) -> str:
    limit = _SPANS_ALL if high == math.inf else f"upper {_LIMIT}{_dose(result, high)}"
    text = f"estimated below {_lowest(result)}; {limit}."
    if med is None:
        return text
    return f"{text} The fitted curve gives {_dose(result, med)}, where no dose was studied."


def _span(result: TrialResult, low: float, high: float) -> str:
    if high > result.trial.doses[-1]:
        return f"from {_number(result, low)} to above {_highest(result)}"
    return f"{_number(result, low)} to {_dose(result, high)}"


def _number(result: TrialResult, dose: float) -> str:
    """Three digits, and more if the doses lie far from zero or it would read as one of them."""
    doses = result.trial.doses
    if dose in doses:
        return f"{dose:g}"
    digits = 3 + int(math.log10(doses[-1] / (doses[-1] - doses[0])))
    while (shown := float(f"{dose:.{digits}g}")) in doses:
        digits += 1
    return f"{shown:.12g}"


def _dose(result: TrialResult, dose: float) -> str:
    return with_unit(_number(result, dose), result.trial.subjects.dose_unit)


def _lowest(result: TrialResult) -> str:
    doses = result.trial.doses
    which = "active dose" if doses[0] == 0 else "dose above the control"
    return f"the lowest {which} ({_dose(result, doses[1])})"


def _highest(result: TrialResult) -> str:
    return f"the highest dose ({_dose(result, result.trial.doses[-1])})"
