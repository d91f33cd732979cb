"""Running the real DAG at a small size, in folders with a space in their name."""

import json
import re
import shutil
import subprocess
import sys
from typing import NamedTuple

from helpers import ROOT

TINY = """
replicates: 10_100
regression: null
studies:
  table1: null
  permutation: null
  attribution: null
  paper:
    n_per_dose: [5, 6]
    censoring: [0.25]
    calibrate: false
    scenarios: {exponential: null, logistic: null, beta: null}
"""
TABLE = "results/mcpmod.csv"


class Run(NamedTuple):
    output: str  # what the user saw
    log: str  # Snakemake's log file

    def jobs(self, rule="simulate"):
        return len(re.findall(rf"Finished jobid: \d+ \(Rule: {rule}\)", self.log))


def command(folder, *arguments, project=ROOT, cores=1):
    words = [sys.executable, "-m", "snakemake", "--snakefile", project / "Snakefile"]
    words += ["--directory", folder]
    if (folder / "my config.yaml").exists():
        words += [f"--configfile={folder / 'my config.yaml'}"]
    if cores is not None:
        words += ["--cores", cores]
    return [str(word) for word in [*words, *arguments]]


def snakemake(folder, *arguments, fails=False, before=None, **options):
    words = command(folder, *arguments, **options)
    done = subprocess.run(words, capture_output=True, text=True, preexec_fn=before)
    output = done.stdout + done.stderr
    assert (done.returncode != 0) == fails, output
    return Run(output, last_log(folder))


def last_log(folder):
    logs = sorted(folder.glob(".snakemake/log/*.log"))
    return logs[-1].read_text() if logs else ""


def make_folder(factory, config=None):
    folder = factory.mktemp("run") / "a folder"
    folder.mkdir()
    if config:
        (folder / "my config.yaml").write_text(config)
    return folder


def copy_project(project):
    """A checkout to edit, without the published tables."""
    for folder in ("workflow", "profiles", "src", "manuscript"):
        shutil.copytree(ROOT / folder, project / folder)
    for file in ("Snakefile", "config.yaml"):
        shutil.copy(ROOT / file, project)
    return project


def record(folder):
    return json.loads((folder / "results/provenance.json").read_text())


def visible_files(folder):
    """Every file and folder outside .snakemake, with the time of its last change."""
    paths = [path for path in folder.rglob("*") if ".snakemake" not in path.parts]
    return {path: path.stat().st_mtime_ns for path in paths}
