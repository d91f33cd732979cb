"""What each format can say about a cell, and where the table is among the other cells."""

import re
import zipfile
from collections import Counter
from datetime import timedelta

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from helpers import ROOT
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from trial_files import WRITERS, content, read

from mcpmod import InputError
from mcpmod.trials.reader import limits

CASES = ROOT / "tests/data/cases"
HEADER = ["dose", "time", "event"]
ROWS = [[0, 3, 1], [0, 5, 1], [0, 30, 0], [500, 7, 1], [500, 9, 1], [500, 30, 0]]
TRIAL = pd.DataFrame(ROWS, columns=HEADER)
RIGHT = Counter(map(tuple, ROWS))


def workbook(path, rows, merges=()):
    """A cell may be a pair of a value and its number format. Merges are as in `xlwt`."""
    cells = [
        (row, column, *(cell if isinstance(cell, tuple) else (cell, "General")))
        for row, values in enumerate(rows)
        for column, cell in enumerate(values)
        if cell is not None
    ]
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("trial")
        for row, column, value, form in cells:
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=form))
        sheet.merged_ranges.extend(merges)
    else:
        book = openpyxl.Workbook()
        for row, column, value, form in cells:
            book.active.cell(row + 1, column + 1, value).number_format = form
        for top, bottom, left, right in merges:
            book.active.merged_cells.add(f"{'ABCD'[left]}{top + 1}:{'ABCD'[right]}{bottom + 1}")
    book.save(str(path))
    return path


@pytest.fixture(params=["xlsx", "xls"])
def excel(request, tmp_path):
    return lambda *arguments: workbook(tmp_path / f"t.{request.param}", *arguments)


def edited(name, tmp_path, change):
    with zipfile.ZipFile(CASES / name) as old, zipfile.ZipFile(tmp_path / name, "w") as new:
        for part in old.namelist():
            text = old.read(part).decode()
            new.writestr(
                part, change(text) if part == "content.xml" else text, zipfile.ZIP_DEFLATED
            )
    return tmp_path / name


@pytest.mark.parametrize(
    ("low", "high"),
    [
        ((100, r"0\ \µ\g"), (2, r"0.0\ \m\g")),
        ((100, '[<50]0" mg";0" µg"'), (2, '[<50]0" mg";0" µg"')),
        ((100, '[Blue]General" ug";-0'), (2000, '0.0," mg"')),
        ((100, "0 [$µg]"), "2 mg"),
    ],
)
def test_units_in_number_formats(low, high, excel):
    subjects = read(excel([["Dose (mg)", "time"], [0, 3], [low, 4], [high, 5]]))
    assert subjects.dose.tolist() == [0, 0.1, 2]


@pytest.mark.parametrize("form", [r"0\+", "0.0+", '">"0', '0" d+"', '"≥ "General'])
def test_signs_in_number_formats(form, excel):
    rows = [[dose, time if event else (time, form)] for dose, time, event in ROWS]
    assert content(read(excel([HEADER[:2], *rows]))) == RIGHT


@pytest.mark.parametrize("form", ["+0;-0", "#,##0.00_);(#,##0.00)", '0" units"', "0.0E+00", "* 0"])
def test_other_number_formats_change_nothing(form, excel):
    assert (
        content(read(excel([HEADER, *[[(cell, form) for cell in row] for row in ROWS]]))) == RIGHT
    )


def test_a_number_format_can_give_the_status(excel):
    rows = [[dose, time, (1 - event, '"alive";;"dead"')] for dose, time, event in ROWS]
    assert content(read(excel([HEADER, *rows]))) == RIGHT


@pytest.mark.parametrize(
    ("form", "hours"), [("[h]:mm", 24), ("[$-409][hh]:mm:ss", 24), ("h:mm", 1)]
)
def test_durations_in_excel(form, hours, excel):
    rows = [[dose, (time / 24, form), event] for dose, time, event in ROWS]
    assert (read(excel([HEADER, *rows])).time * hours).round(6).tolist() == TRIAL.time.tolist()


def test_merged_cells_hide_what_they_cover(excel):
    rows = [
        [dose if row % 3 == 0 else 77, time, event] for row, (dose, time, event) in enumerate(ROWS)
    ]
    assert content(read(excel([HEADER, *rows], [(1, 3, 0, 0), (4, 6, 0, 0)]))) == RIGHT


def test_a_merged_count_is_counted_once(excel):
    rows = [["dose", "day", "deaths", "censored"], [0, 2, 3, 2], [0, 2, 1], [5, 3, 2, 4]]
    assert len(read(excel(rows, [(1, 2, 3, 3)])).event) == 12


@pytest.mark.parametrize(
    "cell",
    ["5x10^4", "5 × 10⁴", "5*10**4", "5,0·10^4", "5E+04", "0.5 X 10^(5)", "500000 x 10⁻¹", None],
)
def test_powers_of_ten(cell, tmp_path):
    raised = CellRichText("5x10", TextBlock(InlineFont(vertAlign="superscript"), "4"), " CFU")
    rows = [HEADER[:2], ["PBS", 3], [f"{cell} CFU" if cell else raised, 4], ["10⁶ CFU", 5]]
    assert read(workbook(tmp_path / "t.xlsx", rows)).dose.tolist() == [0, 5e4, 1e6]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "xls", "ods"])
@pytest.mark.parametrize(
    "strays",
    [
        {(2, 4): "cage flooded", (8, 0): "Mean", (8, 1): 14, (8, 2): 0.67},
        {(0, 4): "dose", (0, 5): "mean", (1, 4): 0, (1, 5): 12.7, (2, 4): 500, (2, 5): 15.3},
        {(8, 0): "Means by dose", (9, 0): 0, (9, 1): 12.7, (10, 0): 500, (10, 1): 15.3},
        {(0, 4): "n", (0, 5): "Median", (1, 4): 6, (1, 5): 8},
        {(7, 0): "Total", (7, 2): 4, (9, 3): "checked by AB", (3, 5): 7},
    ],
)
def test_stray_cells_are_left_out_and_reported(suffix, strays, tmp_path):
    grid = (
        pd.DataFrame([HEADER, *ROWS], dtype=object)
        .reindex(range(11), columns=range(6))
        .astype(object)
    )
    for place, cell in strays.items():
        grid.iloc[place] = cell
    WRITERS[suffix](grid[1:].set_axis(grid.iloc[0].fillna(""), axis=1), tmp_path / f"t.{suffix}")
    subjects = read(tmp_path / f"t.{suffix}")
    assert content(subjects) == RIGHT and "left out" in subjects.assumptions[0]


def test_rows_that_may_be_subjects_are_never_left_out(excel):
    for below in [["Survivors"], [500, 30]], [["high", 12, 1]], [[None, 12]]:
        with pytest.raises(InputError):
            read(excel([HEADER, *ROWS, [], *below]))
    with pytest.raises(InputError, match="no column 'event'"):
        read(excel([HEADER[:2], [0, 3], [0, 4], [5, 5], [5, 9, None, "still alive"]]))


def test_a_range_chooses_one_of_two_tables(excel, follow):
    path = excel([HEADER, *ROWS, [], ["Second run"], HEADER, [0, 2, 1], [9, 4, 1]])
    assert content(follow(path, ["not part of this table"])) == RIGHT
    assert len(read(path, "--cells A10:C12").event) == 2
    beside = excel([[*HEADER, None, *HEADER], *[[*row, None, 9, 1, 1] for row in ROWS]])
    with pytest.raises(InputError, match="could be"):
        read(beside)
    assert content(read(beside, "--cells A:C")) == RIGHT


GUTS = "Survival time [d]\tC\tT1|0\t3\t3|2\t1\t3|4\t1\t2|Concentration unit: mM|"
GUTS += "Concentration time [d]\tT1\tC|0\t5\t0|"
SIX = Counter({(0, 2, True): 2, (0, 4, False): 1, (5, 4, True): 1, (5, 4, False): 2})


@pytest.mark.parametrize(
    ("lines", "flags", "steps"),
    [
        ('"dose" "time" "event" "freq"|"1" 0 2 1 2|"2" 0 4 0 1|"3" 5 4 1 1|"4" 5 4 0 2', "", []),
        (
            "Dose (mg)  Day  dead  freq|0  2  yes  2|0 \t4  no  1|5  4  yes  1|5  4  no  2",
            "",
            [],
        ),
        ("dose time event freq w|0 2 1 2 7|0 4 0 1 8|5 4 1 1|5 4 0 2 9", "", ["last columns"]),
        ("dose day dead freq|0 2 1 2\x0c|0 4 0 1|5 4 1 1|5 4 0 2|9 9 1 9", "--cells 1:5", []),
        ("dose,time,event,freq|0,2,1,2,thin|0,4,0,1|5,4,1,1|5,4,0,2", "", ["only remarks"]),
        (
            "0,2,1,2|0,4,0,1|5,4,1,1|5,4,0,2",
            "--dose-column A --time-column B --event-column C --count-column D",
            [],
        ),
        ("% Control|#days dead censored|2 2 0|4 0 1|% 5 mM|#days dead censored|4 1 2", "", []),
        ("% Control|2\t2|4\t0\t1||% 5 mM|4\t1\t2", "", []),
        (
            "%N2|#day,dead,censored|2,2,0|4,0,1|%drug|4,1,2",
            "--group-dose N2=0 --group-dose drug=5",
            [],
        ),
        ("Trial 7|Vehicle|day;status|2;1|2;1|4;0||5 mg/kg|day;status|4;1|4;0|4;0", "", []),
        (GUTS + "4\t5\t0", "", []),
        (GUTS + "2\t0\t0|4\t5\t0", "", [("one dose", "DOSE", 5)]),
    ],
)
def test_text_files(lines, flags, steps, follow, tmp_path):
    (tmp_path / "t.txt").write_text(lines.replace("|", "\n"))
    assert content(follow(tmp_path / "t.txt", steps, flags)) == SIX


def test_a_style_of_ods_counts_without_the_text_of_its_cells(tmp_path):
    path = edited(
        "units_in_format.ods", tmp_path, lambda x: re.sub(r" [mµ]g/kg</text:p", "</text:p", x)
    )
    assert content(read(path)) == content(read(CASES / "units_in_format_tidy.csv"))


def test_a_time_of_ods_above_a_day_is_a_duration_in_any_style(tmp_path):
    path = edited(
        "hours_as_durations.ods", tmp_path, lambda x: x.replace('overflow="false', 'overflow="true')
    )
    assert content(read(path)) == content(read(CASES / "hours_as_durations_tidy.csv"))


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_large_sheet_beside_the_trial_does_not_matter(suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 50)
    monkeypatch.setattr(limits, "MAX_UNPACKED", 50_000)
    monkeypatch.setattr("mcpmod.trials.reader.formats.ods._KEPT", 4)
    with pd.ExcelWriter(tmp_path / f"t.{suffix}") as book:
        pd.DataFrame({"reading": range(1000)}).to_excel(book, sheet_name="logger", index=False)
        TRIAL.to_excel(book, sheet_name="trial", index=False)
    assert content(read(tmp_path / f"t.{suffix}")) == RIGHT
    with pytest.raises(InputError, match="than the limit"):
        read(tmp_path / f"t.{suffix}", "--sheet logger")


DAYS_1960 = (pd.Timestamp("2024-01-01") - pd.Timestamp("1960-01-01")).days
DAYS_1582 = DAYS_1960 + 137_775


@pytest.mark.parametrize(
    ("suffix", "form", "origin", "per_day"),
    [
        ("dta", "%tdDD/NN/CCYY", DAYS_1960, 1),
        ("dta", "%-td", DAYS_1960, 1),
        ("dta", "%dM_d,_CY", DAYS_1960, 1),
        ("dta", "%tcCCYY-NN-DD_HH:MM", DAYS_1960, 86_400_000),
        ("sav", "EDATE8", DAYS_1582, 86_400),
        ("sav", "YMDHMS19", DAYS_1582, 86_400),
        ("xport", "DDMMYYP10.", DAYS_1960, 1),
        ("xport", "E8601DT19.", DAYS_1960, 86_400),
    ],
)
def test_dates_in_every_display_format(suffix, form, origin, per_day, follow, tmp_path):
    frame = TRIAL.assign(time=(TRIAL.time + origin) * float(per_day))
    getattr(pyreadstat, f"write_{suffix}")(frame, tmp_path / "t", variable_format={"time": form})
    assert content(follow(tmp_path / "t", [("one date", "DATE", "2024-01-01")])) == RIGHT


@pytest.mark.parametrize(
    ("suffix", "form", "per_second"),
    [("dta", "%tcHH:MM", 1000), ("sav", "TIME8", 1), ("xport", "TIME8.", 1)],
)
def test_hours_do_not_wrap_at_a_day(suffix, form, per_second, tmp_path):
    frame = TRIAL.assign(time=TRIAL.time * timedelta(hours=per_second).total_seconds())
    getattr(pyreadstat, f"write_{suffix}")(frame, tmp_path / "t", variable_format={"time": form})
    assert content(read(tmp_path / "t")) == RIGHT


def test_missing_counts_in_every_program(tmp_path):
    tally = pd.DataFrame(
        {"dose": [0, 0, 5], "day": [2, 3, 3], "deaths": [2, 97, 3], "lost": [0, 1, 2]}
    )
    pyreadstat.write_sav(
        tally, tmp_path / "t.sav", missing_ranges={"deaths": [{"lo": 90, "hi": 99}]}
    )
    lettered = tally.assign(deaths=pd.Series([2, "a", 3], dtype=object))
    pyreadstat.write_dta(lettered, tmp_path / "t.dta", missing_user_values={"deaths": ["a"]})
    pyreadstat.write_xport(tally.replace(97, float("nan")), tmp_path / "t.xpt")
    stored = (tmp_path / "t.xpt").read_bytes()
    (tmp_path / "t.xpt").write_bytes(stored.replace(b"." + bytes(7), b"M" + bytes(7)))
    for suffix in "sav", "dta", "xpt":
        with pytest.raises(InputError, match="'deaths' is missing in row 2"):
            read(tmp_path / f"t.{suffix}")


@pytest.mark.parametrize(
    ("form", "is_users"),
    [
        ("BEST12.", False),
        ("F8.2", False),
        ("Z3.", False),
        ("DEAD.", True),
        ("EVENTF.", True),
        ("TIMEGRP.", True),
    ],
)
def test_a_format_of_the_user_is_reported(form, is_users, tmp_path):
    pyreadstat.write_xport(TRIAL, tmp_path / "t.xpt", variable_format={"event": form})
    assert ("formats.sas7bcat" in " ".join(read(tmp_path / "t.xpt").assumptions)) == is_users


@pytest.mark.parametrize(
    "name", ["latin-1", "latin_1", "ISO-8859-15", "cp1252", "windows-1252", "L1"]
)
def test_every_name_of_an_encoding(name):
    assert read(CASES / "latin_text.xpt", f"--encoding {name}").dose_unit == "µg/kg"
