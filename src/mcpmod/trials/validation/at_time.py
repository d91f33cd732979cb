"""How well survival at a time, and the median dose, are estimated in a simulated trial."""

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.studies.population import Population
from mcpmod.trials.inference.median_dose import MedianDose
from mcpmod.trials.inference.survival_at import ArmSurvival


def true_survival(population: Population, time: float) -> Floats | None:
    """By arm. None unless the subjects that die have Weibull times with one σ."""
    departures = population.departures
    if population.distribution != "weibull" or departures.lag or departures.sigma_by_arm:
        return None
    hazard = np.exp((np.log(time) - np.array(population.means)) / population.sigma)
    never = np.array(departures.survivors or 0.0)
    return never + (1 - never) * np.exp(-hazard)


def survival_outcome(arms: ArmSurvival, truth: Floats) -> dict[str, float]:
    """The coverage in the arm nearest to one half, since that of the others is mostly higher."""
    arm = np.argmin(np.abs(truth - 0.5))
    if np.isnan(arms.survival[arm]):
        return {}
    return {"coverage_survival_at": arms.lower[arm] <= truth[arm] <= arms.upper[arm]}


def median_outcome(median: MedianDose, logit: MedianDose, truth: float) -> dict[str, float]:
    """The coverage, and the width beside that of the logit alone where both have two limits."""
    low, high = median.interval
    outcome: dict[str, float] = {"coverage_median_dose": low <= truth <= high}
    if min(low, logit.interval[0]) > 0 and max(high, logit.interval[1]) < np.inf:
        outcome["width_median_dose"] = np.log(high / low)
        outcome["logit_width_median_dose"] = np.log(logit.interval[1] / logit.interval[0])
    return outcome
