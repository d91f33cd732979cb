"""Each dose against the control, against full enumeration and SciPy."""

from itertools import combinations, permutations, product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from shown_trials import analyse, case, codes, weibull_trial

from mcpmod.trials.inference.assignments import other_assignments
from mcpmod.trials.validation.cell import holm


def test_three_cages_per_dose_reach_the_level_with_any_number_of_permutations():
    for count in 1999, 10_000:
        analysis = analyse(case("three_cages"), permutations=count, columns={"cluster": "cage"})
        assert analysis.comparisons.p.tolist() == [0.05] * 3


def test_the_rank_test_is_the_closed_test_by_full_enumeration():
    frame = pd.DataFrame({"dose": np.repeat([0, 1, 2], 3), "time": [1, 3, 6, 2, 4, 8, 5, 7, 9]})
    frame["event"] = True
    control, *treated = frame.time.to_numpy().reshape(3, 3)
    alone = [stats.mannwhitneyu(arm, control, alternative="greater").pvalue for arm in treated]
    ranks = set(range(9))
    splits = [
        (first, second, sorted(ranks - {*first, *second}))
        for first in combinations(ranks, 3)
        for second in combinations(ranks - {*first}, 3)
    ]
    observed = stats.rankdata(frame.time).reshape(1, 3, 3)
    arms = np.vstack([observed, splits])  # with equal arms, Student's t orders them as ours does
    largest = stats.ttest_ind(arms[:, 1:], arms[:, :1], axis=2).statistic.max(axis=1)
    together = np.mean(largest[1:] >= largest[0] - 1e-9)
    found = analyse(frame, {"test": "rank"}, permutations=2000).comparisons.p
    assert len(splits) == 1680 and min(alone) < together < 0.5
    assert_allclose(found, np.maximum(alone, together))


def test_assignments_stay_within_blocks_and_keep_clusters_whole():
    frame = weibull_trial([0, 0, 0], n=4, doses=[0, 1, 2])
    frame = frame.assign(room=[0, 0, 1, 1] * 3, cage=np.arange(12) // 2)
    sample = analyse(frame, columns={"block": "room", "cluster": "cage"}).trial.sample
    found = {tuple(arms) for arms in [sample.arm, *other_assignments(sample)]}
    expected = {
        tuple(by_room[room][arm] for room, arm in zip(sample.block, sample.arm, strict=True))
        for by_room in product(permutations(range(3)), repeat=2)
    }
    assert found == expected and len(found) == sample.assignments == 36


def test_a_harmful_dose_does_not_hide_a_helpful_one():
    p = analyse(weibull_trial([0, -1.5, 0.7, -1.5], n=8), permutations=1999).comparisons.p
    assert p[30] < 0.01 and p[10] > 0.9


@pytest.mark.slow
def test_thirty_doses_in_three_cages_each():
    frame = weibull_trial([0] * 10 + [2] * 20, n=6, sigma=0.1, doses=range(30))
    analysis = analyse(frame.assign(cage=np.arange(180) // 2), columns={"cluster": "cage"})
    assert (analysis.comparisons.p[:9] > 0.05).all() and (analysis.comparisons.p[9:] <= 0.1).all()


def test_two_arms_have_one_p_value():
    analysis = analyse(weibull_trial([0, 0.2], doses=[0, 1]))
    assert analysis.comparisons.p.item() == analysis.conclusion.p


@pytest.mark.parametrize(("cage_size", "hopeless"), [(4, False), (6, True)])
def test_it_says_when_no_comparison_can_be_significant(cage_size, hopeless):
    frame = weibull_trial([0, 0.5, 1, 1.5], n=12).assign(cage=np.arange(48) // cage_size)
    analysis = analyse(frame, columns={"cluster": "cage"})
    assert analysis.conclusion.signal
    assert ("too_few_for_comparisons" in codes(analysis)) == hopeless
    assert (analysis.comparisons.p > 0.05).all() == hopeless


def test_holms_adjustment():
    assert_allclose(holm(np.array([0.04, 0.01, 0.03, 0.9])), [0.09, 0.04, 0.09, 0.9])
