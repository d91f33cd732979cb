"""A user's own strategy, and a sweep, from the config to the tables and figures."""

import os
import pickle
import re
import runpy
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import CONFIG, ROOT, measures
from numpy.testing import assert_allclose
from pypdf import PdfReader
from workflows import make_folder, snakemake

import mcpmod
from mcpmod import InputError, McpModError
from mcpmod.studies.settings.config import load_config
from mcpmod.workflow import steps
from mcpmod.workflow.plan import RunPlan

AS_MLE = """
import numpy as np
from mcpmod import fit_weibull

def fit(dose, time, event):
    fitted = fit_weibull(dose[:, None] == np.unique(dose), time, event, strategy="MLE", sigma="mle")
    return fitted.coef, fitted.cov
"""
STUDY = """
regression: null
validation: null
robustness: null
custom_strategies: {Mine: "my code.py:fit"}
studies:
  table1: null
  attribution: null
  permutation: null
  mine:
    based_on: paper
    replicates: 40
    n_per_dose: [6]
    censoring: [0.1]
    strategies: [MLE, Mine]
    scenarios: {emax: {candidate: emax}}
"""


@pytest.fixture
def plan_with(tmp_path):
    def plan(body, **settings):
        header = "import numpy as np, mcpmod\ndef fit(dose, time, event):\n    "
        (tmp_path / "my code.py").write_text(body if "def " in body else header + body)
        (tmp_path / "mine.yaml").write_text(STUDY)
        return RunPlan(
            load_config([CONFIG, tmp_path / "mine.yaml"], {"studies": {"mine": settings}})
        )

    return plan


def entries(plan):
    return plan.parts["mcpmod/mine/emax"].entries


def test_a_function_that_repeats_mle_gets_all_its_measures(plan_with):
    built_in, own = (measures(entry, 40) for entry in entries(plan_with(AS_MLE)))
    assert [name for _, name in own] == [name for _, name in built_in]
    assert_allclose(list(own.values()), list(built_in.values()), rtol=1e-4, atol=1e-6)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("raise mcpmod.EstimationError('no')", "no_finite_estimate"),
        ("return [0, 0, 0, 0, np.nan], np.eye(5)", "no_finite_estimate"),
        ("return np.zeros(5), np.ones((5, 5))", "covariance"),
        ("return np.zeros(5), np.full((5, 5), np.inf)", "covariance"),
    ],
)
def test_a_trial_without_an_estimate_counts_as_not_analysed(plan_with, body, cause):
    found = measures(entries(plan_with(body))[1], 7)
    assert found["Mine", f"failed_{cause}"].estimate == 7
    assert found["Mine", "rejection"].n_used == 0


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ("1 / 0", "raised ZeroDivisionError"),
        ("exit(0)", "raised SystemExit"),
        ("None", "returned None. It must return 5 estimates"),
        ("np.zeros(4), np.eye(4)", r"returned the shapes \(4,\) and \(4, 4\)"),
        ("np.zeros(5), np.tri(5)", "not symmetric"),
    ],
)
@pytest.mark.parametrize("calibration", [False, True])
def test_any_other_fault_names_a_trial_that_replays(
    plan_with, tmp_path, monkeypatch, wrong, message, calibration
):
    body = f"return ({wrong}) if time[0] < 0.08 else (np.zeros(5), np.eye(5))"
    plan = plan_with(body, replicates=30_000)
    (job,) = (
        job
        for job in plan.jobs.values()
        if job.chunk.cell.code and job.chunk.cell.calibration == calibration
    )
    with pytest.raises(McpModError, match=message) as error:
        steps.simulate(job, job.kind.code, str(tmp_path / "cell.npz"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my code.py").unlink()  # a replay needs no code
    (tmp_path / "results").mkdir()
    (tmp_path / "results/provenance.json").write_text(plan.provenance_text)
    trial = eval(str(error.value).partition("To get its data: ")[2], {"mcpmod": mcpmod})
    assert trial.time[0] < 0.08 and not (tmp_path / "cell.npz").exists()


def test_editing_it_or_a_module_that_it_imports_changes_only_its_cells(plan_with, tmp_path):
    source = "from neighbour import ONE\ndef fit(dose, time, event): ..."
    (tmp_path / "neighbour.py").write_text("ONE = 1")
    first, edited = plan_with(source), plan_with(source + "\nTWO = 2")
    (tmp_path / "neighbour.py").write_text("ONE = 1.0")
    for other in edited, plan_with(source):
        changed = first.jobs.keys() - other.jobs.keys()
        assert {first.jobs[key].chunk.cell.procedure.strategies for key in changed} == {("Mine",)}


def test_a_strategy_that_a_stored_config_calls_mle1_is_still_the_users(tmp_path):
    (tmp_path / "my code.py").write_text(AS_MLE)
    (tmp_path / "mine.yaml").write_text(STUDY.replace("Mine", "MLE1"))
    built_in, own = entries(RunPlan(load_config([CONFIG, tmp_path / "mine.yaml"])))
    assert built_in.cells[0].procedure.strategies == ("MLE",) and own.cells[0].kind == "custom"


def strategy_in(folder, source, files):
    """The cell of a strategy in a folder of its own, with some further files."""
    for name, text in (files | {"my code.py": source, "mine.yaml": STUDY}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return entries(RunPlan(load_config([CONFIG, folder / "mine.yaml"])))[1].cells[0]


def variance_in(cell):
    """As a worker gets the cell, through a pipe."""
    cell = pickle.loads(pickle.dumps(cell))
    return 1 / cell.procedure.first_stage.fit(next(cell.trials(0, 2))).precision[0, 0, 0, 0]


FIT = """import numpy as np
def fit(dose, time, event):
    {}
    return np.zeros(5), spread.V * np.eye(5)
"""
IMPORTS = [
    ("import spread\n" + FIT.format(""), "spread.py", {}),
    (FIT.format("import spread"), "spread.py", {}),
    (FIT.format("import importlib; spread = importlib.import_module('spread')"), "spread.py", {}),
    (FIT.format("import spread"), "spread/v.py", {"spread/__init__.py": "from .v import V"}),
    (FIT.format("from tools import spread"), "tools/spread.py", {}),
]


@pytest.mark.parametrize(("source", "file", "more"), IMPORTS)
def test_each_strategy_gets_the_modules_beside_it_as_they_were_digested(
    tmp_path, source, file, more
):
    cells = [strategy_in(tmp_path / f"{v}", source, more | {file: f"V = {v}"}) for v in (2, 4)]
    (tmp_path / "2" / file).write_text("V = 8")  # during the run
    assert [variance_in(cell) for cell in cells * 2] == [2, 4, 2, 4]
    edited = strategy_in(tmp_path / "2", source, {})
    assert variance_in(edited) == 8 and edited.code != cells[0].code


def test_modules_in_a_folder_that_a_strategy_adds_to_the_path_are_its_own(tmp_path):
    source = "import os, sys\nsys.path.insert(0, os.path.dirname(__file__) + '/lib')\n"
    source += FIT.format("import spread")
    cells = [strategy_in(tmp_path / f"{v}", source, {"lib/spread.py": f"V = {v}"}) for v in (2, 4)]
    assert [variance_in(cell) for cell in cells * 2] == [2, 4, 2, 4]


def test_an_installed_package_goes_before_a_file_of_its_name(tmp_path):
    source = FIT.format("import spread, odf; odf.__path__")
    assert variance_in(strategy_in(tmp_path, source, {"spread.py": "V = 2", "odf.py": "1/0"})) == 2


def test_what_a_strategy_changes_in_its_process_holds_for_it_alone(tmp_path):
    source = "import os, warnings, numpy, spread\nos.chdir(os.path.dirname(__file__))\n"
    source += "numpy.seterr(all='raise'); warnings.simplefilter('error')\n"
    cell = strategy_in(
        tmp_path, source + FIT.format("open('data').close()"), {"spread.py": "V = 2", "data": ""}
    )
    before = os.getcwd(), sys.path[:], np.geterr(), warnings.filters[:]
    assert [variance_in(cell), variance_in(cell)] == [2, 2]
    assert (os.getcwd(), sys.path, np.geterr(), warnings.filters) == before


def test_no_cell_is_stored_under_the_digest_of_other_code(plan_with, tmp_path):
    job = next(iter(plan_with(AS_MLE).jobs.values()))
    with pytest.raises(McpModError, match="edited during the run"):
        steps.simulate(job, "an earlier digest", str(tmp_path / "cell.npz"))
    assert not (tmp_path / "cell.npz").exists()


@pytest.mark.parametrize(
    ("custom", "message"),
    [
        ({"Mine": "absent.py:fit"}, "There is no file"),
        ({"Mine": "my code.py:fitt"}, "defines no function fitt"),
        ({"Mine": "my code.py"}, "a Python file and a function in it"),
        ({"Mine": "broken.py:fit"}, "cannot be read as Python"),
        ({"cox": "my code.py:fit"}, "built in"),
        ({"=1+1": "my code.py:fit"}, "a name that is safe"),
    ],
)
def test_a_wrong_reference_is_refused_without_running_anything(tmp_path, custom, message):
    (tmp_path / "my code.py").write_text("raise SystemExit\ndef fit(): ...")
    (tmp_path / "broken.py").write_text("def fit(:")
    (tmp_path / "empty.yaml").write_text("seed: 1")
    with pytest.raises(InputError, match=message):
        load_config([CONFIG, tmp_path / "empty.yaml"], {"custom_strategies": custom})


@pytest.mark.parametrize("command", [mcpmod.plan_trial, lambda d: mcpmod.analyze_trial(None, d)])
def test_a_design_can_never_name_code(command):
    with pytest.raises(InputError, match="Only the config of the workflow may name code"):
        command({"custom_strategies": {"Mine": "mine.py:fit"}, "strategies": ["Mine"]})


def test_the_example_gives_the_mean_and_its_variance_without_censoring():
    fit = runpy.run_path(str(ROOT / "examples/restricted_mean.py"))["fit"]
    time = np.random.default_rng(0).exponential(size=(2, 9))
    estimates, cov = fit(np.repeat([0, 1], 9), time.ravel(), np.ones(18, dtype=bool))
    assert_allclose(np.exp(estimates), time.mean(axis=1))
    assert_allclose(np.diag(cov), time.var(axis=1) / 9 / time.mean(axis=1) ** 2)


@pytest.mark.slow
def test_the_workflow_sweeps_it_and_simulates_only_what_changes(tmp_path_factory):
    folder = make_folder(tmp_path_factory, STUDY + "    max_effect: {hazard_ratio: [1.5, 4]}\n")
    (folder / "my code.py").write_text(AS_MLE + "\nimport os\nos.chdir('..')")
    assert snakemake(folder, "study_mine", cores=2).jobs() == 6  # the null trials are shared
    table = pd.read_csv(folder / "results/studies/mine.csv")
    assert set(zip(table.study, table.max_effect, strict=True)) == {
        ("mine hazard_ratio=1.5", 1.5),
        ("mine hazard_ratio=4", 4),
    }
    figure = PdfReader(folder / "figures/mine/power.pdf").pages[0].extract_text()
    assert "Mine" in figure and "Maximum effect, as a hazard ratio" in figure

    (folder / "my code.py").write_text(AS_MLE.replace("fitted.cov", "4 * fitted.cov"))
    assert snakemake(folder, "results/studies/mine.csv", cores=2).jobs() == 3
    assert not pd.read_csv(folder / "results/studies/mine.csv").equals(table)

    (folder / "my code.py").write_text(AS_MLE.replace("fitted.cov", "fitted.vcov"))
    output = snakemake(folder, "results/studies/mine.csv", fails=True).output
    assert re.search(
        r"In trial 0, the strategy Mine raised AttributeError.*\n.*replay_trial", output
    )
