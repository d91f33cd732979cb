"""A user's program for release 0.3.0. It calls every function, argument and flag that is new there.

The programs for 0.1.0 and 0.2.0 call the older ones. `python program.py > values.json`, run with
release 0.3.0, made the values that the tests expect. That release also wrote tidy.csv, with
`mcpmod read`, and list.csv, with `mcpmod plan`. All the data are simulated or invented.
"""

import contextlib
import io
import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import mcpmod
from mcpmod.cli import main

HERE = Path(__file__).parent
TRIAL = pd.read_csv(HERE.parent / "0.2.0/trial.csv")
PLAIN = TRIAL[["dose", "time", "event"]]
FEW = {"permutations": 499, "draws": 200, "seed": 3}
CAGES = {
    "doses": [0, 10, 100],
    "censoring": {"time": 60},
    "control_median": 24,
    "control_sd": 8,
    "cage_size": 3,
    "cage_correlation": 0.2,
    "max_effect": {"time_ratio": 1.8},
    "delta": {"time_ratio": 1.25},
    "candidates": [{"shape": "linear"}],
    "test": "rank",
    "model": "weibull",
}
LITTERS = {key: value for key, value in CAGES.items() if not key.startswith(("cage", "control"))}
LITTERS |= {"control_survival": {20: 0.7, 40: 0.1}, "litter_sd": 0.1, "inspect_every": 5}
COUNTS = pd.DataFrame(
    {
        "group": np.repeat(["none", "low", "high"], 3),
        "day": [7, 14, 21] * 3,
        "left": [8, 4, 1, 9, 6, 4, 10, 9, 7],
    }
)
DATES = pd.DataFrame(
    {
        "dose": [0, 0, 0, 5, 5, 5],
        "died": ["03/04/24", "05/04/24", "09/04/24", "08/04/24", "11/04/24", ""],
    }
)


def table(frame):
    return None if frame is None else frame.reset_index().to_dict("list")


def command(*words):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
        status = main(list(map(str, words)))
    assert status == 0, words
    return printed.getvalue()


def library():
    doses, effects, cov = [5, 25, 50, 100], [-0.2, -0.7, -1.1, -1.2], 0.1 * np.eye(4) + 0.1
    candidates = [{"shape": "linear"}, {"shape": "emax", "ed50": 25}]
    options = {"direction": "decreasing", "delta": 0.7, "placebo_adjusted": True}
    result = mcpmod.mcp_mod(doses, effects, cov, candidates, **options)
    return {"table": table(result.table), "predicted": result.effective_dose(fraction=0.9)}


def readings(folder):
    of_counts = {
        "columns": {"dose": "group", "time": "day", "event": "left"},
        "outcome": "alive",
        "group_size": 10,
        "group_dose": {"none": 0, "low": 2.5, "high": 10},
    }
    of_dates = {"start": "01/04/24", "study_end": "12/04/24", "date_order": "dmy"}
    of_dates["columns"] = {"time": "died", "event": "none"}
    with pd.ExcelWriter(folder / "book.xlsx") as book:
        COUNTS.to_excel(book, sheet_name="counts", index=False)
        PLAIN.to_excel(book, sheet_name="mice", index=False, startrow=2)
    PLAIN.to_csv(folder / "wide.txt", index=False, sep=";", decimal=",", encoding="utf-16")
    found = {
        "counts": mcpmod.read_trial(COUNTS, **of_counts),
        "by design": mcpmod.read_trial(path=COUNTS, design=of_counts),
        "dates": mcpmod.read_trial(DATES, **of_dates),
        "cells": mcpmod.read_trial(folder / "book.xlsx", sheet="mice", cells="A3:C23"),
        "text": mcpmod.read_trial(
            folder / "wide.txt", encoding="utf-16", decimal=",", event_value=1, where="dose!=10"
        ),
        "stored": mcpmod.read_trial(HERE / "tidy.csv"),
    }
    values = {name: [table(frame), sorted(frame.attrs)] for name, frame in found.items()}
    flags = "--sheet counts --dose-column group --time-column day --event-column left "
    flags += "--outcome alive --group-size 10 --censored-column none "
    flags += "--group-dose none=0 --group-dose low=2.5 --group-dose high=10"
    command("read", folder / "book.xlsx", *flags.split(), "--output", folder / "counts.csv")
    DATES.to_csv(folder / "dates.csv", index=False)
    (folder / "dates.yaml").write_text(json.dumps({"columns": of_dates["columns"]}))
    flags = "--start 01/04/24 --study-end 12/04/24 --date-order dmy --cells A1:B7".split()
    flags += ["--design", folder / "dates.yaml", "--output", folder / "tidy.csv"]
    command("read", folder / "dates.csv", *flags)
    return values | {name: table(pd.read_csv(folder / name)) for name in ("counts.csv", "tidy.csv")}


def analysed(data, design=None, **options):
    analysis = mcpmod.analyze_trial(data, design, **FEW | options)
    found, logrank = analysis.conclusion, analysis.logrank
    return {
        "test": [found.test, found.exact, found.p, found.signal, found.selected],
        "model": [found.model, found.sigma],
        "estimates": table(found.estimates),
        "covariates": table(found.covariates),
        "med": [found.med, found.med_place, found.med_interval],
        "curve": None if found.curve is None else list(found.curve),
        "kaplan_meier": table(analysis.kaplan_meier),
        "logrank": logrank and [logrank.chi2, logrank.df, logrank.p, logrank.trend_p],
        "comparisons": table(analysis.comparisons),
        "models": table(analysis.models),
        "forms": [type(analysis.assumptions).__name__, dict.fromkeys(analysis.to_dict())],
    }


def analyses(folder):
    filled = pd.read_csv(HERE / "list.csv")
    rng = np.random.default_rng(1)
    time = 20 * (1 + filled.dose / 80) * rng.weibull(3, len(filled))
    filled.assign(time=time.round(1), event=1).to_csv(folder / "filled.csv", index=False)
    flags = "--test rank --model lognormal --permutations 499 --draws 200 --json".split()
    printed = json.loads(command("analyze", HERE / "tidy.csv", *flags))
    return {
        "default": analysed(PLAIN),
        "stored tidy table": analysed(HERE / "tidy.csv", {"covariates": ["sex"]}),
        "stored list": analysed(folder / "filled.csv", CAGES),
        "flags": {key: printed["conclusion"][key] for key in ("test", "p", "model", "estimates")},
    }


def plans(folder):
    (folder / "cages.yaml").write_text(json.dumps(CAGES))
    flags = ["--n-per-dose", 9, "--seed", 7, "--allocation-list", folder / "list.csv", "--json"]
    printed = json.loads(command("plan", folder / "cages.yaml", *flags))
    plan = mcpmod.plan_trial(LITTERS, n_per_dose=3)
    return {
        "cages": {key: printed[key] for key in ("n_per_dose", "cages", "control", "power")},
        "the stored list": (folder / "list.csv").read_bytes() == (HERE / "list.csv").read_bytes(),
        "litters": [plan.cages, plan.to_dict()["control"], table(plan.allocation_list(seed=4))],
    }


def replays():
    cells = [
        ("other time_ratio=1.2 sigma=0.5", "emax", "time=9", False),
        ("other time_ratio=2 sigma=0.3", "emax", "time=9", True),
        ("wrong", "flat", "time=12", False),
        ("wrong", "cured", "time=12", True),
    ]
    values = {}
    for source in ("run/config.yaml", "run/results/provenance.json"):
        for study, scenario, rule, null in cells:
            cell = {"study": study, "scenario": scenario, "censoring": rule, "n_per_dose": 6}
            frame = mcpmod.replay_trial(HERE / source, trial=99, calibration=null, **cell)
            values[f"{source} {study} {scenario}"] = table(frame)
    for study, rule in ("table1", 0.25), ("long_follow_up survivors=0.1", {"time": 16}):
        cell = {"study": study, "scenario": "emax", "censoring": rule, "n_per_dose": 5}
        values[study] = table(mcpmod.replay_trial(HERE / "config.yaml", trial=9_999, **cell))
    return values


PARTS = {
    "mcp_mod": lambda _folder: library(),
    "read_trial": readings,
    "analyze_trial": analyses,
    "plans as run": plans,
    "replay_trial": lambda _folder: replays(),
}


def run():
    """All the values, as JSON."""
    with tempfile.TemporaryDirectory() as folder:
        return json.dumps({name: part(Path(folder)) for name, part in PARTS.items()})


if __name__ == "__main__":
    print(run())
