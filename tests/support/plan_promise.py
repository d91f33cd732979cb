"""Is a plan's promise kept? Trials from an independent generator go through `analyze_trial`.

The tests run two of the designs. For the figures of docs/plan.md, run

    python tests/support/plan_promise.py 1000
"""

import sys

import numpy as np
import pandas as pd
from scipy.stats import norm, weibull_min

from mcpmod import EstimationError, InputError, analyze_trial, plan_trial

DOSES, SIGMA, MEDIAN, ED50 = [0, 10, 30, 100], 0.5, 10, 20
BASE = {
    "doses": DOSES,
    "sigma": SIGMA,
    "control_median": MEDIAN,
    "max_effect": {"time_ratio": 2.2},
    "delta": {"time_ratio": 1.3},
    "scenarios": {"truth": {"shape": "emax", "ed50": ED50}},
}
CASES = {
    "fixed end": {"censoring": {"time": 16}},
    "dropout": {"censoring": {"time": 30, "dropout": 0.2}},
    "staggered entry": {"censoring": {"time": 30, "accrual": 20}},
    "follow-up by arm": {"censoring": {"time": [30, 30, 20, 15]}},
    "stop at an event": {"censoring": {"event_share": 0.6}},
    "covariate": {"censoring": {"time": 30}, "covariates": ["weight"]},
    "large effect": {"censoring": {"time": 14}, "max_effect": {"time_ratio": 8}},
    "two small arms": {"censoring": 0, "doses": [0, 100], "max_effect": {"time_ratio": 5}},
}
END = {"censoring": {"time": 30}}
CAGES = END | {"cage_size": 5, "cage_correlation": 0.3}
SEXES = {"strata": {"sex": ["F", "M"]}}
MALE_TIME_RATIO = 0.8  # to females; the plan does not know of it
AS_RUN = {
    "cages": CAGES,
    "few cages": CAGES | {"doses": [0, 100], "max_effect": {"time_ratio": 3}},
    "litters": END | {"litter_sd": 0.5},
    "inspections": END | {"inspect_every": 4},
    "survivors": END | {"survivors": 0.1},
    "cages, inspections and survivors": CAGES | {"inspect_every": 3, "survivors": 0.05},
    "cages with dropout": CAGES | {"censoring": {"time": 30, "dropout": 0.2}},
    "both sexes": END | SEXES,
    "both sexes in cages": CAGES | SEXES,
    "both sexes in cages, twice a week": CAGES | SEXES | {"cage_size": 4, "inspect_every": [3, 4]},
    "from a standard deviation": END | {"sigma": None, "control_sd": 5.564},
    "from survival at two times": END
    | {"sigma": None, "control_median": None, "control_survival": {5: 0.8409, 20: 0.0625}},
}


def simulate(design, n, rng):
    """One trial as a laboratory would record it, and the options that `analyze_trial` needs."""
    dose = np.repeat(design["doses"], n)
    fraction = dose / (ED50 + dose) / (100 / (ED50 + 100))
    median = MEDIAN * design["max_effect"]["time_ratio"] ** fraction
    death, groups = median / np.log(2) ** SIGMA * rng.weibull(1 / SIGMA, len(dose)), {}
    if size := design.get("cage_size"):
        groups["cage"] = np.arange(len(dose)) // size
        correlation = np.where(np.eye(size), 1, design["cage_correlation"])
        root = np.linalg.cholesky(correlation)  # unlike a root by SVD, the same on any processor
        scores = (rng.standard_normal((len(dose) // size, size)) @ root.T).ravel()
        death = weibull_min.ppf(norm.cdf(scores), 1 / SIGMA, scale=median / np.log(2) ** SIGMA)
    if "litter_sd" in design:
        groups["litter"] = np.tile(range(n), len(design["doses"]))
        death *= rng.lognormal(0, design["litter_sd"], n)[groups["litter"]]
    if "strata" in design:
        groups["sex"] = np.tile(np.repeat(["F", "M"], n // 2), len(design["doses"]))
        death *= MALE_TIME_RATIO ** np.where(groups["sex"] == "M", 0.5, -0.5)
    if "survivors" in design:
        death[rng.binomial(1, design["survivors"], len(dose)) == 1] = np.inf
    rule, options = design["censoring"] or {}, {}
    end = np.repeat(np.broadcast_to(rule.get("time", np.inf), len(design["doses"])), n)
    end = end - rng.uniform(0, rule.get("accrual", 0), len(dose))
    trial = pd.DataFrame({"dose": dose, "weight": rng.normal(20, 2, len(dose))} | groups)
    if "event_share" in rule:
        options["stop_after"] = round(rule["event_share"] * len(dose))
        end = np.sort(death)[options["stop_after"] - 1]
    elif "dropout" in rule:
        end = np.minimum(end, rng.exponential(MEDIAN / -np.log(1 - rule["dropout"]), len(dose)))
    elif "time" in rule:
        trial["censor_time"] = end
    found = death
    if gaps := design.get("inspect_every"):
        days = np.append(np.cumsum(np.tile(gaps, 100)), np.inf)
        found = days[np.searchsorted(days, death)]
    return trial.assign(time=np.minimum(found, end), event=(death <= end).astype(int)), options


def filled(allocation, step=0.001):
    """A randomisation list with some results."""
    rng = np.random.default_rng(0)
    death = 10 * (1 + allocation.dose / 100) * rng.weibull(2, len(allocation))
    found = np.ceil(death / step) * step
    return allocation.assign(time=np.minimum(found, 20), event=(death <= 20).astype(int))


def conclusion_of(trial, design, permutations, **options):
    return analyze_trial(trial, design, permutations=permutations, draws=100, **options).conclusion


def delivered(design, n, trials, permutations):
    """The proportion of trials with a signal. One that cannot be analysed has none."""
    rng, signals = np.random.default_rng(15), 0
    for seed in range(trials):
        trial, options = simulate(design, n, rng)
        try:
            signals += conclusion_of(trial, design, permutations, seed=seed, **options).signal
        except EstimationError:
            continue
        except InputError:
            assert not trial.event.any()
    return signals / trials


if __name__ == "__main__":
    count = int(sys.argv[1])
    for name in sys.argv[2:] or CASES | AS_RUN:
        design = BASE | (CASES | AS_RUN)[name]
        plan = plan_trial(design).to_dict()
        n, promised, error = plan["n_per_dose"], plan["overall_power"], plan["overall_power_error"]
        # Three against three can reach p = α and no less, which takes the default to resolve.
        power = delivered(design, n, count, 10_000 if len(design["doses"]) == 2 else 999)
        se = np.sqrt(power * (1 - power) / count)
        type_i = f"{plan['size']:.3f} ± {plan['size_error']:.3f}"
        cells = name, n, f"{promised:.3f} ± {error:.3f}", f"{power:.3f} ± {se:.3f}", type_i
        print("|", " | ".join(map(str, cells)), "|", flush=True)
