"""Each kind of file that was misread gives its tidy twin, at once or by the refusal's advice."""

from collections import Counter

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from advice import OFFER, endings
from helpers import ROOT
from trial_files import read

from mcpmod import InputError, read_trial
from mcpmod.trials.reader.layouts.tidy import as_csv

CASES = ROOT / "tests/data/cases"
DOSES = "DOSE", 0, "DOSE", 10, "DOSE", 30, "DOSE", 100
# For each file, what its first refusal must name, and the readings that the user chooses.
KINDS = {
    "affected_of_total.csv": ("'no' gives the number dead so far", ["cumulative"]),
    "serial_number.csv": ("'Number' .* serial number", ["each row is one subject"]),
    "survivors_past_end.csv": ("19 subjects are tied at the last", [("survived", "29", 28)]),
    "percent_survival.csv": ("percentages", [("they are", "SIZE", 10)]),
    "cumulative_dead.csv": ("", []),
    "row_per_check.csv": ("", []),
    "positive_control.csv": ("at dose 0: 'Reference drug', 'Vehicle'", ["not part of"]),
    "empty_for_survivors.csv": ("empty .* may be survivors", [("alive", "TIME", 21)]),
    "space_delimited.txt": ("", []),
    "openguts.txt": ("", []),
    "powers_of_ten.csv": ("", []),
    "dead_across.csv": ("'D24H', 'D48H', 'D72H' .* cumulative deaths", ["dead so far"]),
    "stray_cells.xlsx": ("", []),
    "merged_doses.xlsx": ("", []),
    "start_and_end_dates.csv": ("", []),
    "oasis.txt": ("", []),
    "sas_user_formats.xpt": ("DOSEF.*formats.sas7bcat", [("each code", *DOSES), "'0' marks"]),
    "units_in_format.xlsx": ("", []),
    "units_in_format.ods": ("", []),
    "plus_in_format.xlsx": ("", []),
    "covered_cells.ods": ("", []),
    "stata_dates.dta": ("calendar dates", [("one date", "DATE", "2023-09-04")]),
    "strict_ooxml.xlsx": ("", []),
    "hours_as_durations.ods": ("", []),
    "latin_text.xpt": ("encoding UTF-8", []),
    "flagged_positive_control.csv": ("'Reference' splits dose 0.*--where", ["another treatment"]),
    "date_and_clock.csv": ("'Time' and 'Date'", [("one moment", "DATE", '"2025-03-01 09:00"')]),
    "time_zones.csv": ("", []),
    "mega_and_milli.csv": ("", []),
    "death_words.csv": ("'euthanised", ["'euthanised (tumour)', 'found dead' mark"]),
    "escaped_line_break.xlsx": ("", []),
    "wide_with_other_groups.xlsx": ("'Naive'", ["Naive=none", "Reference 20 mg/kg=none"]),
    "empty_corner.csv": ("no column 'time'", ["--dose-column A"]),
    "day_and_date_headings.csv": ("", []),
    "repeated_heading.csv": ("", []),
    "prism.pzfx": ("", []),
    "row_index.csv": ("It may be 'no'[.]", ["--event-column no --outcome cumulative-deaths"]),
    "lost_without_time.csv": ("left out.*\n.*outlived.*--study-end", ['--where "lifespan!="']),
    "sacrifice_beside_flag.csv": ("'tumour'", ["--study-end 728"]),
    "stacked_runs.csv": ("'replicate', 'run'", ["--outcome cumulative-deaths --id-column run"]),
    "label_restates_dose.csv": ("", []),
}
FLAGS = {"latin_text.xpt": "--encoding latin-1"}
IN_DAYS = "hours_as_durations.ods", "time_zones.csv"  # their twins are in hours


def rows(tidy, unit=1):
    tidy = tidy.assign(time=np.round(tidy.time * unit, 7))
    return Counter(tidy.filter(["dose", "time", "event", "last_seen"]).itertuples(index=False))


def twin(name):
    return rows(pd.read_csv(CASES / f"{name.partition('.')[0]}_tidy.csv"))


@pytest.mark.parametrize("name", KINDS)
def test_a_case_gives_its_tidy_twin(name, follow, tmp_path):
    named, steps = KINDS[name]
    if named:
        with pytest.raises(InputError, match=named):
            read(CASES / name)
    tidy = follow(CASES / name, steps, FLAGS.get(name, "")).tidy()
    assert rows(tidy, 24 if name in IN_DAYS else 1) == twin(name)
    (tmp_path / "tidy.csv").write_text(as_csv(tidy), encoding="utf-8")
    again = read(tmp_path / "tidy.csv").tidy()
    pd.testing.assert_frame_equal(again.iloc[:, :-1], tidy.iloc[:, :-1], check_dtype=False)


def test_a_count_that_is_declared_missing_is_not_zero(tmp_path):
    with pytest.raises(InputError, match=r"'deaths' is missing in row 2 .*\(99\)"):
        read(CASES / "missing_deaths.sav")
    frame = pyreadstat.read_sav(CASES / "missing_deaths.sav")[0]
    pyreadstat.write_sav(frame.fillna(8), tmp_path / "t.sav")
    assert rows(read(tmp_path / "t.sav").tidy()) == twin("missing_deaths")


def test_what_was_left_out_is_an_assumption():
    told = " ".join(read(CASES / "stray_cells.xlsx").assumptions)
    assert "column E, F" in told and "rows: 43, 44" in told


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("cumulative_dead.csv", "--event-value 1 --count-column n"),
        ("dead_across.csv", "--time-column D72H"),
        ("affected_of_total.csv", "--event-column no"),
        ("affected_of_total.csv", "--event-column no --event-value 1"),
        ("empty_for_survivors.csv", "--event-column none"),
        ("date_and_clock.csv", "--start 9:00"),
        ("date_and_clock.csv", "--start 2025-03-01"),
        ("date_and_clock.csv", "--time-column Date --start 9:00"),
        ("time_zones.csv", "--start 12:00 --time-column 'end date'"),
        ("percent_survival.csv", "--group-size 7"),
        ("sas_user_formats.xpt", "--group-dose 1=0 --group-dose 2=10 --event-value 0"),
    ],
)
def test_a_wrong_option_does_not_lead_to_a_misread(name, flags):
    with pytest.raises(InputError):
        read(CASES / name, flags)


@pytest.mark.parametrize("name", KINDS)
def test_no_other_advice_gives_a_table_without_saying_what_it_assumed(name):
    known = {"SIZE": 20, "TIME": 21, "DATE": "2023-09-04", "DOSE": 7, "VALUE": 1}
    for ending in endings(CASES / name, known):
        if ending.subjects is not None and rows(ending.subjects.tidy()) != twin(name):
            assert ending.subjects.assumptions or name in IN_DAYS, ending.flags


@pytest.mark.parametrize("outcome", [None, "alive", "cumulative-deaths", "new-deaths"])
def test_counts_that_do_not_add_up_are_refused_with_their_row(outcome):
    with pytest.raises(InputError, match=r"(row|rows:) 2\b") as refusal:
        read_trial(CASES / "counts_disagree.csv", outcome=outcome)
    assert not OFFER.search(str(refusal.value))


def test_corrected_counts_give_the_twin():
    table = pd.read_csv(CASES / "counts_disagree.csv")
    table.loc[0, "A48H"] = 30
    for outcome in None, "alive", "cumulative-deaths":
        assert rows(read_trial(table, outcome=outcome)) == twin("counts_disagree")


def test_a_second_word_for_a_death_must_be_confirmed(follow):
    file, flags = CASES / "death_words.csv", "--event-value 'euthanised (tumour)'"
    assert rows(follow(file, ["events too"], flags).tidy()) == twin("death_words")
    assert follow(file, ["are censored"], flags, is_likeliest=False).event.sum() == 17
    assert rows(read_trial(file, censored_value="alive")) == twin("death_words")


def test_a_header_of_two_rows_is_refused_with_a_layout_that_is_read():
    with pytest.raises(InputError, match=r"two rows, 1 and 2.*'dose', 'time', 'dead', 'alive'"):
        read(CASES / "two_header_rows.csv")
    cells = pd.read_csv(CASES / "two_header_rows.csv", skiprows=1).to_numpy()
    table = pd.concat(
        pd.DataFrame(cells[:, [0, i, i + 1]], columns=["time", "dead", "alive"]).assign(dose=dose)
        for i, dose in [(1, 0), (3, 10), (5, 50)]
    )
    assert rows(read_trial(table.reset_index(drop=True))) == twin("two_header_rows")
