"""The Kaplan–Meier estimator and the log-rank test, against SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from mcpmod.methods.survival.kaplan_meier import events_first, kaplan_meier
from mcpmod.trials.inference.nonparametric import logrank


@pytest.mark.parametrize("seed", range(5))
def test_both_agree_with_scipy_on_tied_times(seed):
    rng = np.random.default_rng(seed)
    time, event, group = rng.integers(1, 12, 40), rng.random(40) < 0.7, np.arange(40) % 2

    def censored(rows):
        return stats.CensoredData.right_censored(time[rows], ~event[rows])

    order = events_first(time, event)
    last_of_tie = np.diff(time[order], append=99) > 0
    expected = stats.ecdf(censored(order)).sf.probabilities
    assert_allclose(kaplan_meier(event[order])[last_of_tie], expected)
    expected = stats.logrank(censored(group == 0), censored(group == 1)).pvalue
    assert logrank(time, event, group).test()[2] == pytest.approx(expected)
