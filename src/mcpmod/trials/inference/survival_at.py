"""Each arm's survival probability at one time, with limits that hold in small samples.

The estimate is Kaplan–Meier's. The limits are those of the beta product confidence procedure (Fay,
Brittain and Proschan, 2013), by the method of moments. Without earlier censoring they are Clopper
and Pearson's, and they remain valid at 0% and 100%.

Clusters divide the numbers of subjects by a design effect, as Korn and Graubard (1998) propose.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from mcpmod.arrays import Flags, Floats
from mcpmod.methods.survival.follow_up import is_later
from mcpmod.trials.inference.arm_estimates import TAIL
from mcpmod.trials.inference.sample import TrialSample


class ArmSurvival(NamedTuple):
    """By arm. All are NaN for an arm that was not followed for so long."""

    survival: Floats
    lower: Floats
    upper: Floats
    subjects: Floats  # the effective number: of a binomial proportion with this precision
    is_censored_earlier: bool  # whether any subject is
    design_effect: float  # 1 without clusters


def has_common_end(sample: TrialSample) -> bool:
    """Whether all arms were followed to the last time or died out before, with some alive then."""
    end = sample.log_time.max()
    alive = np.sum(~sample.event & ~is_later(1.0, np.exp(sample.log_time - end)))
    # Where some subjects left earlier, a last time that nobody shares is only that of a dropout.
    needed = {"common": 1, "estimated": 2, "planned": np.inf}[sample.follow_up.kind]
    return bool(alive >= needed and np.isfinite(survival_by_arm(sample, end).survival).all())


def survival_by_arm(sample: TrialSample, log_time: float) -> ArmSurvival:
    """An event at that very time counts as a death, and a censored subject as alive."""
    relative = np.exp(sample.log_time - log_time)
    died = sample.event & ~is_later(relative, 1.0)
    left = ~sample.event & is_later(1.0, relative)
    alive = ~died & ~left
    scale = _design_effect(sample, died, alive)
    rows = []
    for members in (sample.arm == arm for arm in range(len(sample.sizes))):
        times, survivors = sample.log_time[members], int(alive[members].sum())
        event_times, deaths = np.unique(times[died[members]], return_counts=True)
        at_risk = len(times) - np.searchsorted(np.sort(times), event_times)
        survival = float(np.prod(1 - deaths / at_risk))
        if survival > 0 and not survivors:
            rows.append([np.nan] * 4)
            continue
        subjects = survivors / survival if survivors else deaths.sum()
        limits = _beta_product_limits(at_risk / scale, deaths / scale, survivors / scale)
        rows.append([survival, *limits, subjects / scale])
    estimates, lower, upper, effective = np.transpose(rows)
    return ArmSurvival(estimates, lower, upper, effective, bool(left.any()), scale)


def _beta_product_limits(at_risk: Floats, deaths: Floats, survivors: float) -> tuple[float, float]:
    """Each event time multiplies survival by a Beta(at risk − deaths + 1, deaths) variable.

    The upper limit stands at the last of them. The lower one supposes that another death is due.
    """
    a, b = at_risk - deaths + 1, deaths
    upper = _product_quantile(a, b, 1 - TAIL) if len(deaths) else 1.0
    lower = _product_quantile(np.append(a, survivors), np.append(b, 1), TAIL) if survivors else 0.0
    return lower, upper


def _product_quantile(a: Floats, b: Floats, level: float) -> float:
    """Of the beta distribution with the mean and variance of a product of Beta(a, b) variables."""
    mean = np.prod(a / (a + b))
    square = mean * np.prod((a + 1) / (a + b + 1))
    size = (mean - square) / (square - mean**2)
    return float(betaincinv(mean * size, (1 - mean) * size, level))


def _design_effect(sample: TrialSample, died: Flags, alive: Flags) -> float:
    """Pearson's estimate, from the clusters within arms.

    An arm in which all or none died says nothing about it. One more degree of freedom supposes the
    worst, that cluster mates always share their fate, so that little evidence cannot rule that out.
    """
    if sample.cluster is None:
        return 1.0
    deaths, known = np.bincount(sample.cluster, died), np.bincount(sample.cluster, died | alive)
    arm, deaths, known = sample.unit_arm[known > 0], deaths[known > 0], known[known > 0]
    if not known.any():
        return 1.0
    proportion = (np.bincount(arm, deaths) / np.maximum(np.bincount(arm, known), 1))[arm]
    mixed = (proportion > 0) & (proportion < 1)
    expected = (known * proportion)[mixed]
    pearson = np.sum((deaths[mixed] - expected) ** 2 / (expected * (1 - proportion[mixed])))
    df, worst = mixed.sum() - len(set(arm[mixed])), known @ known / known.sum()
    return float(np.clip((pearson + worst) / (df + 1), 1, worst))
