"""The guide's commands run, and print what it quotes."""

import math
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from helpers import ROOT
from pypdf import PdfReader

from mcpmod.cli import main

GUIDE = (ROOT / "docs/guide.md").read_text(encoding="utf-8")
STEPS = re.findall(r"```sh\n(.*?)\n```\n\n```text\n(.*?)```", GUIDE, re.DOTALL)


def test_the_guide_shows_its_design_and_the_output_of_every_command():
    designs = re.findall(r"```yaml\n(.*?)```", GUIDE, re.DOTALL)
    for name, design in zip(("mice", "challenge"), designs, strict=True):
        assert (ROOT / f"examples/{name}.yaml").read_text().endswith(design)
    assert len(STEPS) == GUIDE.count("```sh") == 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "quoted"),
    [pytest.param(*STEPS[0], marks=pytest.mark.long), *STEPS[1:]],
    ids=["plan", "pilot", "analyze", "challenge"],
)
def test_a_command_prints_what_is_quoted(command, quoted, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("mcpmod.trials.planning.power._MED_TRIALS", 30)  # none of which is quoted
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    trial = pd.read_csv("examples/simulated_mice.csv")
    monkeypatch.setattr("secrets.randbelow", lambda _: int(trial.seed[0]) - 10**9)  # its list's
    assert main(shlex.split(command, comments=True)[1:]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    for line in quoted.splitlines():
        assert " ".join(line.split()) in printed
    if "--allocation-list" in command:
        assert pd.read_csv("mice.csv").equals(trial.assign(time=math.nan, event=math.nan))
    if "--report" in command:
        assert "signal" in PdfReader(tmp_path / "mice.pdf").pages[0].extract_text()


def test_the_data_are_those_that_the_script_simulates(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["simulate_mice.py", str(tmp_path)])
    runpy.run_path(str(ROOT / "examples/simulate_mice.py"), run_name="__main__")
    for name in ("simulated_controls.csv", "simulated_mice.csv", "simulated_challenge.csv"):
        assert (tmp_path / name).read_text() == (ROOT / "examples" / name).read_text()


@pytest.mark.slow
def test_a_reader_that_stops_early_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "mcpmod", "analyze", ROOT / "examples/simulated_mice.csv"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert done.returncode == 0 and "pipe" not in done.stderr.lower()
