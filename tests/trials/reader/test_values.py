"""Statuses, doses, times and covariates as people write them."""

import datetime
import re

import numpy as np
import pandas as pd
import pytest

from mcpmod import InputError
from mcpmod.trials.reader.cells import Percent
from mcpmod.trials.reader.subjects import ReadingOptions, read_subjects

PLAIN = {"dose": [0, 0.3, 1, 3], "time": [7, 14, 21, 28], "event": [1, 1, 0, 1]}


def subjects(role, heading, cells, **options):
    columns = {name: values for name, values in PLAIN.items() if name != role}
    return read_subjects(pd.DataFrame(columns | {heading: cells}), ReadingOptions(**options))


def status(heading, dead, alive, **options):
    return subjects("event", heading, [dead, dead, alive, dead], **options)


@pytest.mark.parametrize(
    ("heading", "dead", "alive"),
    [
        ("Status (0=dead, 1=alive)", 0, 1),
        ("Status [alive = 1; died = 0]", 0, 1),
        ("status (0: death / 1: censored)", 0, 1),
        ("Status (1 - alive, 2 - dead)", 2, 1),
        ("Status (0 dead 1 alive)", 0, 1),
        ("Status: 0=dead, 1=alive", 0, 1),
        ("Status 0=dead", 0, 1),
        ("Status dead=0 alive=1", 0, 1),
        ("Status alive=1 dead=0", 0, 1),
        ("status_0_dead", 0, 1),
        ("Event (1 if censored)", 0, 1),
        ("Event (0=event, 1=no event)", 0, 1),
        ("Event (1=relapse, 0=censored)", 1, 0),
        ("Event (2=tumour, 1=censored)", 2, 1),
        ("Fate (D=dead, A=alive)", "D", "a"),
        ("Died (1=no, 2=yes)", 2, 1),
        ("Died (yes=0, no=1)", 0, 1),
        ("Censored (1=yes, 0=no)", 0, 1),
        ("Alive (1=yes)", 0, 1),
        ("Censor (1=dead, 0=censored)", 1, 0),
        ("Status (dead/alive = 0/1)", 0, 1),
        ("Status (zero means dead)", 0, 1),
        ("Status (dead0 alive1)", 0, 1),
        ("Status (0=natural death, 1=alive)", 0, 1),
        ("Outcome: 0 is death, 1 is survival", 0, 1),
        ("Death (1 year)", 1, 0),
        ("Status (0/1)", 1, 0),
        ("Dead (Y/N)", "Y", "N"),
        ("Status (dead/alive)", "Found dead", "alive at end"),
        ("cnsr", 0, 7),
    ],
)
def test_a_legend_decides_the_coding(heading, dead, alive):
    assert status(heading, dead, alive).event.tolist() == [True, True, False, True]


@pytest.mark.parametrize(
    "heading",
    [
        "Status (0=tot, 1=lebend)",
        "Status (dead, alive = 0, 1)",
        "Status (0 tot)",
        "Status (0=found dead, 1=euthanised)",
        "Event (censored)",
        "is_alive",
        "No event",
        "Zustand 0=tot",
    ],
)
def test_an_ambiguous_coding_is_refused(heading):
    with pytest.raises(InputError, match="--event-value"):
        status(heading, 0, 1, columns={"event": heading})


def test_several_outcomes_can_be_events_and_a_missing_one_is_not_censored():
    fates = ["Found dead", "moribund", "Accident", "found  dead"]
    found = subjects("event", "fate", fates, event_value=["found dead", "Moribund"])
    assert found.event.tolist() == [True, True, False, True]
    assert "'Accident' (1 row) as censored" in found.assumptions[0]
    with pytest.raises(InputError, match="is missing in row 2"):
        status("fate", "dead", "N/A", event_value="dead")


@pytest.mark.parametrize(
    ("heading", "cells", "unit"),
    [
        ("dose", ["Vehicle", "0.3 mg/kg", "1mg/kg", "3 MG/KG"], "mg/kg"),
        ("dose", ["control (saline)", "300 µg/kg", "1 mg/kg", "3 mg/kg"], "mg/kg"),
        ("Dose (mg/L)", ["0", "0,3", "1 ug/mL", "0,003 g/l"], "mg/L"),
        ("Conc. [µM]", ["DMSO", "300 nM", "1 uM", "0.003 mM"], "µM"),
        ("dose_mg_kg", [1e-17, 0.1 + 0.2, 1, 3], "mg/kg"),
        ("Treatment", ["Placebo", "Low (0.3 mg)", "Mid (1 mg)", "High (3 mg)"], "mg"),
        ("dose", ["0 mg (control)", "0.3 mg (low)", "1 mg", "3 mg (high)"], "mg"),
        ("dose", ["0%", "0.3%", "1 %", "3%"], "%"),
        ("dose", np.float32([0, 0.3, 1, 3]), ""),
        ("dose", np.float32([0, 0.3, 1, 3]).astype(float), ""),
        ("dose", pd.array([0, 0.3, 1, 3], dtype="Float32"), ""),
        ("dose", pd.Categorical([0, 0.3, 1, 3]), ""),
    ],
)
def test_doses_with_units_words_and_rounding(heading, cells, unit):
    found = subjects("dose", heading, cells)
    assert (found.dose.tolist(), found.dose_unit) == (PLAIN["dose"], unit)


def test_a_column_of_units_is_applied():
    frame = pd.DataFrame(PLAIN | {"dose": [0, 300, 1, 3], "DOSEU": ["", "ug", "mg", "mg"]})
    frame = frame.assign(time=[1, 14, 21, 28], AVALU=["WEEKS", "DAYS", "DAYS", "DAYS"])
    found = read_subjects(frame, ReadingOptions())
    assert (found.dose.tolist(), found.time.tolist()) == (PLAIN["dose"], PLAIN["time"])
    assert (found.dose_unit, found.time_unit) == ("mg", "days")


def test_doses_within_rounding_of_the_plan_become_it():
    planned = 0, 1 / 3, 10**0.5, 1001
    cells = [0, np.float32(1 / 3), 3.16, 1000]
    found = subjects("dose", "dose", cells, planned_doses=planned)
    assert found.dose.tolist() == [*planned[:3], 1000]
    assert subjects("dose", "dose", [0, 1e-12, 2e-12, 1e-3]).dose[1] == 1e-12


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("time", pd.to_timedelta(PLAIN["time"], unit="D")),
        ("time", pd.to_timedelta(PLAIN["time"], unit="D").astype(str)),
        ("time", ["1 week", "14 d", "21 days", "Day 28"]),
        ("Time (d)", [7, "336 h", 21, 28]),
        ("time_days", PLAIN["time"]),
    ],
)
def test_times_with_units(heading, cells):
    found = subjects("time", heading, cells)
    assert (found.time.tolist(), found.time_unit) == (PLAIN["time"], "days")


def test_the_end_of_follow_up_takes_the_unit_of_the_times():
    frame = pd.DataFrame(PLAIN | {"censor_time (weeks)": 4}).rename(columns={"time": "days"})
    assert read_subjects(frame, ReadingOptions()).censor_time.tolist() == [28] * 4
    assert subjects("", "censor_time", 17520).censor_time[0] == 17520  # no date, though as large
    with pytest.raises(InputError, match="cannot be converted to a common unit"):
        subjects("", "censor_time", pd.Timedelta(days=28))


DATES = pd.date_range("2024-03-01", periods=4, freq="7D")


@pytest.mark.parametrize(
    "cells",
    [
        DATES,
        DATES.tz_localize("UTC"),
        DATES.date,
        *(DATES.strftime(form) for form in ("%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%d%b%Y", "%b %d")),
        DATES.strftime("%Y%m%d").astype(int),
        [45352, 45359, 45366, 45373],
    ],
)
def test_dates_are_never_durations(cells):
    with pytest.raises(InputError, match=r"calendar dates[\s\S]*--start DATE"):
        subjects("time", "time", cells)


@pytest.mark.parametrize(
    ("role", "cells", "message"),
    [
        ("dose", [0, "1 mg/kg", "2 mg/kg", "3 mg"], "cannot be converted to 'mg/kg' in row 3"),
        ("dose", [0, "1 mg/kg/day", "2 mg/kg/day", "3 mg/kg/week"], "cannot be converted"),
        ("dose", [0, "1 mg", "2 mg", "positive control"], "is not a number in row 3"),
        ("dose", [0, "1-2 mg", "3 mg", "4 mg"], "is not a number in row 1"),
        ("dose", [0, "<1 mg", "3 mg", "4 mg"], "is not a number in row 1"),
        ("dose", [0, "1 mg + 2 mg", "3 mg", "4 mg"], "cannot be converted"),
        ("dose", [0, "5 x 10 mg", "5 x 20 mg", "5 x 30 mg"], "cannot be converted"),
        ("dose", [0, "1x104", "1x105", "1x106"], "is not a number in 3 rows"),
        (
            "dose",
            pd.Series([0, Percent(1.5), 0.03, Percent(5)], dtype=object),
            "among percentages in row 2",
        ),
        ("dose", [0, -1, 3, 4], "is negative"),
        ("time", ["1 month", "14 days", "21 days", "28 days"], "cannot be converted"),
        ("time", [7, "14+", 21, 28], "marks an event as censored in row 1"),
        ("time", [datetime.time(8, 30)] * 4, "times of day"),
        ("time", pd.array([7, 14, None, 28], dtype="Int64"), "is missing in row 2"),
        ("time", pd.to_timedelta([7, 14, None, 28], unit="D"), "is missing in row 2"),
    ],
)
def test_values_that_cannot_be_read_are_refused(role, cells, message):
    with pytest.raises(InputError, match=re.escape(message)):
        subjects(role, role, cells)


def covariate(cells):
    return subjects("", "Weight", cells, covariates=("weight",)).covariates["Weight"]


def test_covariates_are_numbers_or_categories():
    for cells in [20.5, 21, 22, 23], ["20,5", "21", "22", "23"], ["20.5 g", "21 g", "22g", "23 g"]:
        assert covariate(cells).tolist() == [20.5, 21, 22, 23]
    assert list(covariate(["M", "F ", "M", "F"]).cat.categories) == ["F", "M"]
    ordered = pd.Categorical(["low", "high", "low", "high"], ["low", "mid", "high"])
    assert list(covariate(ordered).cat.categories) == ["low", "high"]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([20, 21, "heavy", 23], "'Weight' is not a number in row 2"),
        (["F", "M", "NA", "F"], "'Weight' is missing in row 2"),
        ([20, 21, np.nan, 23], "'Weight' is missing in row 2"),
        (DATES, "calendar dates"),
    ],
)
def test_a_covariate_with_gaps_or_stray_words_is_refused(cells, message):
    with pytest.raises(InputError, match=message):
        covariate(cells)
