"""The two promises: programs for release 0.1.0 keep working, and what it stored stays usable."""

import json
import re
import runpy
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from helpers import ROOT

from mcpmod.study.tally import load

RELEASE = ROOT / "tests/release/0.1.0"
RUN = RELEASE / "run"
VALUES = json.loads((RELEASE / "values.json").read_text())
TARGETS = """all figure1 figure2 figure3 figure4 figureA figureS1 figureS2 notebook provenance
publish redraw study_other study_paper table1 tableS1 tableS2 tableS3 verify""".split()

# What release 0.1.0 got wrong. The keys must still be there.
CORRECTED = re.compile(
    r"(median|ratio)_(lower|upper)|med_interval"  # its intervals took σ as known
    r"|permutation/assumption"  # it called every permutation test exact
    r"|/sheet/censoring/text"  # it did not see that this trial has one end of follow-up
    r"|/notes$"  # prose, which now says more
)


def differences(old, new, path=""):
    """The places where `new` lacks or changes something of `old`. It may add keys."""
    if CORRECTED.search(path) and type(old) is type(new):
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from differences(value, new.get(key, "<missing>"), f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, (before, after) in enumerate(zip(old, new, strict=True)):
            yield from differences(before, after, f"{path}/{index}")
    elif isinstance(old, float) and isinstance(new, float):
        # An optimum on a flat ridge moves with the rounding of another processor.
        tolerance = 1e-3 if re.search("parameters|med|predict", path) else 1e-6
        floor = 1e-5 if re.search("/p(/|$)", path) else 1e-8  # the documented error of a p-value
        if new != pytest.approx(old, rel=tolerance, abs=floor, nan_ok=True):
            yield path, old, new
    elif old != new:
        yield path, old, new


@pytest.fixture(scope="module")
def today():
    return json.loads(runpy.run_path(str(RELEASE / "program.py"))["run"]())


@pytest.mark.parametrize("part", VALUES)
def test_a_program_for_the_release_gives_its_values(part, today):
    assert list(differences(VALUES[part], today[part], part)) == []


def test_a_stored_cell_opens_whole():
    (file,) = RUN.glob("results/cells/*/*.npz")
    tally = load(file)
    rows = pd.read_csv(RUN / "results/mcpmod.csv").query(
        "study == 'paper' and measure == 'rejection'"
    )
    rates = tally["selected"].sum(axis=1) / tally["causes"][:, 0]
    stored = [own.estimate.tolist() for _, own in rows.groupby("scenario")]
    assert pytest.approx(rates.tolist()) in stored
    assert tally.keys() >= {"histogram", "empty_arm", "censored", "med_error", "end_errors"}


def test_a_stored_run_redraws_verifies_and_loses_no_cell(tmp_path):
    """The stored tables take the place of the published ones in a copy of the project."""
    project, folder = tmp_path / "project", shutil.copytree(RUN, tmp_path / "run")
    for name in ("workflow", "manuscript", "profiles"):
        shutil.copytree(ROOT / name, project / name)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy(ROOT / name, project)
    (project / "src").symlink_to(ROOT / "src")
    shutil.copytree(RUN / "results", project / "results/published")

    def snakemake(*words):
        where = ["--snakefile", project / "Snakefile", "--directory", folder, "--cores", "2"]
        command = [sys.executable, "-m", "snakemake", *where, *words]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    assert set(snakemake("--list-target-rules").split()) >= set(TARGETS)
    assert "agrees with the published tables" in snakemake("redraw", "verify")
    assert (folder / "redraw/manuscript/report.pdf").stat().st_size > 0
    for name in ("mcpmod.csv", "regression.csv"):
        stored, again = (pd.read_csv(run / "results" / name) for run in (RUN, folder))
        pd.testing.assert_frame_equal(again, stored, rtol=1e-3, atol=1e-6)
    stored, again = (
        json.loads((run / "results/provenance.json").read_text()) for run in (RUN, folder)
    )
    for key in ("format", "seed", "config", "studies"):
        assert list(differences(stored[key], again[key], key)) == []
    (cell,) = RUN.glob("results/cells/*/*.npz")
    assert (folder / cell.relative_to(RUN)).read_bytes() == cell.read_bytes()
