"""Random small trials with any mix of features are analysed, or refused for a true reason.

The reasons are checked by linear algebra and linear programming, with none of the product's code.
"""

import json
import re

import numpy as np
import pandas as pd
import pytest
from helpers import STRATEGIES, one_hot
from numpy.linalg import matrix_rank
from scipy.optimize import linprog

from mcpmod import McpModError, analyze_trial

# The words by which each kind of refusal is known.
REFUSALS = {
    "no events": "no events: every time is censored",
    "constant covariate": "is the same for all subjects",
    "confounded covariate": "is confounded with",
    "clusters across blocks": "lie in several blocks",
    "no replicate clusters": "too few clusters",
    "no sigma": "sigma cannot be estimated",
    "exact fit without one subject": "the jackknife estimate of sigma",
    "separation": "no finite estimate exists",
}


def awkward_trial(seed):
    """The frame, the design and the columns."""
    rng = np.random.default_rng(seed)
    doses = [[0, 1], [0, 1, 3], [0, 0.01, 1, 50, 900], [30, 32, 35, 40]][rng.integers(4)]
    n, sigma = rng.choice([2, 4, 6, 12]), rng.choice([0.05, 0.5, 2])
    arm, position = np.repeat(range(len(doses)), n), np.tile(range(n), len(doses))
    life = np.exp(rng.choice([0, 1, -1, 4]) * sigma * arm) * rng.exponential(size=len(arm)) ** sigma
    end = np.quantile(life, rng.choice([0.3, 0.7, 1])) * np.ones(len(arm))
    if rng.random() < 0.4:
        end *= rng.uniform(0.5, 1, len(arm)) if rng.random() < 0.5 else 1 - 0.1 * arm
    frame = pd.DataFrame({"dose": np.array(doses)[arm], "time": np.minimum(life, end)})
    frame["event"] = life <= end
    design = {"direction": rng.choice(["increasing", "decreasing"]), "strategies": STRATEGIES}
    design["selection"] = rng.choice(["aic", "max_t", "average"])
    columns = {}
    if rng.random() < 0.3:
        frame["weight"], frame["sex"] = rng.normal(size=len(arm)), rng.choice(["F", "M"], len(arm))
        design["covariates"] = ["weight", "sex"]
    if rng.random() < 0.3:
        frame["litter"], columns["block"] = position // rng.choice([1, 2]), "litter"
    if rng.random() < 0.3:
        frame["cage"], columns["cluster"] = 100 * arm + position // 2, "cage"
    if rng.random() < 0.3:
        step = end.max() / rng.choice([2, 5, 20])
        passed = np.ceil(frame.time / step) - 1
        frame["seen"], columns["last_seen"] = frame.time.mask(frame.event, passed * step), "seen"
        frame["time"] = frame.time.mask(frame.event, np.minimum((passed + 1) * step, end))
    return frame, design, columns


def model_matrix(frame):
    """Arms, blocks and covariates, with more columns than their rank."""
    factors = [one_hot(frame[name]) for name in ("dose", "litter", "sex") if name in frame]
    return np.column_stack([*factors, *([frame.weight] if "weight" in frame else [])])


def log_time_limits(frame):
    """The interval in which each subject's log survival time is known to lie."""
    with np.errstate(divide="ignore"):
        lower = np.log(frame.get("seen", frame.time).to_numpy())
    return lower, np.where(frame.event, np.log(frame.time), np.inf)


def is_feasible(x, lower, upper):
    """Whether some β has lower ≤ xβ ≤ upper."""
    rows, limits = np.vstack([x, -x]), np.concatenate([upper, -lower])
    kept = np.isfinite(limits)
    return linprog(np.zeros(x.shape[1]), rows[kept], limits[kept], bounds=(None, None)).success


def fits_exactly(frame):
    """Whether the model can agree with every observation at σ = 0, so that σ has no estimate."""
    return is_feasible(model_matrix(frame), *log_time_limits(frame))


def has_infinite_sigma(frame):
    """Whether all events precede the first inspection, so that no later time shows more of them."""
    lower, upper = log_time_limits(frame)
    event = frame.event.to_numpy()
    if event.all() or not event.any() or np.isfinite(lower[event]).any():
        return False
    return upper[event].max() <= lower[~event].min()


def is_separated(frame):
    """Whether the likelihood rises for ever along some direction of β.

    Arms and blocks whose times are all censored on one side are no reason to refuse a trial,
    unless they leave no two arms to compare. So they are dropped first.
    """
    lower, upper = log_time_limits(frame)
    side = np.isinf(upper) * 1 - np.isinf(lower)
    frame, size = frame.assign(side=side), np.inf
    while len(frame) < size:
        size = len(frame)
        for name in {"dose", "litter"} & set(frame):
            frame = frame[frame.groupby(name).side.transform("mean").abs() < 1]
    if frame.dose.nunique() < 2:
        return True
    x, side = model_matrix(frame), frame.side.to_numpy()
    lower, upper = np.where(side < 0, -np.inf, 0), np.where(side > 0, np.inf, 0)
    return is_feasible(np.vstack([x, side @ x]), np.append(lower, 1), np.append(upper, 1))


def faults_of_the_design(frame):
    """Each of these must be refused."""
    x, faults = model_matrix(frame), {"no events": not frame.event.any()}
    if "sex" in frame:
        unadjusted = model_matrix(frame.drop(columns=["weight", "sex"]))
        faults["constant covariate"] = frame.sex.nunique() == 1
        faults["confounded covariate"] = matrix_rank(x) < matrix_rank(unadjusted) + 2
    if "cage" in frame:
        with_cages = np.column_stack([x, one_hot(frame.cage)])
        faults["no replicate clusters"] = matrix_rank(with_cages) == matrix_rank(x)
    if "cage" in frame and "litter" in frame:
        faults["clusters across blocks"] = frame.groupby("cage").litter.nunique().max() > 1
    return {name for name, is_present in faults.items() if is_present}


def justifies(frame, kind):
    """Whether the trial has the fault that a refusal names."""
    if kind == "no sigma":
        return fits_exactly(frame) or has_infinite_sigma(frame)
    if kind == "exact fit without one subject":
        return any(fits_exactly(frame.drop(row)) for row in frame.index)
    if kind == "separation":
        return "seen" in frame and is_separated(frame)  # Firth's estimates are always finite
    return kind in faults_of_the_design(frame)


def kind_of(refusal):
    (kind,) = (kind for kind, words in REFUSALS.items() if words in refusal)
    return kind


def test_the_checks_excuse_the_refusal_of_few_trials():
    frames = [awkward_trial(seed)[0] for seed in range(60)]
    kinds = [kind for kind in REFUSALS if kind != "exact fit without one subject"]
    assert sum(any(justifies(frame, kind) for kind in kinds) for frame in frames) <= 20


@pytest.mark.parametrize(
    "seed", [*range(30), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(30, 120))]
)
def test_a_trial_is_analysed_unless_it_has_the_fault_that_is_named(seed):
    frame, design, columns = awkward_trial(seed)
    try:
        analysis = analyze_trial(frame, design, columns=columns, permutations=99, draws=100)
    except McpModError as error:
        assert kind_of(str(error)) in faults_of_the_design(frame), error
        return
    assert not faults_of_the_design(frame)
    if analysis.fits:
        assert not fits_exactly(frame)
    else:  # it has the rank test alone
        why = analysis.failures["MLE" if "seen" in frame else "Firth"]
        assert analysis.conclusion.test == "rank" and justifies(frame, kind_of(why))
    json.dumps(analysis.to_dict(), allow_nan=False)
    assert not re.search(r"\b(nan|inf|None)\b", analysis.summary(details=True))
    for fit in analysis.fits.values():
        conclusion, rows = fit.conclusion, fit.estimates
        assert 0 < conclusion.p <= 1 and conclusion.signal == (conclusion.p <= 0.05)
        for name in ("median", "time_ratio", "hazard_ratio"):
            assert (rows[f"{name}_lower"] <= rows[f"{name}_upper"]).all()
        if conclusion.signal:
            low, high = conclusion.med_interval
            assert rows.index[0] <= low <= (conclusion.med or low) <= high
            assert conclusion.candidates.significant[conclusion.selected]
            assert fit.curve.notna().all(axis=None)
