"""`mcpmod reproduce`, in a folder that has files of the user's."""

import os
import subprocess
import sys

import pytest
from helpers import ROOT

from mcpmod.cli.reproduce import profile_arguments

OURS = str(ROOT / "profiles/default")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "profiles/default").mkdir(parents=True)
    (tmp_path / "profiles/default/config.yaml").write_text("cores: 1\nconfig: [replicates=7]\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    return tmp_path


def test_our_profile_goes_under_any_that_would_displace_it(folder, monkeypatch, capsys):
    assert profile_arguments([]) == [f"--profile={OURS}"]
    assert "profiles/default" in capsys.readouterr().err
    for words in ["--workflow-profile", "none"], ["--workflow-profile=none"], ["--profile", "none"]:
        assert profile_arguments(words) == []
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "cluster")  # which --profile would displace in turn
    assert profile_arguments([]) == [f"--profile={OURS}", "--profile=cluster"]
    assert profile_arguments(["--profile", "other"]) == [f"--profile={OURS}"]
    for place in ROOT, folder / "profiles/default":
        monkeypatch.chdir(place)
        assert profile_arguments([]) == []
    assert profile_arguments(["--workflow-profile", "mine"])[0] == f"--profile={OURS}"


@pytest.mark.slow
def test_both_profiles_apply_and_no_module_of_the_folder_is_imported(folder):
    (folder / "argparse.py").write_text("raise SystemExit('the wrong argparse')\n")
    command = [sys.executable, "-P", "-m", "mcpmod", "reproduce", "results/provenance.json"]
    env = os.environ | {"PYTHONPATH": str(ROOT / "src")}
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert '"replicates": 7' in (folder / "results/provenance.json").read_text()
    assert "Building DAG" not in done.stderr  # our logger is in use
