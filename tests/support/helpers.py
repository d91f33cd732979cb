"""Data and settings that several test files use."""

import json
from pathlib import Path

import numpy as np

from mcpmod.reference import paper
from mcpmod.studies.grid import parts
from mcpmod.studies.settings.config import load_config
from mcpmod.trials.validation.extension import VALIDATION

ROOT = Path(__file__).parents[2]
CONFIG = ROOT / "config.yaml"
PUBLISHED = ROOT / "results/published"
STRATEGIES = ["MLE", "MLE2", "BCE", "BCE2", "Firth"]
DOSES = [0, 5, 25, 50, 100]
CANDIDATES = load_config([CONFIG]).describe()["studies"]["paper"]["candidates"]
DELTA = np.log(2) / 2


def r_values(name):
    return json.loads((ROOT / "tests/data/r" / f"{name}.json").read_text())


def one_hot(dose):
    return (np.asarray(dose)[:, None] == np.unique(dose)).astype(float)


def as_data(x, time, event, limit=np.inf):
    """A sample as the reference takes it."""
    return paper.Data(x, np.log(time), event, np.log(limit))


def weibull_sample(seed, n=40, p=3, sigma=0.7, censored=0.3):
    """A regression with an intercept under type I censoring, as (x, time, event, limit)."""
    rng = np.random.default_rng(seed)
    x = np.column_stack([np.ones(n), rng.normal(size=(n, p - 1))])
    time = np.exp(x @ rng.normal(scale=0.5, size=p)) * rng.exponential(size=n) ** sigma
    limit = np.quantile(time, 1 - censored)
    return x, np.minimum(time, limit), time <= limit, limit


def whole_config(overrides=None):
    """The default config with overrides, as the workflow reads it: with its validation studies."""
    return load_config([CONFIG], overrides, [VALIDATION.section])


def whole_parts(config):
    yield from parts(config)
    for study in config.added["validation"].values():
        yield from VALIDATION.parts(study, config.seed)


def find_entry(overrides=None, tags=None, **labels):
    """The first entry of the default config, with overrides, that has these tags and labels."""
    return next(
        entry
        for part in whole_parts(whole_config(overrides))
        if (tags or {}).items() <= part.tags.items()
        for entry in part.entries
        if labels.items() <= entry.labels.items()
    )


def dose_entry(scenario, n, censoring, calibrated=False, **settings):
    """One cell of the paper's study with some settings changed."""
    paper = {"n_per_dose": [n], "censoring": [censoring]} | settings
    overrides = {
        "studies": {"paper": paper} | dict.fromkeys(["table1", "permutation", "attribution"])
    }
    return find_entry(overrides, {"calibrated": calibrated}, scenario=scenario)


def measures(entry, count):
    """An entry's measures from one segment, by (strategy, measure) and any further labels."""
    tallies = [cell.simulate(0, count) for cell in entry.cells]
    rows = entry.measures(entry.cells, tallies, **entry.options)
    return {(row["strategy"], name, *list(row.values())[1:]): value for row, name, value in rows}
