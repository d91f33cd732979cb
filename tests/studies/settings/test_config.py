"""What config.yaml accepts, and how it refuses the rest."""

import pytest
import yaml
from helpers import CONFIG, ROOT, find_entry, whole_config

from mcpmod import InputError
from mcpmod.studies.dose.curves import describe_study
from mcpmod.studies.settings.config import load_config
from mcpmod.workflow.plan import RunPlan

TEXT = CONFIG.read_text(encoding="utf-8")


def load_edited(tmp_path, old, new):
    assert old in TEXT
    (tmp_path / "config.yaml").write_text(TEXT.replace(old, new, 1), encoding="utf-8")
    return load_config([tmp_path / "config.yaml"]).describe()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "control_median: 4",
            "control_medain: 4",
            r"paper.control_medain \(set to \"4\"\).*'control_median'",
        ),
        ("seed: 2303", "seed: 1\nseed: 2", "line 5: the key 'seed' is a duplicate of line 4"),
        ("seed: 2303", "seed: [1", "line .*brackets"),
        ("seed: 2303", "", "seed is missing"),
        ("[0.10, 0.25, 0.50]", "[10, 0.25]", r"paper.censoring\[1\] is 10. .*0.25 for 25%"),
        ("[0.10, 0.25, 0.50]", "[{quantile: 0.1, time: 3}]", "Give one key"),
        ("[0.10, 0.25, 0.50]", "[{events: 30}]", "smallest trial has 25"),
        ("alpha: 0.05", "alpha: 5%", 'alpha is "5%"'),
        ("sigma: 0.5 ", "sigma: nan ", 'sigma is "nan"'),
        ("{ hazard_ratio: 2 }", "{ hazard_ratio: 5 }", "never reaches delta.*Lower delta"),
        ("{ hazard_ratio: 2 }", "2", "delta is .*one named scale"),
        ("{ hazard_ratio: 4 }", "{ time_ratio: 0.5 }", "direction: decreasing"),
        ("[0, 5, 25, 50, 100]", "[0, 60, 100]", "4 parameters, but there are only 3 doses"),
        ("[0, 5, 25, 50, 100]", "[0, 25, 5, 50, 100]", "increasing order"),
        ("[1, 1, 1, 1, 1]", "[2, 1]", "one number per dose"),
        ("  table1:", "  ../table1:", "safe in a path"),
        ("      emax: {", "      $(rm x): {", "safe in a path"),
        ("      emax: {", "      Beta: {", "twice, apart from case"),
        ("candidate: emax", "candidate: emaxx", "Did you mean 'emax'"),
        ("based_on: paper", "based_on: papr", "Did you mean 'paper'"),
        ("[MLE, MLE2,", "[mle, MLE2,", "Did you mean 'MLE'"),
        ("selection: aic", "selection: bic", "Did you mean 'aic'"),
        ("replicates: null", "replicates: 1e8", "past the limit of 10,000"),
        ("replicates: null", "replicates: 2.5", "whole number"),
        ("n: [20, 30, 40]", "n: [8]", "too few events"),
    ],
)
def test_bad_settings_give_the_key_the_value_and_the_mend(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load_edited(tmp_path, old, new)


def test_a_regression_study_follows_its_own_settings_before_the_supplements():
    mine = {"beta": [0.5, -1], "n": [15], "sigma_methods": ["jackknife"]}
    study = load_config([CONFIG], {"regressions": {"mine": mine}}).regressions["mine"]
    assert (study.p, study.power_n, study.power_sigma_methods) == ((2,), (15,), ("jackknife",))
    assert study.sigma == (0.5, 1, 3) and not study.other_n
    with pytest.raises(InputError, match=r"regressions.mine.n has 9, .* for 3 "):
        load_config([CONFIG], {"regressions": {"mine": mine | {"n": [9], "intercept": True}}})


def test_all_mistakes_come_in_one_message_and_once():
    with pytest.raises(InputError) as refusal:
        load_config([CONFIG], {"seed": -1, "studies": {"paper": {"alpha": 5}}})
    assert str(refusal.value).count("\n  - ") == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_ordinary_spellings_mean_the_same(tmp_path, encoding):
    text = TEXT.replace("100_000", "1e5").replace("true #", "Yes #").replace("\n", "\r\n")
    (tmp_path / "config.yaml").write_bytes(f"# Magalhães\r\n{text}".encode(encoding))
    assert load_config([tmp_path / "config.yaml"]) == load_config([CONFIG])


def test_overrides_arrive_as_text_and_can_drop_or_replace():
    paper = {"n_per_dose": "7", "delta": {"time_ratio": "1.5"}, "scenarios": {"beta": None}}
    config = load_config(
        [CONFIG], {"replicates": "1e3", "studies": {"paper": paper, "table1": "null"}}
    ).describe()
    study = config["studies"]["paper"]
    assert (study["n_per_dose"], study["delta"]) == ([7], {"time_ratio": 1.5})
    assert "beta" not in study["scenarios"] and "table1" not in config["studies"]
    assert study["replicates"] == config["regression"]["replicates"] == 1000


def test_names_that_yaml_would_convert_stay_names(tmp_path):
    more = "      null: { shape: constant }\n      no: { shape: linear }\n      emax: {"
    assert {"null", "no"} < load_edited(tmp_path, "      emax: {", more)["studies"]["paper"][
        "scenarios"
    ].keys()


@pytest.mark.slow
def test_every_scale_of_an_effect_gives_the_same_cell():
    scales = (
        {"hazard_ratio": 4},
        {"hazard_ratio": 0.25},
        {"time_ratio": 2},
        {"log_time": 0.6931471805599453},
    )
    plans = [
        RunPlan(load_config([CONFIG], {"studies": {"paper": {"max_effect": scale}}}))
        for scale in scales
    ]
    assert all(plan.jobs.keys() == plans[0].jobs.keys() for plan in plans)


def test_the_statements_give_the_papers_table_1():
    curves = {
        c["name"]: c for c in describe_study(load_config([CONFIG]).studies["table1"])["curves"]
    }
    printed = {
        "linear": ({"e0": 1.569, "slope": 0.0139}, 50),
        "emax": ({"e0": 1.569, "emax": 2.079, "ed50": 50}, 25),
        "exponential": ({"e0": 1.569, "e1": 0.017, "delta": 22.756}, 84.51),
        "logistic": ({"e0": 1.565, "emax": 1.391, "ed50": 40.329, "delta": 6.976}, 40.37),
        "beta": ({"e0": 1.569, "emax": 1.386, "delta1": 0.749, "delta2": 1.049}, 10.61),
    }
    for name, (parameters, med) in printed.items():
        assert curves[name]["parameters"] == pytest.approx(parameters, abs=6e-4)
        assert curves[name]["med"] == pytest.approx(med, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("example", ["averaging", "dropout", "unequal_arms"])
def test_an_example_leaves_the_papers_cells_alone(example):
    extended = RunPlan(load_config([CONFIG, ROOT / f"examples/{example}.yaml"]))
    assert RunPlan(load_config([CONFIG])).jobs.keys() < extended.jobs.keys()


def test_the_size_can_be_measured_at_zero():
    entry = find_entry({"regression": {"size_null": "zero"}}, {"kind": "estimation"}, p=3, q=2)
    assert (entry.cells[0].beta, entry.cells[0].nulls) == ((0, 0, -1), ((0, 0),))


def test_the_config_is_the_paper_and_little_else():
    assert len(TEXT.splitlines()) <= 130
    assert not {"validation", "robustness"} & yaml.safe_load(TEXT).keys()
    assert {"validation", "robustness"} <= whole_config().describe().keys()


def test_an_override_reaches_an_included_study():
    changed = {"robustness": {"lagged": {"lag": 1}}, "validation": {"power": None}}
    usual, config = whole_config().describe(), whole_config(changed).describe()
    assert config["robustness"]["lagged"] == usual["robustness"]["lagged"] | {"lag": 1}
    assert usual["validation"].keys() - config["validation"].keys() == {"power"}


def test_a_config_that_holds_an_included_key_gets_none_of_ours(tmp_path):
    mine = {"robustness": {"mine": yaml.safe_load(TEXT)["studies"]["paper"]}}
    config = load_edited(tmp_path, "\nregression:", f"\n{yaml.dump(mine)}regression:")
    assert list(config["robustness"]) == ["mine"]
    assert "robustness" not in load_edited(tmp_path, "\ninclude:", "\nrobustness: null\ninclude:")
    assert "robustness" not in load_edited(tmp_path, "\ninclude:", "\n# include:")


@pytest.mark.parametrize(
    ("include", "message"),
    [
        ("absent.yaml", "there is no file .*absent.yaml"),
        ("[{a: 1}]", "Give a list of file names"),
        ("config.yaml", "cannot include"),
    ],
)
def test_a_wrong_include_is_refused(tmp_path, include, message):
    with pytest.raises(InputError, match=message):
        load_edited(tmp_path, "\ninclude:", f"\ninclude: {include} #")
