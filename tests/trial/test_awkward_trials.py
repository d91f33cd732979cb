"""Random small trials with any mix of features get a sound answer or one of our errors."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import STRATEGIES

from mcpmod import McpModError, analyze_trial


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


@pytest.mark.parametrize("seed", range(60))
def test_the_answer_is_sound_or_the_refusal_is_ours(seed):
    frame, design, columns = awkward_trial(seed)
    try:
        analysis = analyze_trial(frame, design, columns=columns, permutations=99, draws=100)
    except McpModError as error:
        assert len(str(error)) > 40
        return
    json.dumps(analysis.to_dict(), allow_nan=False)
    assert " nan" not in str(analysis)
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
