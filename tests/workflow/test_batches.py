"""Dealing cells into batches for a cluster."""

import re
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT
from workflows import make_folder, snakemake

from mcpmod.studies.settings.config import load_config
from mcpmod.workflow.batches import BATCH_SECONDS, deal
from mcpmod.workflow.plan import RunPlan


def test_the_check_on_two_nodes_has_a_batch_for_each():
    plan = RunPlan(load_config([ROOT / "config.yaml", ROOT / "workflow/scripts/two_nodes.yaml"]))
    parts = [part for part in plan.parts.values() if part.tags["table"] in plan.tables]
    keys = {Path(file).stem for part in parts for file in plan.cell_files(part.name)}
    assert len(deal({key: plan.jobs[key].seconds for key in keys})) == 2


@pytest.mark.parametrize("seed", range(20))
def test_batches_hold_each_chunk_once_and_are_long_enough(seed):
    rng = np.random.default_rng(seed)
    costs = rng.lognormal(rng.uniform(0, 3), rng.uniform(0, 2), rng.integers(1, 900))
    seconds = {str(number): cost for number, cost in enumerate(costs)}
    batches = deal(seconds)
    assert sorted(key for batch in batches for key in batch) == sorted(seconds)
    work = sorted(sum(seconds[key] for key in batch) for batch in batches)
    assert all(total > 0.6 * BATCH_SECONDS for total in work[1:])
    assert work[-1] < max(3 * BATCH_SECONDS, costs.max() + 1)


def test_many_tiny_chunks_still_fit_into_a_command_line():
    assert [len(batch) for batch in deal(dict.fromkeys(map(str, range(3000)), 1e-3))] == [1000] * 3
    assert deal({}) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("recipe", "asked"),
    [
        ("--set-resources simulate:runtime=2", ["21 cells, 42 min, 1000 MB"]),
        (
            "--groups simulate=cells --group-components cells=20",
            ["1 cells, 11 min, 1000 MB", "20 cells, 11 min, 1000 MB"],
        ),
    ],
)
def test_a_recipe_of_the_manual_asks_for_what_it_needs_and_a_refusal_is_shown(
    recipe, asked, tmp_path_factory, monkeypatch
):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests/support/cluster"))
    folder = make_folder(tmp_path_factory, "replicates: 100")
    words = ["figure2", "--profile", ROOT / "workflow/profiles/slurm", "--executor", "refusing"]
    words += ["--retries", 0, "--keep-going", "--seconds-between-status-checks", 1]
    output = snakemake(folder, *words, *recipe.split(), fails=True, cores=None).output
    assert sorted(re.findall(r"No such partition for (.*MB)", output)) == asked
