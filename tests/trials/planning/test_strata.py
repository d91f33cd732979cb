"""Both sexes, or other strata: the plan, its list, and the analysis with the same design."""

import numpy as np
import pandas as pd
import pytest
import yaml
from plan_promise import BASE, CAGES, END, SEXES, filled
from scipy.stats import chisquare

from mcpmod import InputError, analyze_trial, plan_trial, read_trial
from mcpmod.cli import main
from mcpmod.trials.planning.allocation import save_list
from mcpmod.trials.samples import as_run, draw_samples
from mcpmod.trials.settings.planning import read_assumptions

pytestmark = pytest.mark.usefixtures("rough_plans")

QUICK = {"permutations": 99, "draws": 100}
TWO = {"strata": {"sex": ["F", "M"], "genotype": ["+/+", "-/-"]}}


def trial():
    doses = pd.DataFrame({"dose": np.repeat([0, 10, 30, 100], 8), "sex": ["F", "M"] * 16})
    return filled(doses)


def conclusion(*arguments, **options):
    return analyze_trial(*arguments, **options, **QUICK).to_dict()["conclusion"]


@pytest.mark.parametrize(
    ("change", "n"),
    [
        (END | SEXES, 6),
        (END | SEXES | {"allocation": [1.5, 1, 1, 1], "covariates": ["Sex"]}, 6),
        (CAGES | SEXES | {"inspect_every": [3, 4]}, 10),
        (END | SEXES | {"litter_sd": 0.3}, 4),
        (END | TWO, 4),
        (END | {"strata": {"block": [1, 2, 3], "sex": ["F", "M"]}}, 6),
    ],
)
def test_the_list_is_balanced_and_is_analysed_as_the_plan_simulates(change, n, tmp_path):
    design, strata = BASE | change, list(change["strata"])
    allocation = plan_trial(design, n_per_dose=n).allocation_list(seed=3)
    counts = pd.crosstab(allocation.dose, [allocation[name] for name in strata])
    assert (counts.nunique(axis=1) == 1).all()
    assert counts.shape[1] == np.prod([len(levels) for levels in change["strata"].values()])
    for group in {"cage", "litter"} & set(allocation):
        assert (allocation.groupby(group).sex.nunique() == 1).all()

    save_list(filled(allocation), tmp_path / "list.csv")
    analysis, assumed = (
        analyze_trial(tmp_path / "list.csv", design, **QUICK),
        read_assumptions(design),
    )
    population, features = (
        assumed.study.population(assumed.flat[0], assumed.rule, n),
        assumed.study.features,
    )
    simulated = as_run(next(draw_samples(population, features, 1, "", 0, 1)), population, features)
    assert analysis.trial.sample.assignments == simulated.assignments
    assert simulated.assignments == pytest.approx(assumed.assignments(n), rel=1e-9)

    tidy = read_trial(tmp_path / "list.csv", design)
    assert conclusion(tidy, design) == analysis.to_dict()["conclusion"]


def test_the_search_moves_in_steps_that_keep_the_strata_equal():
    plan = plan_trial(BASE | END | TWO)
    assert plan.n_per_dose % 4 == 0 and plan.to_dict()["below"]["n_per_dose"] == plan.n_per_dose - 4
    assert all(each["n_per_dose"] % 4 == 0 for each in plan.to_dict()["variations"].values())


def test_the_strata_are_randomised_independently_and_uniformly():
    plan = plan_trial(BASE | END | SEXES | {"doses": [0, 100]}, n_per_dose=4)
    lists = pd.Series([tuple(plan.allocation_list(seed).dose) for seed in range(500)])
    assert lists.nunique() == 36 and chisquare(lists.value_counts()).pvalue > 0.001


def test_strata_are_the_blocks_that_a_column_would_state():
    expected = conclusion(trial(), columns={"block": "sex"})
    untidy = trial().assign(sex=["F", "M", " f", "m"] * 8).rename(columns={"sex": "Sex"})
    assert conclusion(untidy, SEXES) == expected != conclusion(trial())
    assert conclusion(untidy, SEXES, columns={"block": "sex"}) == expected
    assert conclusion(read_trial(untidy, SEXES, columns={"block": "sex"}), SEXES) == expected


def test_strata_divide_other_blocks():
    rooms = trial().assign(room=[1, 1, 2, 2] * 8)
    analysis = analyze_trial(rooms, SEXES, columns={"block": "room"}, **QUICK)
    assert analysis.trial.sample.block.max() + 1 == 4
    assert analysis.to_dict()["columns"]["block"] == "room × sex"


def test_one_stratum_alone_is_no_block():
    females = trial().query("sex == 'F'").drop(columns="sex")
    assert conclusion(trial(), SEXES, where="sex=F") == conclusion(females)


def test_strata_tell_the_series_of_a_table_of_counts_apart():
    keys = pd.MultiIndex.from_product(
        [[0, 5], ["F", "M"], [0, 7, 14]], names=["dose", "sex", "day"]
    )
    counts = keys.to_frame(index=False).assign(alive=[5, 2, 0, 5, 1, 1, 5, 4, 3, 5, 5, 2])
    assert read_trial(counts, SEXES).groupby("block", observed=True).event.sum().tolist() == [7, 7]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="sex"), "no column 'sex'.*under strata"),
        (lambda t: t.replace({"sex": {"M": "male"}}), "none of the design's levels .*'male'"),
        (lambda t: t.assign(sex=[None, *t.sex[1:]]), "'sex' is missing"),
        (lambda t: t.assign(sex=np.where(t.dose > 10, "F", "M")), "confounded with dose"),
    ],
)
def test_a_table_without_the_strata_of_its_design_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        analyze_trial(change(trial()), SEXES)


def test_levels_in_a_design_file_stay_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.yaml").write_text(
        yaml.dump(BASE | END) + "strata: {fed: [no, yes], lot: [01, 02]}"
    )
    assert main("plan d.yaml --n-per-dose 4 --allocation-list a.csv".split()) == 0
    assert (tmp_path / "a.csv").read_text().splitlines()[1].startswith("1,no,01,")
