"""Seeded random trials in every layout, with the headings and extra columns of a laboratory."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd


class Trial(NamedTuple):
    subjects: pd.DataFrame  # dose, time, event and jar
    days: np.ndarray  # of the inspections
    size: int  # of a jar

    @property
    def content(self):
        return Counter(map(tuple, self.subjects[["dose", "time", "event"]].to_numpy().tolist()))


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def random_trial(rng):
    doses = [0, *np.sort(rng.choice([0.3, 1, 2.5, 10, 40], rng.integers(1, 5), replace=False))]
    jars, size = pick(rng, 1, 1, 2, 3), pick(rng, 2, 3, 5, 8, 10, 20)
    days = np.arange(1, pick(rng, 2, 3, 4, 6, 10, 30) + 1) * pick(rng, 1, 2, 24)
    arm = np.repeat(np.arange(len(doses)), jars * size)
    scale = len(days) * pick(rng, 0.4, 0.8, 2) / (1 + arm / 2)
    inspection = np.ceil(scale * rng.weibull(2, len(arm))).astype(int)
    inspection[-1] = 1  # so that there is a death
    subjects = {
        "dose": np.array(doses)[arm],
        "time": days[np.minimum(inspection, len(days)) - 1],
        "event": 1 * (inspection <= len(days)),
        "jar": np.arange(len(arm)) // size % jars + 1,
    }
    return Trial(pd.DataFrame(subjects), days, size)


def inspections(trial, rng, from_0=False):
    """A row for each jar and day, with every kind of count."""
    rows = [
        (
            dose,
            jar,
            day,
            (each.event * (each.time <= day)).sum(),
            each.event[each.time == day].sum(),
        )
        for (dose, jar), each in trial.subjects.groupby(["dose", "jar"])
        for day in [0] * from_0 + list(trial.days)
    ]
    table = pd.DataFrame(rows, columns=["dose", "jar", "day", "cumulative", "new"])
    table = table.assign(total=trial.size, alive=trial.size - table.cumulative)
    table["left"] = table.alive * (table.day == trial.days[-1])
    table["percent"] = (100 * table.alive / trial.size).round(pick(rng, 0, 1))
    return table.sort_values(pick(rng, ["dose", "jar", "day"], ["day", "dose"]), kind="stable")


def _kept(table, rng, **headings):
    """The doses, days and jars, and these columns. One whose heading is None is left out."""
    jar = pick(rng, "replicate", "tank", "Glas", None) if table.jar.max() > 1 else None
    headings = {"dose": "dose", "jar": jar, "day": "day"} | headings
    headings = {name: heading for name, heading in headings.items() if heading and name in table}
    return table[list(headings)].rename(columns=headings)


def _with_extras(table, rng):
    count = len(table)
    extras = {
        pick(rng, "id", "No", "n", "Number", "row"): np.arange(count) + 1,
        pick(rng, "animal", "N", "Number"): table.groupby("dose").cumcount().to_numpy() + 1,
        "sex": rng.choice(["F", "M"], count),
        "weight": rng.normal(25, 2, count).round(pick(rng, 0, 1)),
        "tumour": rng.integers(0, 2, count),
        "score": rng.poisson(1, count),
        "group": np.where(table.dose == 0, "Vehicle", "AB-12"),
    }
    return table.assign(**{name: cells for name, cells in extras.items() if rng.random() < 0.2})


def statuses(trial, rng):
    heading, dead, alive = pick(
        rng,
        ("event", 1, 0),
        ("dead", 1, 0),
        ("status", 2, 1),
        ("fate", "dead", "alive"),
        ("censored", 0, 1),
        ("Ende", "tot", "lebt"),
        ("delta", 1, 0),
    )
    table = trial.subjects[["dose", "time"]].copy()
    table[heading] = trial.subjects.event.map({1: dead, 0: alive})
    return _with_extras(table, rng)


def times_only(trial, rng):
    survivor = pick(rng, "", "alive", f"{trial.days[-1]}+", trial.days[-1], 999)
    time = trial.subjects.time.astype(object).where(trial.subjects.event == 1, survivor)
    return _with_extras(trial.subjects[["dose"]].assign(time=time), rng)


def weighted(trial, rng):
    table = trial.subjects[["dose", "time", "event"]].value_counts(sort=pick(rng, True, False))
    return table.reset_index(name=pick(rng, "count", "n", "Number", "Tiere"))


def number_alive(trial, rng):
    table = inspections(trial, rng, from_0=rng.random() < 0.7)
    alive, dead = pick(rng, "alive", "Nsurv", "vivants"), pick(rng, None, None, "dead")
    counts = {"alive": alive, pick(rng, "new", "cumulative"): dead}
    return _kept(table, rng, **counts, total=pick(rng, None, "total"))


def number_dead(trial, rng):
    counts = {pick(rng, "new", "cumulative"): pick(rng, "dead", "deaths", "y")}
    return _kept(inspections(trial, rng), rng, **counts, total=pick(rng, "total", "n", "m", None))


def tally(trial, rng):
    table = inspections(trial, rng).query(pick(rng, "new + left > 0", "day > 0"))
    left, total = pick(rng, "censored", "survivors", "Rest"), pick(rng, None, None, "n")
    return _kept(table, rng, new=pick(rng, "dead", "deaths", "event"), left=left, total=total)


def by_inspection(trial, rng):
    table = inspections(trial, rng, from_0=rng.random() < 0.4)
    cells = pick(rng, "alive", "cumulative", "new")
    named = "alive {} d" if cells == "alive" else "dead_{}"
    wide = table.pivot(index=["dose", "jar", "total"], columns="day", values=cells)
    wide = wide.rename(columns=pick(rng, "day {}", "{} h", named).format).reset_index()
    return wide.drop(columns=pick(rng, [], ["total"], ["jar"]))


def by_group(trial, rng):
    if rng.random() < 0.4:
        table = trial.subjects.pivot(columns="dose", values="event").astype("Int64")
        return table.add_suffix(" mg").assign(day=trial.subjects.time).iloc[:, ::-1]
    pooled = trial.subjects.jar.max() * trial.size
    table = inspections(Trial(trial.subjects.assign(jar=1), trial.days, pooled), rng, True)
    cells = pick(rng, "alive", "cumulative", "percent")
    return table.pivot(index="day", columns="dose", values=cells).add_suffix(" mg").reset_index()


def checks(trial, rng):
    goes_on = rng.random() < 0.5
    rows = [
        (f"m{i}", subject.dose, day, "dead" if subject.event and day >= subject.time else "alive")
        for i, subject in enumerate(trial.subjects.itertuples())
        for day in trial.days
        if goes_on or day <= subject.time
    ]
    table = pd.DataFrame(rows, columns=[pick(rng, "id", "Tier"), "dose", "day", "status"])
    return table.iloc[:, pick(rng, 0, 0, 1) :]


def dates(trial, rng):
    subjects, form = trial.subjects, pick(rng, "%Y-%m-%d", "%d/%m/%Y", "%d.%m.%y", "%d %b %Y")
    start = pd.Timestamp("2024-01-02") + pd.to_timedelta(subjects.jar * 5, unit="D")
    end = start + pd.to_timedelta(subjects.time, unit="D")
    first, last = pick(rng, ("start", "end"), ("von", "bis"), ("dosed", "date of death"))
    moments = {first: start.dt.strftime(form), last: end.dt.strftime(form)}
    return subjects[["dose", "event"]].assign(**moments)


LAYOUTS = statuses, times_only, weighted, number_alive, number_dead, tally
LAYOUTS += by_inspection, by_group, checks, dates


def random_table(seed):
    """The name of a layout, a trial, and its table in that layout."""
    rng, layout = np.random.default_rng(seed), LAYOUTS[seed % len(LAYOUTS)]
    trial = random_trial(rng)
    return layout.__name__, trial, layout(trial, rng)
