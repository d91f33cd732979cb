"""One trial in many forms. Each is read by proof, or by the advice in its refusal."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from advice import endings
from trial_files import WRITERS, content, read

from mcpmod import InputError, read_trial

END, SIZE = 8, 12
DAYS = range(1, END + 1)
START = pd.Timestamp("2024-01-02")


def simulate():
    rng = np.random.default_rng(5)
    dose = np.repeat([0, 2.5, 10, 40], SIZE)
    day = np.ceil((10 - dose / 8) * rng.weibull(2.5, len(dose))).astype(int)
    columns = {"dose": dose, "time": np.minimum(day, END), "event": 1 * (day <= END)}
    return pd.DataFrame(columns).assign(jar=np.arange(len(dose)) % 2 + 1)


TRIAL = simulate()
ROWS = TRIAL.drop(columns="jar")
RIGHT = Counter(map(tuple, ROWS.to_numpy()))
LABELS = {0: "K", 2.5: "T1", 10: "T2", 40: "T3"}
GROUP_DOSES = " ".join(f"--group-dose {label}={dose}" for dose, label in LABELS.items())


def dead(by=("dose",), days=DAYS):
    """Cumulative deaths."""
    parts = [
        TRIAL.assign(day=day, dead=TRIAL.event * (TRIAL.time <= day), n=1)
        .groupby([*by, "day"], as_index=False)[["dead", "n"]]
        .sum()
        for day in days
    ]
    return pd.concat(parts, ignore_index=True)


def new(by=("dose",)):
    table = dead(by)
    return table.assign(dead=table.dead - table.groupby(list(by)).dead.shift(fill_value=0))


def across(table, heading, by=("dose", "jar")):
    wide = table.pivot(index=[*by, "n"], columns="day", values="dead")
    return wide.rename(columns=heading.format).reset_index()


def by_dose(table, values, heading="{:g} mg/kg".format):
    wide = table.assign(value=values(table)).pivot(index="day", columns="dose", values="value")
    return wide.rename(columns=heading).reset_index()


def percent(table):
    return 100 - 100 * table.dead / table.n


def checks(going_on=False):
    rows = [
        (f"m{i}", subject.dose, day, "dead" if subject.event and day >= subject.time else "alive")
        for i, subject in TRIAL.iterrows()
        for day in DAYS
        if going_on or day <= subject.time
    ]
    return pd.DataFrame(rows, columns=["id", "dose", "day", "status"])


def dated(form, start=START, names=("Start", "End")):
    first = start + pd.to_timedelta(ROWS.index % 3 * 9, unit="D")
    last = first + pd.to_timedelta(ROWS.time.to_numpy(), unit="D")
    dates = [each.strftime(form) if form else each for each in (first, last)]
    return ROWS.drop(columns="time").assign(**dict(zip(names, dates, strict=True)))


def survivors_as(cell):
    return ROWS.assign(time=ROWS.time.astype(object).where(ROWS.event == 1, cell))[["dose", "time"]]


JARS = "dose", "jar"
FROM_0 = range(END + 1)
NUMBERED = ROWS.assign(
    Sex=TRIAL.jar.map({1: "F", 2: "M"}), N=TRIAL.groupby(list(JARS)).cumcount() + 1
)
NAMED = ROWS.assign(Mittel=np.where(ROWS.dose == 0, "Vehicle", "AB-12"))
DAY_8 = "TIME", END
# The table, the options that the user starts with, and the readings that the user chooses.
BETWEEN_INSPECTIONS = {
    "cumulative": (dead(), "", []),
    "cumulative by jar": (dead(JARS).rename(columns={"dead": "No. dead", "n": "Total"}), "", []),
    "cumulative in unnamed jars": (dead(JARS).drop(columns="jar"), "", []),
    "cumulative, shuffled": (dead(JARS).sample(frac=1, random_state=1).drop(columns="jar"), "", []),
    "cumulative by heading": (dead().rename(columns={"dead": "Cumulative deaths"}), "", []),
    "cumulative without sizes": (dead().drop(columns="n"), "", [("dead so far", "SIZE", SIZE)]),
    "cumulative in German": (
        dead().set_axis(["Dosis", "Tag", "Tote", "Eingesetzt"], axis=1),
        "--dose-column Dosis --time-column Tag",
        ["'Tote' gives the number dead so far"],
    ),
    "cumulative by sex": (dead(JARS).rename(columns={"jar": "sex"}), "", ["replicates"]),
    "cumulative until all are dead": (
        dead(JARS).query("dose < 40 or day < 8 or dead < n").rename(columns={"dead": "y"}),
        "",
        ["'y' gives the number dead so far"],
    ),
    "sizes by dose": (
        dead().drop(columns="n"),
        "--group-size 0=12 --group-size 2.5=12 --group-size 10=12 --group-size 40=12",
        [],
    ),
    "new deaths out of a total": (new(), "", []),
    "new deaths without sizes": (new().drop(columns="n"), "", [("had SIZE", "SIZE", SIZE)]),
    "alive under another heading": (
        dead(days=FROM_0).eval("vivants = n - dead").drop(columns=["dead", "n"]),
        "",
        ["the number alive"],
    ),
    "alive without time 0": (
        dead().eval("alive = n - dead").drop(columns=["dead", "n"]),
        "",
        [("each had", "SIZE", SIZE)],
    ),
    "alive in unnamed jars": (
        dead(JARS, FROM_0).eval("alive = n - dead")[["dose", "day", "alive"]],
        "",
        ["different vessels"],
    ),
    "alive with a missed inspection": (
        dead(days=[*FROM_0, 9]).eval("alive = (n - dead).where(day < 9)")[["dose", "day", "alive"]],
        "",
        ["not made"],
    ),
    "percent alive": (by_dose(dead(days=FROM_0), percent), "", [("they are", "SIZE", SIZE)]),
    "rounded percent": (by_dose(dead(days=FROM_0), percent).round(), "", [("they", "SIZE", SIZE)]),
    "percent with sizes in the headings": (
        by_dose(dead(days=FROM_0), percent, "{:g} mg (n=12)".format).round(1),
        "",
        [],
    ),
    "proportions": (
        by_dose(dead(days=FROM_0), lambda table: percent(table) / 100).round(2),
        "",
        [("they are", "SIZE", SIZE)],
    ),
    "percent dead": (
        by_dose(dead(), lambda table: 100 - percent(table)).round(1),
        "",
        [("percentage dead", "SIZE", SIZE)],
    ),
    "percent in a column": (
        dead().assign(**{"Survival (%)": percent}).drop(columns="dead"),
        "",
        ["percentage alive"],
    ),
    "cumulative by dose": (by_dose(dead(), lambda t: t.dead), "", [("so far", "SIZE", SIZE)]),
    "alive by label": (by_dose(dead(days=FROM_0), lambda t: t.n - t.dead, LABELS), GROUP_DOSES, []),
    "cumulative across": (across(dead(JARS), "Tag {}"), "", ["dead so far"]),
    "cumulative across, by heading": (across(dead(JARS), "dead_day{}"), "", []),
    "cumulative across, bare": (across(dead(JARS), "{} d"), "", ["dead so far"]),
    "cumulative across, with empty zeros": (
        across(dead(JARS), "d{}").replace({"d1": {0: ""}, "d2": {0: ""}}),
        "",
        ["dead so far"],
    ),
    "new deaths across": (across(new(JARS), "d{}").replace({"d1": {0: ""}}), "", ["previous"]),
    "alive across": (across(dead(JARS).eval("dead = n - dead"), "Alive at day {}"), "", []),
    "checks": (checks().sample(frac=1, random_state=2), "", []),
    "checks that go on": (checks(going_on=True), "", []),
    "checks as 1 and 0": (checks().replace({"status": {"dead": 1, "alive": 0}}), "", []),
    "checks with numbers that restart": (
        checks().assign(id=lambda table: table.id.str[1:].astype(int) % SIZE + 1),
        "",
        [],
    ),
    "checks under an unknown heading": (checks().rename(columns={"id": "Tier"}), "", ["it has"]),
    "checks without IDs": (checks(going_on=True).drop(columns="id"), "", ["it has"]),
    "checks, counted": (
        checks(going_on=True).drop(columns="id").value_counts().reset_index(),
        "",
        ["it has"],
    ),
    "dead and alive without time 0": (
        dead(JARS).eval("alive = n - dead").drop(columns="n"),
        "",
        [],
    ),
    "checks across": (
        checks()
        .pivot(index=["id", "dose"], columns="day", values="status")
        .add_prefix("Day ")
        .reset_index(),
        "",
        [],
    ),
}
AT_TIMES = {
    "serial numbers": (NUMBERED, "", ["one subject"]),
    "serial numbers with gaps": (NUMBERED.eval("N = N * 7 // 4"), "", ["one subject"]),
    "serial numbers, shuffled": (NUMBERED.sample(frac=1, random_state=3), "", ["one subject"]),
    "serial numbers without the sex": (NUMBERED.drop(columns="Sex"), "", ["one subject"]),
    "counts under an unknown heading": (
        ROWS.value_counts().reset_index(name="Tiere"),
        "",
        ["it is"],
    ),
    "survivors past the end": (survivors_as(999), "", [("survived", *DAY_8)]),
    "survivors without a time": (survivors_as("NA"), "", [("alive", *DAY_8)]),
    "survivors in words": (survivors_as("alive"), "", [("alive", "TIME", "'8 days'")]),
    "survivors with a plus": (survivors_as("8+"), "", []),
    "survivors with a sign": (survivors_as("> 8"), "", []),
    "survivors with a star": (survivors_as("8*"), "", ["censored"]),
    "censored without a time": (survivors_as("").assign(event=ROWS.event), "", [("alive", *DAY_8)]),
    "survivors without a time, and remarks": (
        survivors_as("").assign(remark=ROWS.event.map({0: "survived"})),
        "",
        ["is the status", "'' marks", ("alive", *DAY_8)],
    ),
    "a mark for deaths only": (ROWS.assign(event=ROWS.event.map({1: "x"})), "", ["'x' marks"]),
    "a mark for survivors only": (ROWS.assign(event=ROWS.event.map({0: "c"})), "", ["'' marks"]),
    "times under bare doses": (
        pd.DataFrame(survivors_as("8+").groupby("dose").time.agg(list).to_dict()),
        "",
        ["survival time"],
    ),
    "a sham group": (pd.concat([NAMED, NAMED[:6].assign(Mittel="Sham")]), "", ["'Sham' is not"]),
    "only the deaths": (ROWS.query("event == 1"), "--group-size 12", [("alive", *DAY_8)]),
    "a tally of the deaths": (new().query("dead > 0"), "", [("alive", *DAY_8)]),
    "a tally with survivors under an unknown heading": (
        new()
        .eval("Lebende = (n - dead.groupby(dose).transform('sum')) * (day == 8)")
        .drop(columns="n"),
        "--censored-column Lebende",
        [],
    ),
    "times by group": (
        survivors_as("8+")
        .assign(row=ROWS.index % SIZE)
        .pivot(index="row", columns="dose", values="time"),
        "",
        ["survival time"],
    ),
    "a reference drug": (
        pd.concat([NAMED, NAMED[:6].assign(Mittel="Ribavirin")]),
        "",
        ["'Ribavirin' is not"],
    ),
    "a reference drug at its dose": (
        pd.concat([NAMED, NAMED[:6].assign(Mittel="Ribavirin", dose=10)]),
        "",
        ["'Ribavirin' is not"],
    ),
    "two vehicles": (NAMED.assign(Mittel=NAMED.Mittel.mask(NAMED.index < 6, "Saline")), "", []),
    "one treatment under two names": (
        NAMED.assign(Mittel=NAMED.Mittel.mask(NAMED.index < 6, "Corn oil")),
        "",
        ["same treatment"],
    ),
    "labels": (
        ROWS.assign(dose=ROWS.dose.map(LABELS)).rename(columns={"dose": "Box"}),
        GROUP_DOSES,
        [],
    ),
    "doses written once": (ROWS.assign(dose=ROWS.dose.mask(ROWS.index % SIZE > 0)), "", []),
    "dates": (dated(None), "", []),
    "dates with dots": (dated("%d.%m.%y"), "", []),
    "American dates": (dated("%m/%d/%Y"), "", []),
    "dates with names": (dated("%d-%b-%Y"), "", []),
    "dates in German": (dated(None, names=("von", "bis")), "", ["'bis' is", "'von' is"]),
    "dates as numbers": (
        dated("%Y%m%d", names=("first", "time")),
        "",
        [("it does", "DATE", "first")],
    ),
    "dates in either order": (
        ROWS.assign(time=(START + pd.to_timedelta(ROWS.time, unit="D")).dt.strftime("%d/%m/%Y")),
        "--start 2024-01-02",
        ["8 days"],
    ),
    "a study that ends on a date": (
        ROWS.assign(time=(START + pd.to_timedelta(ROWS.time, unit="D")).where(ROWS.event == 1))[
            ["dose", "time"]
        ],
        "",
        [("one date", "DATE", "2024-01-02"), ("alive", "TIME", "2024-01-10")],
    ),
    "hours and minutes": (ROWS.assign(time=ROWS.time.map("{}:00".format)), "", ["since the start"]),
    "times of day": (ROWS.assign(time=(ROWS.time + 9).map("{}:30".format)), "--start 9:30", []),
}
FORMS = BETWEEN_INSPECTIONS | AT_TIMES
UNPROVABLE = "one treatment under two names"  # only the user knows that corn oil is the vehicle


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("name", FORMS)
def test_a_form_gives_the_trial(name, suffix, follow, tmp_path):
    table, flags, steps = FORMS[name]
    WRITERS[suffix](table, tmp_path / f"t.{suffix}")
    subjects = follow(tmp_path / f"t.{suffix}", steps, flags, is_likeliest=name != UNPROVABLE)
    assert content(subjects) == RIGHT
    if name in BETWEEN_INSPECTIONS:
        assert (subjects.last_seen == subjects.time - subjects.event).all()
        assert subjects.assumptions
    else:
        assert subjects.last_seen is None


@pytest.fixture
def text(tmp_path):
    def write(lines):
        (tmp_path / "t.txt").write_text(lines.replace("|", "\n"), encoding="utf-8")
        return tmp_path / "t.txt"

    return write


SIX = Counter({(0, 2, True): 2, (0, 4, False): 1, (5, 4, True): 1, (5, 4, False): 2})


@pytest.mark.parametrize(
    ("lines", "steps"),
    [
        ("day,control,5 mg,Cisplatin|2,1,,|2,1,,|4,0,1,|4,,0,|4,,0,|3,,,1", ["is not part"]),
        ("day,control,0 mg,High|2,1,,|2,,1,|4,0,,1|4,,,0|4,,,0", [("you know", "DOSE", 5)]),
        (
            "id,dose,time,event|a,0,2,1|b,0,2,1|c,0,4,0|a,5,4,1|b,5,4,0|d,5,4,0",
            ["different subjects"],
        ),
        ("dose,time,event,count,id|0,2,1,2,a|0,4,0,1,b|5,4,1,1,c|5,4,0,2,d", ["it counts"]),
        ("dose,time,Ende,freq|0,2,tot,2|0,4,lebt,1|5,4,tot,1|5,4,lebt,2", ["'Ende' is", "'tot'"]),
        ("dose,time,status,freq|0,2,2,2|0,4,1,1|5,4,2,1|5,4,1,2", ["'2' marks"]),
        ("dose,day,deaths,lost,n|0,2,2,0,3|5,4,1,0,3", [("alive", "TIME", 4)]),
    ],
)
def test_other_advice(lines, steps, text, follow):
    assert content(follow(text(lines), steps)) == SIX


def test_the_less_likely_reading_can_be_chosen(text, follow):
    path = text("dose,sex,day,alive|0,F,0,3|0,F,2,1|0,F,4,1|5,F,0,3|5,F,4,2|0,M,0,9|0,M,2,9")
    assert content(follow(path, ["only 'F'"], is_likeliest=False)) == SIX
    assert (
        len(
            follow(
                text("day,control,5 mg|0,100,100|2,50,80"), ["had 100"], is_likeliest=False
            ).event
        )
        == 200
    )
    assert (
        follow(
            text("dose,day,dead|0,2,3|0,4,1|5,4,4"), ["no subject is left"], is_likeliest=False
        ).event.sum()
        == 8
    )
    assert follow(
        text("dose,time|0,45000|5,46000"), ["durations"], is_likeliest=False
    ).time.tolist() == [45000, 46000]
    path = text("day,control,5 mg|1,0,1|2,1,0|3,1,1")
    assert len(follow(path, ["one subject"], is_likeliest=False).event) == 6


def test_deaths_that_fit_both_readings_are_refused_with_both_results(text, follow):
    path = text("dose,day,dead,n|0,1,0,20|0,2,1,20|0,3,2,20|5,1,2,20|5,2,3,20|5,3,6,20")
    assert follow(path, ["dead so far"]).event.sum() == 2 + 6
    assert follow(path, ["since the previous"], is_likeliest=False).event.sum() == 3 + 11


def test_counts_of_at_most_one_are_no_status(text, follow):
    path = text("dose,day,dead,total|0,1,0,9|0,2,0,9|0,3,1,9|5,1,0,9|5,2,1,9|5,3,1,9")
    assert content(follow(path, ["dead so far"])).total() == 18
    assert content(follow(path, ["a status"], is_likeliest=False)).total() == 6


def test_groups_that_are_each_seen_once(text, follow):
    subjects = follow(
        text("dose,time,y,total|0,1,1,5|0,2,0,5|5,1,2,5|5,2,4,5"), ["different group"]
    )
    assert len(subjects.event) == 20 and set(subjects.last_seen[subjects.event]) == {0}


def test_a_column_of_further_outcomes(text, follow):
    path = text("dose,day,dead,culled,lost|0,2,2,0,0|0,4,0,3,1|5,4,1,2,1")
    assert len(follow(path, ["censored"]).event) == 10
    assert len(follow(path, ["does not count"], is_likeliest=False).event) == 5
    path = text("dose,day,dead,Lebende|0,2,1,0|0,4,0,3|5,3,1,0|5,4,1,2")
    assert len(follow(path, ["it does"]).event) == 8
    assert len(follow(path, ["one subject"], is_likeliest=False).event) == 4


def test_a_count_beside_a_count_of_censored_subjects(text, follow):
    path = text("dose,day,frequency,censored|0,1,0,1|0,2,4,0|5,1,3,0|5,2,2,1")
    assert follow(path, ["counts deaths"]).event.tolist().count(True) == 9


def test_counts_that_could_be_statuses(text, follow):
    path = text("dose,day,dead,removed|0,2,1,3|0,4,0,5|5,3,1,4")
    assert len(follow(path, ["are counts"]).event) == 14
    assert len(follow(path, ["one subject"], is_likeliest=False).event) == 3


def test_a_life_table_gives_its_censored_subjects(text):
    subjects = read(text("dose,day,at risk,deaths|0,2,9,3|0,5,4,2|5,3,8,2|5,5,6,1"))
    assert content(subjects)[0, 2, False] == 2 and content(subjects)[5, 5, False] == 5


def test_survivors_at_the_end_itself(follow, tmp_path):
    ROWS.query("time < @END or event == 0")[["dose", "time"]].to_csv(
        tmp_path / "t.csv", index=False
    )
    subjects = follow(tmp_path / "t.csv", ["those at 8 survived"])
    assert (subjects.event == (subjects.time < END)).all()
    assert follow(tmp_path / "t.csv", ["no subject survived"], is_likeliest=False).event.all()


def test_an_end_that_nobody_reaches_does_not_explain_a_tie():
    with pytest.raises(InputError, match="tied at the last time"):
        read_trial(ROWS[["dose", "time"]], study_end=END + 1)


def test_a_vessel_without_deaths_may_be_empty(text):
    path = text("dose,total,d1,d2|0,5,,|3,5,1,4")
    assert content(read(path, "--outcome cumulative-deaths"))[0, 2, False] == 5


def test_intervals_that_are_open_at_the_end():
    table = pd.DataFrame({"dose": [0, 0, 5, 5], "left": [0, 4, 2, 4], "time": [2, np.inf, 4, None]})
    tidy = read_trial(table, columns={"last_seen": "left"})
    assert tidy[["time", "event"]].to_numpy().tolist() == [[2, 1], [4, 0], [4, 1], [4, 0]]


def test_a_subject_that_is_lost_stays_lost():
    table = checks(going_on=True)
    table.loc[(table.id == "m0") & (table.day >= 3), "status"] = "lost"
    assert read_trial(table).query("id == 'm0'")[["time", "event"]].to_numpy().tolist() == [[3, 0]]


def test_a_subject_that_comes_back_to_life_is_refused():
    table = checks(going_on=True)
    table.loc[0, "status"] = "dead"
    with pytest.raises(InputError, match="alive after its death, in row 1 "):
        read_trial(table)


def test_ordinary_tables_need_no_option():
    rng = np.random.default_rng(8)
    all_died = pd.DataFrame({"dose": TRIAL.dose, "time": np.ceil(30 * rng.weibull(3, len(TRIAL)))})
    assert read_trial(all_died.assign(n=SIZE, age=rng.integers(6, 9, len(TRIAL)))).event.all()
    counted = NUMBERED.drop(columns="N").value_counts(sort=False).reset_index(name="Number")
    assert len(read_trial(counted)) == len(TRIAL)
    hundred = {"day": range(5), "control": [100, 97, 91, 89, 83], "5 mg": [100, 87, 61, 43, 19]}
    assert len(read_trial(pd.DataFrame(hundred))) == 200


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outcome": "cumulative"}, "Did you mean 'cumulative-deaths'"),
        ({"group_size": 5}, "does not fit the size of its dose group"),
        ({"group_size": -1}, "a column or a whole number"),
        ({"group_size": {0: 12}}, "has a group without a size"),
        ({"group_size": {7: 12}}, "Cannot use group_size='7=12'"),
        ({"group_dose": {"high": 5}}, "No group has the labels 'high'"),
        ({"group_dose": {0: "little"}}, "Write a dose like"),
        ({"group_dose": "high"}, "Give LABEL=VALUE"),
        ({"study_end": 0}, "must be a positive number"),
        ({"study_end": "2024-01-01"}, "contains calendar dates"),
        ({"start": "yesterday"}, "Give `start` a column, or a date"),
        ({"start": "2024-01-01"}, "is before the start"),
        ({"cells": "A1:C9"}, "applies to a file"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        read_trial(ROWS, **options)


@pytest.mark.parametrize("name", FORMS)
def test_no_advice_contradicts_a_form(name, tmp_path):
    """Another reading is refused in turn, or keeps to any totals and says what it assumed."""
    table, flags, _ = FORMS[name]
    WRITERS["csv"](table, tmp_path / "t.csv")
    known = {"SIZE": SIZE, "TIME": END, "DATE": START.date(), "DOSE": 7, "VALUE": 1}
    for ending in endings(tmp_path / "t.csv", known, flags):
        if ending.subjects is None or content(ending.subjects) == RIGHT:
            continue
        assert ending.subjects.assumptions, ending.flags
        if "n" in table and not re.search("--where|--id-column none", ending.flags):
            assert len(ending.subjects.event) == len(ROWS), ending.flags
