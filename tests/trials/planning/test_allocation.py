"""The randomisation list is whole or absent, and no column of it replaces another."""

import errno
import os
import subprocess
import sys

import pandas as pd
import pytest
from plan_promise import BASE, CAGES, END

from mcpmod import InputError, plan_trial
from mcpmod.trials.planning import allocation
from mcpmod.trials.planning.allocation import save_list

pytestmark = pytest.mark.usefixtures("rough_plans")

LIST = pd.DataFrame({"id": range(2000), "dose": 10})


@pytest.mark.parametrize(
    "change",
    [
        CAGES | {"covariates": ["cage"]},
        CAGES | {"covariates": ["Box"], "columns": {"cluster": "box"}},
        CAGES | {"strata": {"cage": [1, 2]}},
        END | {"covariates": ["litter"], "litter_sd": 0.2},
        END | {"covariates": ["time"]},
        END | {"covariates": ["weight", "Weight"]},
        END | {"columns": {"time": "day", "event": "day"}},
        {"censoring": {"time": [20, 20, 20, 30]}, "covariates": ["censor_time"]},
    ],
)
def test_a_design_whose_analysis_needs_one_column_twice_is_refused(change):
    with pytest.raises(InputError, match="would hold both"):
        plan_trial(BASE | change, n_per_dose=10)


@pytest.mark.parametrize(
    "change", [{"covariates": ["seed"]}, {"covariates": ["ID"]}, {"strata": {"seed": ["a", "b"]}}]
)
def test_a_name_that_only_the_list_needs_refuses_only_the_list(change):
    plan = plan_trial(BASE | END | change, n_per_dose=4)
    with pytest.raises(InputError, match=r"list cannot be made.*would hold both"):
        plan.allocation_list()


def test_a_covariate_may_be_called_cage_in_a_plan_without_cages():
    plan = plan_trial(BASE | END | {"covariates": ["cage"]}, n_per_dose=4)
    assert list(plan.allocation_list()) == ["id", "dose", "time", "event", "cage", "seed"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of a file")
def test_a_write_that_fails_leaves_nothing(tmp_path):
    script = (
        "import resource, sys, pandas; from mcpmod.trials.planning.allocation import save_list;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000));"
        "save_list(pandas.DataFrame({'id': range(2000)}), sys.argv[1])"
    )
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "a.csv"], capture_output=True)
    assert b"File too large" in done.stderr and not list(tmp_path.iterdir())
    save_list(LIST, tmp_path / "a.csv")
    assert pd.read_csv(tmp_path / "a.csv").equals(LIST)


@pytest.mark.parametrize("has_links", [True, False])
def test_a_file_that_appears_during_the_write_stays(has_links, tmp_path, monkeypatch):
    def no_links(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    if not has_links:
        monkeypatch.setattr(os, "link", no_links)
    save_list(LIST, tmp_path / "a.csv")
    monkeypatch.setattr(allocation, "check_new_name", lambda *_: None)
    with pytest.raises(FileExistsError):
        save_list(LIST.head(), tmp_path / "a.csv")
    assert pd.read_csv(tmp_path / "a.csv").equals(LIST) and len(list(tmp_path.iterdir())) == 1
