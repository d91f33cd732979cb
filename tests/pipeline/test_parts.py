"""The pieces around the rules: batches, progress, the platform check, and Snakemake's internals."""

import runpy
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT

from mcpmod.pipeline.batches import BATCH_SECONDS, deal
from mcpmod.pipeline.workers import StepError, borrowed_worker, run_step
from snakemake_logger_plugin_mcpmod.progress import Progress

# Each name that mcpmod.pipeline.engine reads or sets.
INTERNALS = """
    main_snakefile config_settings.configfiles config_settings.config dag_settings.targets
    dag.forcefiles.add dag.needrun_jobs dag.jobs local_exec remote_exec cores
    resource_settings.local_cores group_settings.group_components execution_settings.use_threads
    scheduling_settings.max_jobs_per_timespan scheduling_settings.subsample
"""
PROBE = f"""
from operator import attrgetter

rule probe:
    output: touch("done")

onstart:
    for name in {INTERNALS.split()}:
        attrgetter(name)(workflow)
    for job in workflow.dag.needrun_jobs():
        attrgetter("jobid", "rule.name", "wildcards_dict", "output")(job)
"""


def test_snakemake_has_what_we_lean_on_and_other_workflows_look_as_ever(tmp_path):
    (tmp_path / "Snakefile").write_text(PROBE)
    words = [sys.executable, "-m", "snakemake", "--cores", "1"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, f"Snakemake has changed: mend pipeline/engine.py.\n{done.stderr}"
    assert "1 of 1 steps (100%) done" in done.stderr


@pytest.mark.parametrize("seed", range(20))
def test_batches_hold_each_chunk_once_and_are_long_enough(seed):
    rng = np.random.default_rng(seed)
    costs = rng.lognormal(rng.uniform(0, 3), rng.uniform(0, 2), rng.integers(1, 900))
    seconds = {str(number): cost for number, cost in enumerate(costs)}
    batches = deal(seconds)
    assert sorted(key for batch in batches for key in batch) == sorted(seconds)
    work = sorted(sum(seconds[key] for key in batch) for batch in batches)
    assert all(own > 0.6 * BATCH_SECONDS for own in work[1:])
    assert work[-1] < max(3 * BATCH_SECONDS, costs.max() + 1)


def test_many_tiny_chunks_still_fit_into_a_command_line():
    assert [len(batch) for batch in deal(dict.fromkeys(map(str, range(3000)), 1e-3))] == [1000] * 3
    assert deal({}) == []


def test_progress_counts_work_and_not_jobs():
    progress = Progress({1: ("cells", 1.0), 2: ("cells", 24.0), 3: ("documents", 75.0)}, start=100)
    assert not progress.finish(1, now=102)
    assert progress.seconds_left(102) is None
    assert progress.finish(2, now=150)
    assert progress.share == 0.25 and progress.seconds_left(160) == 140
    assert progress.describe(160) == " 25%  about 2 min left   cells 2/2, documents 0/1"


def test_a_worker_is_kept_warm_and_replaced_once_it_is_gone(tmp_path):
    log, part = tmp_path / "log", tmp_path / "part.csv"
    with borrowed_worker() as first:
        pass
    with borrowed_worker() as second:
        assert second is first
    first.stop()
    with pytest.raises(StepError, match="FileNotFoundError"):
        run_step("concatenate", log, [part], tmp_path / "whole.csv")
    assert "Traceback" in log.read_text()


@pytest.mark.parametrize(
    ("machine", "needed"),
    [
        (("3.11", "Linux", "x86_64", "2.28"), ""),
        (("3.13", "Darwin", "arm64", "15.1.1"), ""),
        (("3.14", "Linux", "aarch64", "2.39"), "make PYTHON=python3.13"),
        (("3.9", "Darwin", "arm64", "14.0"), "make PYTHON=python3.13"),
        (("3.12", "Darwin", "x86_64", "14.0"), "Apple silicon"),
        (("3.12", "Linux", "x86_64", "2.17"), "glibc 2.28"),
        (("3.12", "Linux", "x86_64", ""), "glibc 2.28"),
        (("3.12", "Windows", "AMD64", ""), "WSL"),
    ],
)
def test_make_says_what_is_needed(machine, needed):
    obstacle = runpy.run_path(ROOT / "workflow/scripts/check_platform.py")["obstacle"](*machine)
    assert needed in obstacle and bool(obstacle) == bool(needed)
