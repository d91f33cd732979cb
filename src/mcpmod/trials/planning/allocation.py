"""The randomisation list of a plan."""

import secrets
from pathlib import Path

import numpy as np
import pandas as pd

from mcpmod.trials.planning.result import PlanResult
from mcpmod.trials.presentation.paths import check_new_name
from mcpmod.trials.reader.layouts.tidy import as_csv
from mcpmod.trials.settings.design import check_count


def allocation_list(plan: PlanResult, seed: int | None) -> pd.DataFrame:
    """A row for each subject, with empty cells for what the trial will record."""
    seed = 10**9 + secrets.randbelow(9 * 10**9) if seed is None else seed  # a spreadsheet shows it
    check_count("seed", seed, 0, 2**63)
    assumed, sizes, features = plan.assumed, np.array(plan.arm_sizes), plan.assumed.study.features
    number, cage_size = np.arange(sizes.sum()), features.cage_size or 1
    # NumPy keeps the raw stream of a bit generator the same in every release.
    keys = np.random.PCG64(int(seed)).random_raw(len(number) // cage_size)
    columns: dict[str, object] = {"id": number + 1}
    if features.litter_sd is not None:
        columns["block"] = number // len(sizes) + 1
        arm = np.argsort(keys.reshape(-1, len(sizes)), axis=1).ravel()
    else:
        arm_of_unit = np.repeat(range(len(sizes)), sizes // cage_size)[np.argsort(keys)]
        arm = np.repeat(arm_of_unit, cage_size)
    if features.cage_size is not None:
        columns["cluster"] = number // cage_size + 1
    columns |= {"dose": np.array(assumed.study.doses)[arm], "time": np.nan, "event": np.nan}
    if isinstance(assumed.rule.time, tuple) and assumed.rule.stated().keys() == {"time"}:
        columns["censor_time"] = np.array(assumed.rule.time)[arm]
    named = assumed.describe().get("columns", {})
    headings = {"block": "litter", "cluster": "cage"}
    headings |= {role: name for role, name in named.items() if str(name).lower() != "none"}
    frame = pd.DataFrame(columns).rename(columns=headings)
    frame = frame.assign(**dict.fromkeys(assumed.covariates, np.nan), seed=int(seed))
    frame.attrs["seed"] = int(seed)
    return frame


def save_list(frame: pd.DataFrame, path: str | Path) -> None:
    """Write a new file. One that has appeared while the plan was simulated stays as it is."""
    check_new_name("allocation list", path)
    text = as_csv(frame)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with open(path, "xb") as file:
        file.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))  # for Excel
