"""What a reader of the plot must know."""

from collections.abc import Iterator

from mcpmod.trial.present.content.conclusion import adjustments
from mcpmod.trial.present.content.estimates import one_sided_arms, where_medians_stand
from mcpmod.trial.result import TrialResult


def caption(result: TrialResult) -> str:
    """One paragraph for the three panels."""
    check = "B: If the model holds, the points follow the diagonal, loosely where few have died."
    return " ".join([*_survival(result), check, *_dose_response(result)])


def _survival(result: TrialResult) -> Iterator[str]:
    sample = result.trial.sample
    yield f"A: Survival as seen, and as fitted by the strategy {result.lead}."
    if adjusted := adjustments(result):
        yield (
            f"The steps are not adjusted for {adjusted}, so each fitted curve is the average of "
            "those of the arm's own subjects."
        )
    if sample.inspections_differ:
        yield "The steps fall when a death was found, so they lag behind the fit, in B too."
    elif sample.log_last_seen is not None:
        yield "The steps fall when a death was found, so the fit should meet their lower corners."
    if one_sided_arms(result.trial).any():
        yield "An arm that the data bound from one side only has no fitted curve."


def _dose_response(result: TrialResult) -> Iterator[str]:
    conclusion = result.fits[result.lead].conclusion
    place = where_medians_stand(result.trial)
    yield f"C: The fitted medians {place}." if place else "C: The fitted medians."
    if result.trial.sample.cluster is not None:
        yield "Their intervals allow for the clusters."
    if conclusion.signal:
        yield (
            "The band is pointwise. The bar at the foot is the 95% interval of the minimum "
            "effective dose (MED), with an arrowhead where it is open."
        )
    if conclusion.signal and one_sided_arms(result.trial).any():
        yield "Near an arm's arrow, the true curve could lie past the band on that side."
    if conclusion.med_place == "below":
        yield "The curve is dotted where it reaches the effect, as no dose was tried there."
