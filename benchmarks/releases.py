"""The committed code beside the last release, each in a fresh clone, taking turns."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from commands import EXAMPLES, environment
from places import ROOT

COMMITS = {"0.3.0": "74d0fc0", "HEAD": "HEAD"}
ANALYZE = "mcpmod", "analyze", str(EXAMPLES / "simulated_trial.csv")
SNAKEMAKE = "snakemake", "--cores", "2"


class Clone:
    """A commit, with a cache of compiled code that starts empty."""

    def __init__(self, commit: str, folder: Path) -> None:
        self.folder, self.cache = folder, "cache"
        subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
        self.seconds("compileall", "-q", "src")

    def seconds(self, module: str, *words: str) -> float:
        """By the clock."""
        paths = {"NUMBA_CACHE_DIR": self.folder / self.cache, "PYTHONPATH": self.folder / "src"}
        variables = environment() | {name: str(path) for name, path in paths.items()}
        start = time.perf_counter()
        command = [sys.executable, "-m", module, *words]
        subprocess.run(command, cwd=self.folder, env=variables, capture_output=True, check=True)
        return time.perf_counter() - start

    def first_cpu_seconds(self, *words: str) -> float:
        """With nothing compiled."""
        self.cache += "_"
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        self.seconds(*words)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


@contextmanager
def _clones() -> Iterator[dict[str, Clone]]:
    with tempfile.TemporaryDirectory() as folder:
        yield {name: Clone(commit, Path(folder, name)) for name, commit in COMMITS.items()}


def _medians(rows: list[tuple[str, str, float]]) -> pd.DataFrame:
    runs = pd.DataFrame(rows, columns=["run", "commit", "seconds"])
    table = runs.pivot_table("seconds", "run", "commit", "median", sort=False)
    return table.assign(ratio=table["HEAD"] / table["0.3.0"])


def first_run() -> pd.DataFrame:
    """`mcpmod analyze` on 50 animals: CPU seconds with nothing compiled, and seconds afterwards."""
    rows = []
    with _clones() as clones:
        for options in [], ["--json"]:
            for name, clone in clones.items():
                first = clone.first_cpu_seconds(*ANALYZE, *options)
                rows.append((" ".join(["first", *options]), name, first))
            for name, clone in list(clones.items()) * 9:
                later = clone.seconds(*ANALYZE, *options)
                rows.append((" ".join(["later", *options]), name, later))
    return _medians(rows)


def workflow() -> pd.DataFrame:
    """Seconds on two cores: the default run with nothing compiled, and then two of its parts."""
    runs = {
        "default run": [],
        "main grid": ["--directory", "grid", "results/studies/paper.csv"],
        "supplement": ["--directory", "supplement", "results/regression.csv"],
    }
    with _clones() as clones:
        return _medians(
            [
                (run, name, clone.seconds(*SNAKEMAKE, *words))
                for run, words in runs.items()
                for name, clone in clones.items()
            ]
        )
