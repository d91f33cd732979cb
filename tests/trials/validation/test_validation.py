"""The target `validation`: its trials, its tie to `analyze`, and the levels that it published."""

import re
import runpy

import numpy as np
import pandas as pd
import pytest
from helpers import PUBLISHED, ROOT, find_entry, whole_config
from numpy.testing import assert_allclose
from scipy import stats

from mcpmod import InputError, analyze_trial
from mcpmod.methods.survival.families import FAMILIES
from mcpmod.trials.inference.conclusion import fit_models
from mcpmod.trials.inference.intervals import arm_intervals
from mcpmod.trials.samples import draw_samples

against_targets = runpy.run_path(ROOT / "workflow/scripts/validation_targets.py")["against_targets"]
MANUAL = (ROOT / "docs/validation.md").read_text(encoding="utf-8")
STUDIES = whole_config().added["validation"]
# Where a target is missed, the trial gets a warning and docs/validation.md gives the level.
WARNED = ["plain_mle", "sparse_litters"]
MISSES = [("rare_deaths", "coverage_control_median"), ("toxic_dose", "coverage_band")]
NOT_WEIBULL = ["survivors", "one_survivor", "lag", "cured", "challenge"]


def cell_of(study, **labels):
    return find_entry(None, {"table": "validation"}, study=study, **labels).cells[0]


def samples(cell, count):
    return list(draw_samples(cell.population, cell.features, 0, "test", 0, count))


def published(measure):
    table = pd.read_csv(PUBLISHED / "validation.csv")
    return table[table.measure.str.fullmatch(measure)]


@pytest.mark.parametrize("study", ["follow_up_effect", "litters", "cages", "inspections"])
def test_it_measures_what_analyze_prints(study):
    cell = cell_of(study, scenario="emax")
    analysis, rng = cell.analysis, np.random.default_rng(0)
    doses = analysis.procedure.models.doses
    for sample in samples(cell, 3):
        frame = pd.DataFrame({"dose": doses[sample.arm], "time": np.exp(sample.log_time)})
        frame["event"] = sample.event
        roles = {"block": sample.block, "cluster": sample.cluster}
        if sample.log_last_seen is not None:
            roles["last_seen"] = np.exp(sample.log_last_seen)
        roles = {role: values for role, values in roles.items() if values is not None}
        columns = {role: role for role in roles}
        printed = analyze_trial(
            frame.assign(**roles), columns=columns, permutations=4999, draws=100
        ).conclusion
        (lead,) = analysis.by_strategy(sample, rng)
        measured = analysis.conclude(sample, lead, fit_models(sample))
        assert FAMILIES[printed.model] is measured.arms.fit.family
        assert_allclose(printed.candidates.t, measured.test.t, atol=1e-6)
        assert_allclose(printed.candidates.p, measured.test.p, atol=0.12)
        lower = np.exp(arm_intervals(measured.arms).time_ratio.lower)
        assert_allclose(printed.estimates.time_ratio_lower, lower, rtol=1e-5)
        if printed.signal and measured.med is not None:
            assert_allclose(printed.med_interval, measured.med.interval, rtol=1e-5)


def test_each_arm_is_followed_as_its_rule_says():
    early = samples(cell_of("follow_up", n_per_dose=20), 20)
    longest = np.max([np.exp(s.log_time).reshape(4, 20).max(axis=1) for s in early], axis=0)
    assert_allclose(longest, [1.5, 1.5, 1.5, 0.5])
    rule = STUDIES["follow_up"].censoring[2].label
    leaving = samples(cell_of("follow_up", n_per_dose=20, censoring_rule=rule), 500)
    time = np.array([np.exp(s.log_time) for s in leaving]).reshape(-1, 4, 20)
    left = ~np.array([s.event for s in leaving]).reshape(-1, 4, 20) & (time < 1.49)
    assert_allclose(left.sum((0, 2)) / time.sum((0, 2)), [0.02, 0.27, 0.52, 1.02], atol=0.03)


def test_cage_mates_are_alike_and_each_keeps_the_weibull_distribution():
    changed = {"validation": {"cages": {"censoring": [0]}}}
    cell = find_entry(changed, {"table": "validation"}, study="cages", scenario="flat").cells[0]
    time = np.exp([sample.log_time for sample in samples(cell, 1500)])
    scores = stats.norm.ppf(stats.weibull_min.cdf(time, 2))
    assert stats.kstest(scores[:, 0], "norm").pvalue > 0.01
    assert_allclose(np.corrcoef(scores.T)[0, [1, 5]], [0.4, 0], atol=0.07)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"censoring": [{"time": [1, 2]}]}, "one value for each of the 4 doses"),
        ({"censoring": [{"time": [1, 1, 1, 2], "events": 9}]}, "one time for all arms"),
        ({"cage_size": 3}, "go together"),
        ({"inspect_every": 1}, "inspect_every needs"),
        ({"litter_sd": 1, "allocation": [2, 1, 1, 1]}, "arms of one size"),
    ],
)
def test_a_bad_study_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        whole_config({"validation": {"follow_up": change}})


def test_the_published_table_has_every_study():
    assert set(published("convergence").study) == set(STUDIES)


def test_the_conclusion_holds_its_type_i_error_rate_and_reaches_its_power():
    size = published("size")
    assert size.estimate.between(0.035 - 3 * size.mcse, 0.06 + 3 * size.mcse).all()
    (power,) = published("power").query("study == 'power'").itertuples()
    assert power.estimate >= 0.48 - 2 * power.mcse


def test_the_intervals_cover_and_the_other_targets_are_met():
    judged = against_targets(published(".*")).query("study not in @WARNED")
    judged = judged[~judged.set_index(["study", "measure"]).index.isin(MISSES)]
    error = 3 * judged.mcse
    assert judged.estimate.between(judged.low - error, judged.high + error).all()
    assert {"familywise_error", "power_gain", "coverage_med"} <= set(judged.measure)
    assert {"comparison_power_gain", "coverage_median_dose"} <= set(judged.measure)


@pytest.mark.parametrize(
    ("study", "scenario", "measure", "lowest"),
    [
        ("survivors", "emax", "power", 0.80),
        ("one_survivor", "emax", "power", 0.68),
        ("other_times", "log-logistic", "power_gain", 0.07),
        ("cured", "emax", "warning_long_term_survivors", 0.80),
    ],
)
def test_the_conclusion_survives_a_wrong_model(study, scenario, measure, lowest):
    rows = published(measure).query("study == @study and scenario == @scenario")
    assert len(rows) and (rows.estimate >= lowest - 2 * rows.mcse).all()


def med_table():
    rows = published(".*med.*").query("study in ['curves', 'threshold'] and scenario != 'flat'")
    return rows.pivot_table("estimate", ["scenario", "n_per_dose"], "measure", sort=False)


def test_the_med_is_more_accurate_than_the_candidates_and_its_interval_not_much_wider():
    table = med_table()
    width, smooth = table.width_med / table.candidates_width_med, ["linear", "emax"]
    assert width.max() <= 1.5 and width[smooth].max() <= 1.15
    assert table.med_rmse["threshold", 30] <= table.candidates_med_rmse["threshold", 30] / 2
    assert table.med_rmse[smooth].mean() <= table.candidates_med_rmse[smooth].mean()


@pytest.mark.parametrize(
    ("measure", "target", "misses"),
    [
        ("assumption_warning", 0.15, {("rare_deaths", "threshold")}),
        ("warning_early_deaths", 0.02, set()),
        ("warning_downturn", 0.02, set()),
    ],
)
def test_few_trials_that_meet_the_assumptions_get_a_warning(measure, target, misses):
    """docs/validation.md gives the rates of those that miss the target."""
    rows = published(measure).query("study not in @NOT_WEIBULL and study != 'toxic_dose'")
    rows = rows[~rows.censoring_rule.str.contains("/") & ~rows.scenario.str.contains("log-")]
    missed = rows[rows.estimate - 2 * rows.mcse >= target]
    assert set(zip(missed.study, missed.scenario, strict=True)) <= misses


def test_the_manual_gives_the_levels_of_every_study():
    """A row may cover several studies, and `large...` stands for all that begin so."""
    table, quoted = published("size|coverage_(.*_ratio|.*median|band|med)"), set()
    section = MANUAL.split("\n## ")[1]
    for names, cells in re.findall(r"^\| (`.*`) \| [^|]+ \| (.*) \|$", section, re.MULTILINE):
        pattern = "|".join(re.findall("`(.*?)`", names)).replace("...", ".*")
        rows = table[table.study.str.fullmatch(pattern)]
        size = rows.estimate[rows.measure == "size"]
        extremes = dict.fromkeys(f"{each:.3f}" for each in (size.min(), size.max()))
        expected = ["–" if size.empty else " to ".join(extremes)]
        for interval in (".*_ratio", ".*median", "band", "med"):
            covered = rows.estimate[rows.measure.str.fullmatch(f"coverage_{interval}")]
            expected.append("–" if covered.empty else f"{covered.min():.3f}")
        assert cells.split(" | ") == expected, names
        quoted |= set(rows.study)
    assert quoted == set(table.study)


def manual_rows():
    """The rows of the manual's other tables, without their descriptions."""
    table = published(".*")
    for _, rows in table.query("study in ['other_times', 'survivors', 'one_survivor']").groupby(
        ["study", "scenario"]
    ):
        value = rows.set_index("measure").estimate
        if "power" in value:
            powers = f"| {value.power:.2f} | {value.power - value.power_gain:.2f} |"
            shown = value[
                ["other_model", "warning_long_term_survivors", "warning_poor_weibull_fit"]
            ]
            yield f"| `{rows.study.iloc[0]}`", powers + "".join(f" {each:.0%} |" for each in shown)
    for (scenario, n), row in med_table().iterrows():
        names = "coverage_med", "width_med", "med_rmse"
        cells = [f"{row[name]:.2f} ({row[f'candidates_{name}']:.2f})" for name in names]
        yield f"| {scenario} | {n} |", f"| {' | '.join(cells)} |"
    emax = table.query("study == 'paper' and scenario == 'emax'")
    for (n, censored), rows in emax.groupby(["n_per_dose", "censoring"]):
        value = rows.set_index("measure").estimate
        cells = [f"{np.exp(value[f'width_{name}']):.1f}" for name in ("median", "time_ratio")]
        cells.append(f"{np.exp(value.width_hazard_ratio):.0f}")
        cells += [f"{value.one_sided:.0%}", f"{value.width_med:.1f}", f"{value.med_placed:.0%}"]
        yield f"| {n} | {censored:.0%} |", f"| {' | '.join(cells)} |"


def test_the_manual_quotes_the_published_table():
    lines = MANUAL.splitlines()
    for start, end in manual_rows():
        assert any(line.startswith(start) and line.endswith(end) for line in lines), (start, end)
