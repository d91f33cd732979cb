"""Every layout gives the subjects of the tidy table, or a message with the cause and the fix."""

import io
import re
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from trial_files import WRITERS, content, notes, read

from mcpmod import InputError, read_trial
from mcpmod.trials.reader import layouts
from mcpmod.trials.reader.layouts import stacking
from mcpmod.trials.reader.subjects import ReadingOptions, read_subjects

CASES = ROOT / "tests/data/cases"
END = 12


def random_trial(seed):
    """Daily inspections until day 12, with two cages at each dose."""
    rng = np.random.default_rng(seed)
    doses = [0, *np.sort(rng.choice([0.1, 0.3, 2.5, 10, 40], rng.integers(1, 5), replace=False))]
    dose = np.repeat(doses, rng.integers(6, 14, len(doses)))
    day = np.ceil(9 * rng.weibull(2, len(dose))).astype(int)
    cage = rng.choice(["A", "B"], len(dose))
    columns = {"dose": dose, "time": np.minimum(day, END), "event": 1 * (day <= END), "cage": cage}
    return pd.DataFrame(columns).sample(frac=1, random_state=seed, ignore_index=True)


def in_words(trial):
    dose = [f"{dose:g} mg/kg" if dose else "Vehicle" for dose in trial.dose]
    status = trial.event.map({1: "dead", 0: "alive"})
    return pd.DataFrame({"group": dose, "days": trial.time, "fate": status, "cage": trial.cage})


def counts(trial):
    return trial.value_counts().reset_index(name="freq")


def tally(trial):
    both = trial.assign(deaths=trial.event, censored=1 - trial.event).drop(columns="event")
    return both.groupby(["dose", "cage", "time"], as_index=False).sum()


def adtte(trial):
    reason = (1 - trial.event) * (1 + trial.index % 3)
    ids = [f"S-{i}" for i in trial.index]
    return pd.DataFrame(
        {"USUBJID": ids, "DOSE": trial.dose, "AVAL": trial.time, "CNSR": reason, "CAGE": trial.cage}
    )


def prism(trial):
    groups = trial.pivot(columns="dose", values="event")
    groups.columns = [f"{dose:g} mg/kg" if dose else "Control" for dose in groups.columns]
    return pd.concat([trial[["time", "cage"]], groups], axis=1)


def number_alive(trial):
    rows = [
        (dose, cage, day, int(((group.time > day) | (group.event == 0)).sum()))
        for (dose, cage), group in trial.groupby(["dose", "cage"])
        for day in range(END + 1)
    ]
    return pd.DataFrame(rows, columns=["conc", "cage", "day", "Nsurv"])


def alive_by_day(trial):
    wide = number_alive(trial).pivot(index=["conc", "cage"], columns="day", values="Nsurv")
    return wide.add_prefix("day_").reset_index()


LAYOUTS = [pd.DataFrame.copy, in_words, counts, tally, adtte, prism, number_alive, alive_by_day]


def with_cages(subjects):
    columns = subjects.dose, subjects.time, subjects.event, subjects.cluster
    return Counter(zip(*columns, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
def test_a_random_trial_comes_back_from_every_layout_and_format(layout, tmp_path):
    for seed, (suffix, write) in enumerate(WRITERS.items(), start=10 * LAYOUTS.index(layout)):
        trial = random_trial(seed)
        table, right = layout(trial), Counter(map(tuple, trial.to_numpy()))
        found = [read_subjects(table.convert_dtypes(), ReadingOptions({"cluster": "cage"}))]
        if layout is not prism or suffix in ("csv", "txt", "xlsx", "xls", "ods"):  # free headings
            write(table, tmp_path / f"t.{suffix}")
            found.append(read(tmp_path / f"t.{suffix}", "--cluster-column cage"))
        for subjects in found:
            assert with_cages(subjects) == right, (seed, suffix)
            assert subjects.unused == ()
            if layout in (number_alive, alive_by_day):
                assert (subjects.last_seen == subjects.time - subjects.event).all()
            else:
                assert subjects.last_seen is None


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
def test_every_layout_carries_blocks_and_covariates(layout):
    trial = random_trial(1)
    table = layout(trial).rename(columns={"cage": "sex", "CAGE": "sex"})
    right = Counter(map(tuple, trial[["dose", "time", "cage"]].to_numpy()))
    one = read_subjects(table, ReadingOptions(covariates=("sex",)))
    assert Counter(zip(one.dose, one.time, one.covariates.sex, strict=True)) == right
    other = read_subjects(table, ReadingOptions({"block": "sex"}))
    assert Counter(zip(other.dose, other.time, other.block, strict=True)) == right


LIKE = [
    ("counts.csv", "", "counts_tidy.csv", "42 rows represent 200 subjects"),
    ("tally.csv", "", "tally_tidy.csv", "16 died"),
    (
        "tally.csv",
        "--event-column dead --event-value 1",
        "tally_tidy.csv",
        "as the number censored",
    ),
    ("prism.csv", "", "tidy.csv", "'Vehicle' was read as dose 0"),
    ("cdisc_reasons.csv", "--dose-column TRTPN", "reasons_tidy.csv", "'3' (1 row) as censored"),
    ("fates.csv", "--event-value 'Found dead'", "reasons_tidy.csv", "'Accidental' (3 rows)"),
    (
        "cdisc_two_endpoints.csv",
        "--dose-column TRTPN --where PARAMCD=OS",
        "cdisc_os_tidy.csv",
        "excluded 40",
    ),
    ("legend.csv", "", "legend_tidy.csv", "'0 = dead' (37 rows) was read as an event"),
    ("group_code.csv", "", "tidy.csv", "'Dose group' was not used"),
    ("split_arm.csv", "", "float_tidy.csv", "rounding"),
    ("tidy.sas7bdat", "", "tidy.csv", ""),
    ("float32.dta", "", "float_tidy.csv", ""),
    ("hidden_sheet.xlsx", "--time-column 'day of death'", "tidy.csv", "'final' was read"),
    ("filtered.xlsx", "--where sex=f", "tidy.csv", "in the analysis (40 rows"),
]


@pytest.mark.parametrize(("name", "flags", "tidy", "said"), LIKE)
def test_a_reported_case_gives_its_tidy_file(name, flags, tidy, said):
    subjects = read(CASES / name, flags)
    assert content(subjects) == Counter(map(tuple, pd.read_csv(CASES / tidy).to_numpy()))
    assert said in " ".join([notes(subjects), *subjects.assumptions])


def test_two_endpoints_are_refused():
    with pytest.raises(InputError, match=r"several endpoints.*--where PARAMCD=OS"):
        read(CASES / "cdisc_two_endpoints.csv", "--dose-column TRTPN")


@pytest.fixture
def table(tmp_path):
    def from_text(text, flags="", **options):
        (tmp_path / "t.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return read(tmp_path / "t.csv", flags, **options)

    return from_text


# At dose 0, two deaths on day 2 and a survivor; at dose 5, a death on day 4 and two survivors.
SIX = Counter({(0, 2, True): 2, (0, 4, False): 1, (5, 4, True): 1, (5, 4, False): 2})
SAME = [
    ("dose,day,dead,censored|-,-,-,-|0,2,2,0|0,4,0,1|5,4,1,2", ""),
    ("dose,time,status,freq|mg/kg,(days),0=dead,|0,2,0,2|0,4,1,1|5,4,0,1|5,4,1,2", ""),
    ("Dose （mg）,time,event,freq|０,2,1,2|0,4,0,1|５,4,1,1|5,4,0,2", ""),
    ("dose,time,event,n|0,2,1,2|0,4,0,1|5,4,1,1|5,4,0,2|5,3,1,0|5,1,1,0", ""),
    ("dose,time,event,Anzahl|0,2,1,2|0,4,0,1|5,4,1,1|5,4,0,2", "--count-column Anzahl"),
    ("dose,day,No. dead,lost,survivors|0,2,2,,|0,4,,,1|5,4,1,1,1", ""),
    ("dose,time,n.risk,n.event,n.censor|0,2,3,2,0|0,4,1,0,1|5,4,3,1,2", ""),
    ("dose,time,event,censored|0,2,2,0|0,4,0,1|5,4,1,2", ""),
    ("dose,day,dead,alive|0,2,2,0|0,4,0,1|5,4,1,2", ""),
    ("dose,day,dead,alive|0,0,0,3|0,2,2,1|0,4,0,1|5,0,0,3|5,2,0,3|5,4,1,2", ""),
    ("dose,day,dead,alive|0,0,0,3|0,2,2,1|0,4,2,1|5,0,0,3|5,2,0,3|5,4,1,2", ""),
    ("dose,day,n0,alive|0,2,3,1|0,4,3,1|5,2,3,3|5,4,3,2", ""),
    ("dose,day,alive,removed|0,0,3,|0,2,1,|0,4,1,|5,0,3,|5,2,3,|5,4,1,1", ""),
    ("Hours,Control,5 µM|0,3,3|2,1,3|4,1,2", ""),
    ("conc,0 h,2 h,4 h|0,3,1,1|5,3,3,2", ""),
    ("Days,PBS (n=3),Drug X 5 mg/kg (n=3)|2,1,|2,1,|4,0,1|4,,0|4,,0", ""),
    ("dose,time,dead,censored|0,2,1,0|0,2,1,0|0,4,0,1|5,4,1,0|5,4,0,1|5,4,0,1", ""),
    ("dose,time,dead,alive|0,2,1,0|0,2,1,0|0,4,0,1|5,4,1,0|5,4,0,1|5,4,0,1", ""),
    ("dose,time,dead,censored,count|0,2,1,0,2|0,4,0,1,1|5,4,1,0,1|5,4,0,1,2", ""),
    ("dose,time,died,lost,count|0,2,1,0,2|0,4,0,0,1|5,4,1,0,1|5,4,0,1,2", ""),
    ("animal,dose,time,event|1,0,2,1|2,0,2,1|3,0,4,0|1,5,4,1|2,5,4,0|3,5,4,0", ""),
    ("n,dose,time,event|3,0,2,1|3,0,2,1|3,0,4,0|3,5,4,1|3,5,4,0|3,5,4,0", ""),
    (
        "dose,time,event,count|0,2,1,2|0,4,0,1|5,4,1,1|5,4,0,2|positive,1,1,9",
        "--where dose!=positive",
    ),
    (
        "dose,time,event,count|0,2,1,2|0,4,0,1|5.0,4,1,1|5,4,0,2|9,1,1,9",
        "--where dose=0 --where dose=5",
    ),
]


@pytest.mark.parametrize(("text", "flags"), SAME)
def test_other_spellings_of_a_layout(text, flags, table):
    assert content(table(text, flags)) == SIX


REFUSED = {
    "It may be 'Tot'": "dose,time,Tot|0,2,1|0,4,0|5,3,1|5,4,0",
    "It may be 'Ende'": "dose,time,Ende|0,2,tot|0,4,lebt|5,3,tot|5,4,lebt",
    "does not show how many subjects": "dose,time,cumulative dead|0,2,1|0,4,3|5,2,0|5,4,1",
    "It may be 'k'": "dose,day,k|0,1,9|0,2,8|0,3,8|5,1,9|5,2,4|5,3,2",
    "reach the end of follow-up": "dose,time,censor_time|0,2,4|0,4,4|5,3,4",
    "does not count the survivors": "dose,day,dead|0,2,3|5,4,1",
    "may be cumulative": "dose,day,dead,censored|0,1,1,0|0,2,2,0|0,3,4,5|5,1,0,0|5,2,1,0|5,3,3,6",
    "alive at the end as censored": "dose,day,at risk,deaths,lost|0,2,9,2,0|5,4,9,1,2",
    "could be counts, or the status": "dose,day,dead,lost|0,2,1,0|0,4,0,0|0,4,0,0|5,3,0,1",
    "could be counts": "dose,day,dead,removed|0,2,1,3|0,4,0,5|5,3,1,4",
    "exceed the deaths and censored": "dose,day,n,deaths,lost|0,2,9,2,0|0,3,9,1,0|5,4,9,2,1",
    "seems to count survivors": "dose,day,dead,Lebende|0,2,1,0|0,4,0,3|5,3,1,0|5,4,1,2",
    "another outcome": "dose,day,dead,moribund,censored|0,2,2,0,0|0,4,0,3,1|5,4,1,2,1",
    "Calendar dates were found": "dose,von,bis,event|0,2024-01-01,2024-01-09,1",
    "cannot increase": "dose,day,alive|0,0,5|0,1,6|5,0,5|5,1,2",
    "row at time 0 is missing": "dose,day,alive|0,1,5|0,2,4|5,1,5|5,2,2",
    "seem to be percentages": "dose,day,alive (%)|0,0,100|0,2,80|5,0,100|5,2,20",
    "does not match the decrease": "dose,day,dead,alive|0,0,0,5|0,1,1,3|5,0,0,5|5,1,1,4",
    "Column 'sex' distinguishes these": "dose,sex,day,alive|0,F,0,5|0,M,0,5|0,F,1,4|0,M,1,2",
    "is not a whole number": "dose,time,event,count|0,2,1,2|0,3,1,1|5,4,1,1.5",
    "120,000 subjects, but must have 1 to 100,000": "dose,time,event,count|0,2,1,60000|0,3,1,1|"
    "5,4,1,59999",
    "the limit is 100,000 in total": "dose,time,event,count|0,2,1,1e30|0,3,1,1|5,4,1,2",
    "--count-column none": "id,dose,time,event,count|a,0,2,1,7|b,0,3,1,2|c,5,4,1,3",
    "repeats the IDs 'b' (the first in rows 3, 6)": "id,dose,time,event|a,0,2,1|b,0,3,1|c,5,4,1|"
    "d,5,4,1|b,5,1,1",
    "Column 'period' distinguishes": "id,period,dose,time,event|a,1,0,2,1|a,2,5,3,1|"
    "b,2,0,4,1|b,1,5,1,1",
    "several endpoints": "PARAMCD,dose,AVAL,CNSR|OS,0,2,0|PFS,5,3,0",
    "could be 'dose' or 'Amount (mg/kg)'": "dose,Amount (mg/kg),time,event|1,0,2,1|2,5,3,1",
    "could be 'dose' or 'arm'": "dose,arm,time,event|1,vehicle,2,1|2,5 mg,3,1",
    "headings are not doses: 'Cisplatin'": "day,control,5 mg,Cisplatin|2,1,,|3,,1,|4,,,1",
    "more than one treatment": "day,control,A 5 mg,B 9 mg|2,1,,|3,,1,|4,,,1",
    "0 may mean a censored subject or no death": "day,control,5 mg|1,0,1|2,1,0|3,1,1",
    "no number alive at time 0": "day,control,5 mg|1,0,2|2,3,0|3,1,1",
    "add --outcome times": "control,5 mg,10 mg|3,4,5|6,7,8",
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_table_that_could_be_misread_is_refused(message, table):
    with pytest.raises(InputError, match=re.escape(message)):
        table(REFUSED[message])


@pytest.mark.parametrize(
    ("condition", "message"),
    [("sex", "must be COLUMN=VALUE"), ("age=3", "no column 'age'"), ("sex=X", "one of 'F', 'M'")],
)
def test_a_condition_that_picks_nothing_is_refused(condition, message):
    with pytest.raises(InputError, match=message):
        read(CASES / "filtered.xlsx", f"--where {condition}")


def test_without_events_all_died(table):
    subjects = table("Time,Voltage,sex|5,26,0|9,26,1|2,28,1", "--dose-column Voltage")
    assert subjects.event.all() and "assumed that every subject died" in subjects.assumptions[0]
    assert subjects.unused == ("sex",)
    assert table(REFUSED["It may be 'Tot'"], "--event-column none").event.all()


def test_a_pilot_needs_no_dose(table):
    assert content(table("time,event|2,1|4,0", fewest_doses=1)) == {(0, 2, 1): 1, (0, 4, 0): 1}


def test_an_unused_column_gets_the_flag_that_would_use_it():
    trial = random_trial(3)
    unused = {
        "--cluster-column.": {"Box": trial.cage + trial.dose.astype(str)},
        "--block-column. If each received": {"Litter no.": trial.index % 7},
        "--last-seen-column": {"before": trial.time - trial.event},
    }
    for flag, column in unused.items():
        subjects = read_subjects(trial.drop(columns="cage").assign(**column), ReadingOptions())
        assert flag.rstrip(".") in subjects.notes[1] and subjects.unused == tuple(column)
        assert subjects.block is subjects.cluster is subjects.last_seen is None


def test_replicates_tell_series_apart_and_are_no_cluster_unasked():
    subjects = read_subjects(number_alive(random_trial(2)), ReadingOptions())
    assert subjects.cluster is None and "--cluster-column" in notes(subjects)


def test_last_seen(table):
    text = "dose,time,event,seen|0,2,1,0|0,3,1,3|5,4,1,2|5,6,0,"
    assert table(text, "--last-seen-column seen").last_seen.tolist() == [0, 3, 2, 6]
    for row, message in ("5,1,1,2", "later than 'time' in row 6"), ("5,1,1,", "missing for a"):
        with pytest.raises(InputError, match=message):
            table(f"{text}|{row}", "--last-seen-column seen")


def test_counts_straight_from_pandas():
    trial = random_trial(4).drop(columns="cage")
    subjects = read_subjects(trial.value_counts().to_frame(), ReadingOptions())
    assert content(subjects) == Counter(map(tuple, trial.to_numpy()))


def test_the_tables_of_the_manual_are_one_trial(table):
    page = (ROOT / "docs/files.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```csv\n([^`]*)```(?:\n\n```sh\nmcpmod read \S+ (.*)\n```)?", page)
    assert len(blocks) >= 12
    for block, flags in blocks:
        assert content(table(block, flags)) == SIX
        if not flags:
            frame = pd.read_csv(io.StringIO(block))
            assert content(read_subjects(frame, ReadingOptions())) == SIX


def test_a_new_layout_needs_only_its_two_functions(monkeypatch):
    """A row for each dose, and a column for the time of death of each of its mice."""

    def find(table):
        return [column for column in table.free() if column.heading.startswith("mouse")] or None

    def convert(table, mice):
        filled, cells = stacking.filled_cells(mice), stacking.cells_of(mice)
        return stacking.stack(table, mice, filled, {"days": cells}, columns={"time": "days"})

    monkeypatch.setattr(layouts, "WIDE", [SimpleNamespace(find=find, convert=convert)])
    table = pd.DataFrame({"dose": [0, 5], "mouse a": [2, 6], "mouse b": [3, "8+"]})
    assert read_trial(table).iloc[:, :3].to_numpy().tolist() == [
        [0, 2, 1],
        [0, 3, 1],
        [5, 6, 1],
        [5, 8, 0],
    ]
