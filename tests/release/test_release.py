"""The two promises: programs for each release keep working, and what it stored stays usable."""

import json
import re
import runpy
import shutil
from functools import cache

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from workflows import make_folder, record, snakemake

from mcpmod import analyze_trial
from mcpmod.studies.cell_files import load
from mcpmod.workflow.report.results import VALUES as VALUE_COLUMNS

pytestmark = pytest.mark.slow

WEIBULL = {"test": "weibull", "model": "weibull"}
RELEASES = ROOT / "tests/release"
VALUES = {
    file.parent.name: json.loads(file.read_text())
    for file in sorted(RELEASES.glob("*/values.json"))
}
TARGETS = """all crosscheck figure1 figure2 figure3 figure4 figureA figureS1 figureS2 notebook
provenance publish redraw robustness study_paper study_permutation study_table1 table1 tableS1
tableS2 tableS3 tidy validation verify""".split()
LATER_TARGETS = {
    "0.1.0": [],
    "0.2.0": ["tidy", "validation"],
    "0.3.0": ["validation", "robustness", "crosscheck", "results/studies/other.csv"],
}

# Sentences for people, which may be reworded. Their keys must still be there.
PROSE = r"/(notes|text|assumption|protocol)$"
# What a release got wrong. These keys must still be there too.
CORRECTED = {
    "0.1.0": r"(median|ratio)_(lower|upper)|med_interval",  # its intervals took σ as known
    "0.2.0": r"med_interval|/med/",  # its interval of the MED leaned on the candidate models
    "0.3.0": r"comparisons/p",  # Holm's method, where the closed test is sharper
}
# Which permutations a seed drew within blocks depended on the processor. So these p-values, from
# 499 permutations, agree only to within their Monte Carlo error.
REDRAWN = r"(blocks|some rows).*(/p(/\d)?|/test/2)$"
# A plan is now for the combined test. That moves its Monte Carlo estimates, but not these.
SAMPLE_SIZES = r"n_per_dose|subjects|attributes/[01]"


def differences(old, new, release, path):
    """The places where `new` lacks or changes something of `old`. It may add keys."""
    if re.search(f"{PROSE}|{CORRECTED[release]}", path) and type(old) is type(new):
        return
    if path.endswith("/warnings") and old and new:  # their order is for people
        old, new = (sorted(each, key=lambda warning: warning["code"]) for each in (old, new))
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from differences(value, new.get(key, "<missing>"), release, f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, (before, after) in enumerate(zip(old, new, strict=True)):
            yield from differences(before, after, release, f"{path}/{index}")
    elif isinstance(old, float) and isinstance(new, float):
        # An optimum on a flat ridge moves with the rounding of another processor.
        tolerance = 1e-3 if re.search("parameters|med|predict", path) else 1e-6
        floor = 1e-5 if re.search("/p(/|$)", path) else 1e-8  # the documented error of a p-value
        if re.search(REDRAWN, path):
            floor = 3 * (2 * max(old, new) / 499) ** 0.5
        if new != pytest.approx(old, rel=tolerance, abs=floor, nan_ok=True):
            yield path, old, new
    elif old != new:
        yield path, old, new


@cache
def today(release):
    return json.loads(runpy.run_path(str(RELEASES / release / "program.py"))["run"]())


@pytest.mark.parametrize(("release", "part"), [(r, part) for r in VALUES for part in VALUES[r]])
def test_a_program_for_a_release_gives_its_values(release, part):
    changed = list(differences(VALUES[release][part], today(release)[part], release, part))
    if part != "plan":
        assert changed == []
    for path, old, new in changed:
        assert not re.search(SAMPLE_SIZES, path) and type(old) is type(new)
        assert not path.endswith(("power", "size")) or new == pytest.approx(old, abs=0.02)


@pytest.mark.long
def test_the_weibull_test_gives_the_plans_of_0_2_0(tmp_path):
    program = runpy.run_path(str(RELEASES / "0.2.0/program.py"))
    program["PLAN"].update(WEIBULL)
    plans = json.loads(json.dumps(program["plans"](tmp_path)))
    assert list(differences(VALUES["0.2.0"]["plan"], plans, "0.2.0", "plan")) == []


@pytest.mark.parametrize(
    ("trial", "columns"),
    [("plain", {}), ("blocks", {"block": "litter"}), ("clusters", {"cluster": "cage"})],
)
def test_the_weibull_test_and_model_give_the_conclusion_of_0_2_0(trial, columns):
    frame = pd.read_csv(RELEASES / "0.2.0/trial.csv")[["dose", "time", "event", *columns.values()]]
    analysis = analyze_trial(frame, WEIBULL, columns=columns, permutations=499, seed=3)
    stored = VALUES["0.2.0"]["analyze_trial"][trial]["to_dict"]["strategies"]["Firth"]
    expected = {key: stored["conclusion"][key] for key in ("p", "signal", "candidates", "selected")}
    expected["estimates"] = stored["estimates"]
    assert list(differences(expected, analysis.to_dict()["conclusion"], "0.2.0", trial)) == []


def test_a_stored_cell_gives_its_rows():
    (file,) = RELEASES.glob("0.1.0/run/results/cells/*/*.npz")
    tally = load(file)
    rows = pd.read_csv(RELEASES / "0.1.0/run/results/mcpmod.csv").query(
        "study == 'paper' and measure == 'rejection'"
    )
    rates = tally["selected"].sum(axis=1) / tally["causes"][:, 0]
    stored = [scenario.estimate.tolist() for _, scenario in rows.groupby("scenario")]
    assert pytest.approx(rates.tolist()) in stored


@pytest.mark.parametrize("file", sorted(RELEASES.glob("*/run/results/cells/*/*.npz")))
def test_a_stored_cell_opens_whole(file):
    tally = load(file)
    with np.load(file) as stored:
        assert set(stored) - set(tally) == {"format", "description"}
        assert all(np.array_equal(tally[name], stored[name]) for name in tally)


@pytest.mark.parametrize(
    "release",
    [pytest.param(each, marks=pytest.mark.long) if each == "0.2.0" else each for each in VALUES],
)
def test_a_stored_run_redraws_verifies_and_loses_no_cell(release, tmp_path):
    """The stored tables take the place of the published ones in a copy of the project."""
    run = RELEASES / release / "run"
    project, folder = tmp_path / "project", shutil.copytree(run, tmp_path / "run")
    for name in ("workflow", "manuscript", "profiles"):
        shutil.copytree(ROOT / name, project / name)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy(ROOT / name, project)
    (project / "src").symlink_to(ROOT / "src")
    shutil.copytree(run / "results", project / "results/published")

    targets = "redraw", "verify", *LATER_TARGETS[release]
    output = snakemake(folder, *targets, project=project, cores=2).output
    assert "agrees with the published tables" in output
    assert (folder / "redraw/manuscript/report.pdf").stat().st_size > 0
    for table in set(run.glob("results/**/*.csv")) - {run / "results/claims.csv"}:
        stored, again = pd.read_csv(table), pd.read_csv(folder / table.relative_to(run))
        if table.name == "validation.csv":  # it measures today's conclusion, and more of it
            keys = [column for column in stored if column not in VALUE_COLUMNS]
            assert list(again) == list(stored) and len(stored.merge(again, on=keys)) == len(stored)
        elif table.name == "crosscheck.csv":  # its values are rounding errors
            assert list(again) == list(stored) and set(again.quantity) >= set(stored.quantity)
        else:
            pd.testing.assert_frame_equal(again, stored, rtol=1e-3, atol=1e-6)
    stored, again = (
        json.loads((place / "results/provenance.json").read_text()) for place in (run, folder)
    )
    for key in ("format", "seed", "config", "studies"):
        assert list(differences(stored[key], again[key], release, key)) == []
    for cell in run.glob("results/cells/*/*.npz"):
        assert (folder / cell.relative_to(run)).read_bytes() == cell.read_bytes()


@pytest.mark.parametrize("name", ["config.yaml", "my config.yaml"], ids=["replaces", "overrides"])
def test_the_whole_config_of_0_3_0_keeps_its_settings_and_its_targets(name, tmp_path_factory):
    folder = make_folder(tmp_path_factory)
    shutil.copy(RELEASES / "0.3.0/config.yaml", folder / name)
    snakemake(folder, "provenance")
    stored, today = (
        json.loads((RELEASES / "0.3.0/config.json").read_text()),
        record(folder)["config"],
    )
    assert list(differences(stored, today, "0.3.0", "config")) == []
    if name == "config.yaml":
        assert today.keys() == stored.keys()
        assert set(snakemake(folder, "--list-target-rules").output.split()) >= set(TARGETS)
