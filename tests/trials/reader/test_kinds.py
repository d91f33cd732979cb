"""Other tables of the kinds in tests/data/cases, with other headings, values and orders."""

import datetime
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from advice import OFFER
from trial_files import WRITERS, content, read

from mcpmod import InputError, analyze_trial, plan_trial, read_trial

ROWS = pd.DataFrame(
    {
        "dose": np.repeat([0, 5, 20], 4),
        "time": [3, 5, 6, 12, 4, 7, 9, 12, 8, 11, 12, 12],
        "event": [1, 1, 1, 0, 1, 1, 1, 0, 1, 1, 0, 0],
    }
)
RIGHT = Counter(map(tuple, ROWS.to_numpy()))
OTHERS = pd.DataFrame({"dose": 0, "time": [10, 11, 2], "event": 1})


@pytest.fixture
def saved(tmp_path):
    def save(table, suffix="csv"):
        WRITERS[suffix](table, tmp_path / f"t.{suffix}")
        return tmp_path / f"t.{suffix}"

    return save


def codes(subjects):
    return {note.code for note in subjects.notes}


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("heading", "usual", "marked"),
    [("pos_ctrl", 0, 1), ("Cisplatin", "no", "yes"), ("PC", None, "x"), ("series", True, False)],
)
def test_a_flag_that_splits_the_control(heading, usual, marked, suffix, saved, follow):
    table = pd.concat([ROWS.assign(**{heading: usual}), OTHERS.assign(**{heading: marked})])
    assert content(follow(saved(table, suffix), ["another treatment"])) == RIGHT
    assert len(follow(saved(table, suffix), ["the same"], is_likeliest=False).event) == 15


def test_a_flagged_reference_may_have_a_dose(saved, follow):
    table = pd.concat([ROWS.assign(reference=0), OTHERS.assign(dose=5, reference=1)])
    assert content(follow(saved(table), ["another treatment"])) == RIGHT


def test_a_flag_at_every_dose_is_no_treatment(saved):
    assert content(read(saved(ROWS.assign(tumour=[0, 1] * 6)))) == RIGHT


@pytest.mark.parametrize("label", ["OD={}", "x_{}", "MOI {} live", "{}-fold"])
def test_a_label_that_restates_the_dose(label, saved):
    labels = ROWS.dose.map(label.format).where(ROWS.dose > 0, "mock")
    assert content(read(saved(ROWS.assign(treatment=labels)))) == RIGHT


def test_a_group_is_left_out_by_its_label(saved, follow):
    labels = ROWS.assign(dose=ROWS.dose.map({0: "Vehicle", 5: "5 mg", 20: "20 mg"}))
    table = pd.concat([OTHERS.assign(dose="Naive"), labels])
    assert content(follow(saved(table), ["Naive=none"])) == RIGHT
    assert len(read_trial(table, group_dose={"naive": None})) == len(ROWS)
    with pytest.raises(InputError, match="No group has the label 'Sham'"):
        read_trial(table, group_dose={"Sham": "none"})


def test_columns_of_groups_without_any_dose(saved, follow):
    wide = ROWS.pivot(columns="dose", values="event").set_axis(["PBS", "Low", "High"], axis=1)
    steps = [("you know", "DOSE", 5, "DOSE", 20)]
    assert content(follow(saved(wide.assign(dpi=ROWS.time)), steps)) == RIGHT


@pytest.mark.parametrize(
    "heading", ["dpi", "Days Post-Infection", "SurvDays", "Age at death", "hours after dosing"]
)
def test_headings_of_times(heading, saved):
    assert content(read(saved(ROWS.rename(columns={"time": heading})))) == RIGHT


def test_dates_are_preferred_to_an_age_at_death(saved):
    end = pd.Timestamp("2024-01-20") + pd.to_timedelta(ROWS.time, unit="D")
    dated = {"start date": "2024-01-20", "end date": end, "age at death": ROWS.time + 56}
    assert content(read(saved(ROWS.drop(columns="time").assign(**dated)))) == RIGHT


def test_unknown_headings_are_offered(saved, follow):
    table = ROWS.set_axis(["Menge", "Tage", "event"], axis=1).assign(cage=[1, 2, 3] * 4)
    assert content(follow(saved(table), ["--dose-column Menge", "--time-column Tage"])) == RIGHT


def test_a_repeated_heading_is_named_by_its_letter(saved, follow):
    table = ROWS.assign(other=ROWS.time + 1).set_axis(["dose", "time", "event", "time"], axis=1)
    assert content(follow(saved(table), ["--time-column B"])) == RIGHT
    with pytest.raises(InputError, match=r"'time' \(B\), 'time' \(D\)"):
        read(saved(table), "--time-column time")


def test_a_time_of_zero_can_be_left_out(saved, follow):
    table = pd.concat([ROWS, OTHERS[:1].assign(time=0)])
    assert content(follow(saved(table), ["never entered"])) == RIGHT


# Dates and times of day.

MOMENTS = pd.Timestamp("2024-03-30 21:15") + pd.to_timedelta(ROWS.time * 3, unit="h")
HOURS = Counter(map(tuple, ROWS.assign(time=ROWS.time * 3).to_numpy()))


@pytest.mark.parametrize(
    ("suffix", "date", "clock"),
    [
        ("csv", MOMENTS.dt.strftime("%d.%m.%Y"), MOMENTS.dt.strftime("%H:%M")),
        ("csv", MOMENTS.dt.strftime("%m/%d/%Y"), MOMENTS.dt.strftime("%I:%M %p")),
        ("xlsx", MOMENTS.dt.normalize(), MOMENTS.dt.time),
    ],
)
def test_a_date_beside_its_time_of_day(suffix, date, clock, saved):
    table = ROWS.assign(time=clock, Datum=date)
    assert content(read(saved(table, suffix), "--start '2024-03-30 21:15'")) == HOURS
    with pytest.raises(InputError, match="'Datum'"):
        read(saved(table, suffix), "--start 21:15")


def test_a_start_and_an_end_in_two_columns_each():
    halves = {"start date": "2024-03-30", "start time": "21:15"}
    halves |= {"end date": MOMENTS.dt.date, "end time": MOMENTS.dt.time}
    tidy = read_trial(ROWS.drop(columns="time").assign(**halves))
    assert np.allclose(tidy.time * 24, ROWS.time * 3) and tidy.time_unit[0] == "days"


def test_times_of_day_beside_the_number_of_the_day(saved):
    table = ROWS.assign(time=MOMENTS.dt.strftime("%H:%M"), day=MOMENTS.dt.day_of_year - 90)
    with pytest.raises(InputError, match="whose days are in 'day'"):
        read(saved(table), "--start 0:00")


ZONED = (MOMENTS.dt.tz_localize("UTC") - datetime.timedelta(hours=1)).dt.tz_convert(
    datetime.timezone(datetime.timedelta(hours=2))
)


@pytest.mark.parametrize(
    "ends",
    [ZONED, ZONED.dt.strftime("%Y-%m-%d %H:%M UTC+2"), ZONED.dt.tz_convert("UTC").astype(str)],
)
def test_time_zones(ends):
    tidy = read_trial(ROWS.assign(time=ends), start="2024-03-30T21:15+01:00")
    assert np.allclose(tidy.time * 24, ROWS.time * 3)


# Units.


@pytest.mark.parametrize(
    ("heading", "low", "high", "doses"),
    [
        ("dose (kg/ha)", "5", "0.02 Mg/ha", [0, 5, 20]),
        ("dose", "500 kGy", "2 MGy", [0, 500, 2000]),
        ("dose", "5 mg/kg", "20 Mg/kg", [0, 5, 20]),
        ("dose", "500 MG/KG", "2 G/KG", [0, 0.5, 2]),
    ],
)
def test_a_capital_m(heading, low, high, doses):
    table = ROWS.assign(dose=ROWS.dose.map({0: "0", 5: low, 20: high}))
    assert sorted(set(read_trial(table.rename(columns={"dose": heading})).dose)) == doses


@pytest.mark.parametrize(("low", "high"), [("5 mU", "2 MU"), ("500 g", "2 Mg"), ("5 mBq", "2 MBq")])
def test_a_capital_m_that_could_be_either(low, high):
    with pytest.raises(InputError, match="mega or milli"):
        read_trial(ROWS.assign(dose=ROWS.dose.map({0: "0", 5: low, 20: high})))


# Counts.


def inspected(days=(4, 8, 12)):
    """A row for each dose and day."""
    rows = [
        (
            dose,
            day,
            (arm.event * (arm.time <= day)).sum(),
            arm.event[arm.time.between(day - 3, day)].sum(),
        )
        for dose, arm in ROWS.groupby("dose")
        for day in days
    ]
    table = pd.DataFrame(rows, columns=["dose", "day", "so_far", "new"])
    return table.assign(left=4 - table.so_far, total=4)


def across(table, **stems):
    parts = [
        table.pivot(index=["dose", "total"], columns="day", values=name).rename(columns=stem.format)
        for name, stem in stems.items()
    ]
    return pd.concat(parts, axis=1).reset_index()


@pytest.mark.parametrize("deaths", ["so_far", "new"])
@pytest.mark.parametrize("stems", [("Dead day {}", "Alive day {}"), ("morts {} d", "vivants {} d")])
def test_the_dead_and_the_alive_at_each_inspection_must_add_up(deaths, stems):
    table = inspected()
    table = pd.concat([table, table.assign(dose=table.dose + 100)], ignore_index=True)
    tidy = read_trial(across(table, **{deaths: stems[0]}, left=stems[1]))
    assert (len(tidy), tidy.event.sum()) == (24, 16)
    table.loc[5, "left"] = 0
    with pytest.raises(InputError, match="in row 1 "):
        read_trial(across(table, **{deaths: stems[0]}, left=stems[1]))


@pytest.mark.parametrize(
    ("column", "outcome"), [("left", "alive"), ("so_far", "cumulative-deaths")]
)
def test_counts_under_unknown_headings_must_add_up(column, outcome):
    table, options = (
        inspected().drop(columns="new"),
        {"columns": {"event": column}, "outcome": outcome},
    )
    assert read_trial(table, **options).event.sum() == 8
    table.loc[5, "left"] = 0
    with pytest.raises(InputError, match=r"does not add up .* in row 5 "):
        read_trial(table, **options)


def test_several_sets_of_counts_are_not_chosen_by_their_order(saved, follow):
    table = inspected().assign(female=lambda each: each.new // 2)
    file = saved(across(table, female="female_{}", new="all_{}"))
    assert follow(file, ["'all_4'", "new-deaths"]).event.sum() == 8


@pytest.mark.parametrize(
    "form", ["Day {} (5/1{})", "1{1}-May d{0}", "{} d Mon 1{}.05.", "day {} 1{}:30"]
)
def test_a_heading_with_a_day_and_its_date(form):
    wide = across(inspected(), left="{}")
    wide.columns = ["dose", "n", *(form.format(day, day // 4) for day in (4, 8, 12))]
    tidy = read_trial(wide.assign(time="9:15"), outcome="alive")
    assert tidy.event.sum() == 8 and set(tidy.time) == {4, 8, 12}


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_an_empty_corner_above_the_times(suffix, saved, follow):
    table = inspected((0, 4, 8, 10, 12)).pivot(index="day", columns="dose", values="left")
    table = table.rename(columns=str).rename_axis("").reset_index()
    assert follow(saved(table, suffix), ["--time-column A"]).event.sum() == 8


def test_a_row_number_is_never_offered(saved):
    table = inspected()[["dose", "day", "so_far", "total"]].assign(X=range(1, 10))
    with pytest.raises(InputError) as refusal:
        read(saved(table))
    assert all("--event-column so_far" in offer[0] for offer in OFFER.findall(str(refusal.value)))


@pytest.mark.parametrize("heading", ["previous check", "vorher", "L"])
def test_a_last_inspection_under_any_heading_gets_a_hint(heading, saved):
    seen = ROWS.time - ROWS.event * np.tile([1, 2], 6)
    assert "may_be_last_seen" in codes(read(saved(ROWS.assign(**{heading: seen}))))


# Delayed entry.

AGES = ROWS.assign(entry=ROWS.dose * 7 + 56, time=ROWS.time + ROWS.dose * 7 + 56)
QUICK = {"permutations": 0, "draws": 100}


@pytest.mark.parametrize("heading", ["entry", "tstart", "Age at start (days)", "age_at_first_dose"])
def test_delayed_entry_is_refused_for_an_analysis(heading):
    table = AGES.rename(columns={"entry": heading})
    assert heading in " ".join(read_trial(table).attrs["assumptions"])
    for data in table, read_trial(table):
        with pytest.raises(InputError, match=r"delayed entry.*\n.*start=.*\n.*ignore="):
            analyze_trial(data, **QUICK)
    assert read_trial(table, start=heading).time.tolist() == ROWS.time.tolist()
    assert read_trial(table, ignore=heading).attrs["assumptions"] == []


def test_a_pilot_with_delayed_entry_is_refused():
    design = {"doses": [0, 5], "censoring": 0, "max_effect": {"time_ratio": 3}}
    with pytest.raises(InputError, match="delayed entry"):
        plan_trial(design, pilot=AGES)


def test_an_entry_in_another_unit_is_converted():
    table = AGES.assign(entry=AGES.entry / 7).set_axis(
        ["dose", "days", "event", "entry (wk)"], axis=1
    )
    assert read_trial(table, start="entry (wk)").time.tolist() == ROWS.time.tolist()


def test_an_age_that_is_a_covariate_is_no_entry():
    table = ROWS.assign(time=ROWS.time + 100, age=[50, 60, 70, 65] * 3)
    assert read_trial(table).attrs["assumptions"] == []
