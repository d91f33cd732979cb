"""Each kind of file that was misread gives its tidy twin, at once or by the refusal's advice."""

from collections import Counter

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from helpers import ROOT
from trial_files import read

from mcpmod import InputError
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
    "latin_text.xpt": ("encoding UTF-8", ["Western European"]),
}


def rows(tidy, unit=1):
    tidy = tidy.assign(time=np.round(tidy.time * unit, 9))
    return Counter(tidy.filter(["dose", "time", "event", "last_seen"]).itertuples(index=False))


def twin(name):
    return rows(pd.read_csv(CASES / f"{name.partition('.')[0]}_tidy.csv"))


@pytest.mark.parametrize("name", KINDS)
def test_a_case_gives_its_tidy_twin(name, follow, tmp_path):
    named, steps = KINDS[name]
    if steps:
        with pytest.raises(InputError, match=named):
            read(CASES / name)
    tidy = follow(CASES / name, steps).tidy()
    assert rows(tidy, 24 if name.startswith("hours") else 1) == twin(name)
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
        ("percent_survival.csv", "--group-size 7"),
        ("sas_user_formats.xpt", "--group-dose 1=0 --group-dose 2=10 --event-value 0"),
    ],
)
def test_a_wrong_option_does_not_lead_to_a_misread(name, flags):
    with pytest.raises(InputError):
        read(CASES / name, flags)
