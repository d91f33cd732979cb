"""The minimum effective dose in words, which say no more than the doses tried can show."""

import math

from mcpmod.presentation.numbers import SPACE, with_unit
from mcpmod.trial.result import Conclusion, StrategyFit, TrialResult

LABEL = "Minimum effective dose (MED): "


def effect(result: TrialResult) -> str:
    """What a dose must do to count as effective, as the end of "the least dose that …"."""
    delta, longer = result.design.delta, result.design.direction == "increasing"
    default = "; our default" if "delta" in result.design.defaults else ""
    if delta.scale == "hazard_ratio":
        factor = max(delta.value, 1 / delta.value)
        verb, ratio = ("divides", 1 / factor) if longer else ("multiplies", factor)
        return f"{verb} the control's hazard by {factor:.4g} (hazard ratio {ratio:.3g}{default})"
    size = delta.log_time(None)
    factor = math.exp(min(size, 700))
    verb, ratio = ("multiplies", factor) if longer else ("divides", 1 / factor)
    return (
        f"{verb} the control's survival times by {factor:.4g} "
        f"(time ratio {ratio:.3g}, or {size:.3g} on log time)"
    )


def concluded(result: TrialResult, conclusion: Conclusion) -> str:
    """The conclusion's MED with its interval, to follow `LABEL`."""
    if conclusion.med_interval is None:
        return "none, as there is no signal."
    low, high = conclusion.med_interval
    if conclusion.med_place == "past":
        return _past(result, low)
    if conclusion.med_place == "below":
        return _below(result, conclusion.med, high)
    assert conclusion.med is not None
    return f"{_dose(result, conclusion.med)}; 95% interval {_span(result, low, high)}."


def in_brief(result: TrialResult, conclusion: Conclusion) -> str:
    """The same for a cell of a table or a legend, without the unit."""
    if conclusion.med_interval is None:
        return "-"
    (low, high), doses = conclusion.med_interval, result.trial.doses
    if conclusion.med_place == "past" and low >= doses[-1]:
        return "past the top dose"
    if conclusion.med_place == "past":
        return f"at least {_number(result, low)}" if low > doses[0] else "not placed"
    if conclusion.med_place == "below":
        return f"at most {_number(result, high)}" if high < math.inf else "not placed"
    assert conclusion.med is not None
    end = _number(result, high) if high < math.inf else f">{SPACE}{doses[-1]:g}"
    return f"{_number(result, conclusion.med)} [{_number(result, low)},{SPACE}{end}]"


def of_the_paper(result: TrialResult, fit: StrategyFit) -> str:
    """The MED of the paper's procedure after a signal, to follow `LABEL`."""
    med, unit = fit.mcp_mod.med, result.trial.subjects.dose_unit
    if med is None:
        return "none, as the curve never reaches the effect."
    if _is_unseen(result, fit):
        return f"below {_lowest(result)}, where the data cannot place it."
    value = with_unit(_number(result, med, digits=5), unit)
    if fit.past_top_dose:
        return f"{value}, past {_top(result)}: an extrapolation, and no estimate to rely on."
    if fit.conclusion.med is None:
        why = "cannot place the MED" if fit.conclusion.signal else "finds no signal"
        return f"{value}. That is no estimate to rely on, as the conclusion {why}."
    if fit.conclusion.med_place == "below" and med < result.trial.doses[1]:
        return f"{value}, which is below {_lowest(result)}."
    assert fit.med_interval is not None
    low, high = fit.med_interval
    return f"{value}; 95% bootstrap interval {_span(result, min(low, med), max(high, med))}."


def of_the_paper_in_brief(result: TrialResult, fit: StrategyFit) -> str:
    """The same for a cell of a table."""
    med = fit.mcp_mod.med
    if med is None:
        return "-"
    if _is_unseen(result, fit):
        return f"below {result.trial.doses[1]:g}"
    if fit.past_top_dose:
        return "past the top dose"
    value = _number(result, med, digits=5)
    return value if fit.conclusion.med is not None else f"{value} (not to rely on)"


def _is_unseen(result: TrialResult, fit: StrategyFit) -> bool:
    """Whether the paper's MED lies below the active doses, and the conclusion gives none."""
    med = fit.mcp_mod.med
    return med is not None and med < result.trial.doses[1] and fit.conclusion.med is None


def _past(result: TrialResult, low: float) -> str:
    doses = result.trial.doses
    if low >= doses[-1]:
        return f"past {_top(result)}, if there is one."
    curve = f"The curve does not reach the effect by {_top(result)}."
    if low <= doses[0]:
        return f"not placed, as its 95% interval spans all the doses. {curve}"
    return f"at least {_dose(result, low)}; its 95% interval has no upper end. {curve}"


def _below(result: TrialResult, med: float | None, high: float) -> str:
    if high <= result.trial.doses[1]:
        limit = f"at most {_lowest(result)}; the data give no lower limit."
        if med is None:
            return limit
        return f"{limit} The curve puts it at {_dose(result, med)}, where no dose was tried."
    limit = "not placed, as its 95% interval spans all the doses."
    if high < math.inf:
        limit = f"at most {_dose(result, high)}; its 95% interval has no lower end."
    at = "" if med is None else f"at {_dose(result, med)}, "
    return f"{limit} The curve puts it {at}below {_lowest(result)}."


def _span(result: TrialResult, low: float, high: float) -> str:
    if high > result.trial.doses[-1]:
        return f"from {_number(result, low)} to past {_top(result)}"
    return f"{_number(result, low)} to {_dose(result, high)}"


def _number(result: TrialResult, dose: float, digits: int = 3) -> str:
    """So many digits, and more if the doses lie far from zero or it would read as one of them."""
    doses = result.trial.doses
    if dose in doses:
        return f"{dose:g}"
    digits += int(math.log10(doses[-1] / (doses[-1] - doses[0])))
    while (shown := float(f"{dose:.{digits}g}")) in doses:
        digits += 1
    return f"{shown:.12g}"


def _dose(result: TrialResult, dose: float) -> str:
    return with_unit(_number(result, dose), result.trial.subjects.dose_unit)


def _lowest(result: TrialResult) -> str:
    doses = result.trial.doses
    which = "tried" if doses[0] == 0 else "above the control"
    return f"{_dose(result, doses[1])}, the lowest dose {which}"


def _top(result: TrialResult) -> str:
    return f"the top dose, {_dose(result, result.trial.doses[-1])}"
