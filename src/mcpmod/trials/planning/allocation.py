"""The randomisation list of a plan."""

import secrets
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcpmod.arrays import Ints
from mcpmod.errors import InputError
from mcpmod.files import replacing
from mcpmod.trials.planning.result import PlanResult
from mcpmod.trials.presentation.paths import check_new_name
from mcpmod.trials.reader.layouts.tidy import as_csv
from mcpmod.trials.settings.design import check_count
from mcpmod.trials.settings.list_columns import clashes, heading_of, list_headings


def allocation_list(plan: PlanResult, seed: int | None) -> pd.DataFrame:
    """A row for each subject, with empty cells for what the trial will record."""
    seed = 10**9 + secrets.randbelow(9 * 10**9) if seed is None else seed  # a spreadsheet shows it
    check_count("seed", seed, 0, 2**63)
    assumed, written = plan.assumed, plan.assumed.describe()
    headings = {"id": heading_of("id", written), **list_headings(written), "seed": "seed"}
    if problems := clashes(headings, assumed.design):
        raise InputError(f"The allocation list cannot be made. {' '.join(problems)}")
    arm = _draw_arms(plan, int(seed))
    number = np.arange(len(arm))
    values: dict[str, Any] = {
        "id": number + 1,
        "block": number // len(plan.arm_sizes) + 1,
        "cluster": number // (assumed.study.features.cage_size or 1) + 1,
        "dose": np.array(assumed.study.doses)[arm],
        "seed": int(seed),
    }
    if "censor_time" in headings:
        values["censor_time"] = np.array(assumed.rule.time)[arm]
    frame = pd.DataFrame({name: values.get(role, np.nan) for role, name in headings.items()})
    for position, (heading, levels) in enumerate(_strata(plan).items(), start=1):
        frame.insert(position, heading, levels)
    for heading in assumed.covariates:
        frame.insert(len(frame.columns) - 1, heading, np.nan)
    frame.attrs["seed"] = int(seed)
    return frame


def _draw_arms(plan: PlanResult, seed: int) -> Ints:
    """Each subject's arm. The list is in order of strata, and then of litters or cages."""
    sizes, features = np.array(plan.arm_sizes), plan.assumed.study.features
    cage_size = features.cage_size or 1
    blocks = sizes[0] if features.litter_sd is not None else features.strata or 1
    arms_of_block = np.repeat(range(len(sizes)), sizes // (blocks * cage_size))
    # NumPy keeps the raw stream of a bit generator the same in every release.
    keys = np.random.PCG64(seed).random_raw((blocks, len(arms_of_block)))
    return np.repeat(arms_of_block[np.argsort(keys, axis=1, kind="stable")], cage_size)


def _strata(plan: PlanResult) -> dict[str, list[str]]:
    """By heading, each subject's level."""
    strata = plan.assumed.design.strata
    combinations = list(product(*strata.values()))
    subjects = sum(plan.arm_sizes) // len(combinations)
    return {
        heading: [levels[factor] for levels in combinations for _ in range(subjects)]
        for factor, heading in enumerate(strata)
    }


def save_list(frame: pd.DataFrame, path: str | Path) -> None:
    """Write a new file, whole or not at all. One that has appeared meanwhile stays as it is."""
    check_new_name("allocation list", path)
    text = as_csv(frame)
    with replacing(path, must_be_new=True) as partial:
        partial.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))  # for Excel
