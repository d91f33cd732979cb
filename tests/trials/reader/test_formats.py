"""What workbooks hide, value labels, and the limits of size in every format."""

import hashlib
import re
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from helpers import ROOT
from trial_files import WRITERS, content, notes, read

from mcpmod import InputError
from mcpmod.trials.reader import limits
from mcpmod.trials.reader.subjects import ReadingOptions, read_subjects

CASES = ROOT / "tests/data/cases"
TIDY = pd.read_csv(CASES / "tidy.csv")
RIGHT = content(read(CASES / "tidy.csv"))
ROWS = [["dose", "time", "event"], [0, 2, 1], [0.015, 3, 1], [0.05, 4, 0]]


def rewrite(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part].decode())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)


# Each writes ROWS to a hidden sheet and to a visible one, with percent doses and row 3 hidden.
def busy_xlsx(path, formulas):
    book = openpyxl.Workbook()
    book.active.title, book.active.sheet_state = "old", "hidden"
    for sheet in book.active, book.create_sheet("new"):
        for row in ROWS + [["=1", "=5", "=1"]] * formulas:
            sheet.append(row)
        for cell in sheet["A"]:
            cell.number_format = "0.0%"
        sheet.row_dimensions[3].hidden = True
    book.save(path)


def busy_xls(path, formulas):
    book = xlwt.Workbook()
    for sheet in book.add_sheet("old"), book.add_sheet("new"):
        for number, row in enumerate(ROWS + [[xlwt.Formula("1")] * 3] * formulas):
            for column, form in enumerate(["0.0%", '0"%"', "0"]):
                sheet.write(number, column, row[column], xlwt.easyxf(num_format_str=form))
        sheet.row(2).hidden = True
        sheet.visibility = int(sheet.name == "old")
    book.save(str(path))


def busy_ods(path, formulas, repeat=1):
    def cell(value, kind):
        if isinstance(value, str):
            return f"<table:table-cell><text:p>{value}</text:p></table:table-cell>"
        return f'<table:table-cell office:value-type="{kind}" office:value="{value}"/>'

    rows = [cell(a, "percentage") + cell(b, "float") + cell(c, "float") for a, b, c in ROWS]
    rows += [
        '<table:table-cell table:formula="of:=1" table:number-columns-repeated="3"/>'
    ] * formulas
    rows += ['<table:table-cell table:number-columns-repeated="16384"/>']
    marks = {2: 'table:visibility="filter"', 3: f'table:number-rows-repeated="{repeat}"'}
    marks[len(rows) - 1] = 'table:number-rows-repeated="1048000"'
    body = "".join(
        f"<table:table-row {marks.get(i, '')}>{row}</table:table-row>" for i, row in enumerate(rows)
    )
    sheets = (
        '<office:automatic-styles xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0">'
        '<style:style style:name="off"><style:table-properties '
        'table:display="false"/></style:style></office:automatic-styles><office:body>'
        f'<office:spreadsheet><table:table table:name="old" table:style-name="off">{body}'
        f'</table:table><table:table table:name="new">{body}</table:table></office:spreadsheet>'
    )
    WRITERS["ods"](TIDY[:1], path)
    old = "<office:automatic-styles.*</office:spreadsheet>"
    rewrite(path, "content.xml", lambda text: re.sub(old, sheets, text, flags=re.DOTALL))


BUSY = {"xlsx": busy_xlsx, "xls": busy_xls, "ods": busy_ods}


@pytest.mark.parametrize("suffix", BUSY)
def test_a_workbook_says_what_it_hides(suffix, tmp_path):
    path = tmp_path / f"t.{suffix}"
    BUSY[suffix](path, formulas=0)
    subjects = read(path)
    assert (subjects.dose.tolist(), subjects.dose_unit) == ([0, 1.5, 5], "%")
    assert subjects.time.tolist() == [2, 3, 4]
    for words in (
        "'new' was read, and not 'old' (hidden)",
        "included in the analysis (row 3)",
        "1.5% is 1.5",
    ):
        assert words in " ".join([notes(subjects), *subjects.assumptions])
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    assert vars(subjects.source) == {"name": path.name, "sha256": digest, "sheet": "new"}
    assert read(path, "--sheet old").source.sheet == "old"


@pytest.mark.parametrize("suffix", BUSY)
def test_formulas_without_values_are_refused_by_row(suffix, tmp_path):
    BUSY[suffix](tmp_path / f"t.{suffix}", formulas=2)
    with pytest.raises(InputError, match=r"without stored values in 2 rows: 5, 6.*recalculate"):
        read(tmp_path / f"t.{suffix}")


def test_stored_results_are_read_but_placeholders_are_not(tmp_path):
    for result in "1", "0":
        busy_xlsx(tmp_path / "t.xlsx", formulas=1)
        store = rf"</f><v>{result}</v>"
        part = "xl/worksheets/sheet2.xml"
        rewrite(tmp_path / "t.xlsx", part, lambda text, s=store: re.sub("</f><v ?/>", s, text))
        if result == "1":
            assert read(tmp_path / "t.xlsx").dose.tolist() == [0, 1.5, 5, 100]
    with pytest.raises(InputError, match="without stored values in row 5"):
        read(tmp_path / "t.xlsx")


def test_the_reported_workbooks():
    assert sorted(set(read(CASES / "percent.xlsx").dose)) == [0, 0.15, 0.5, 1.5, 5]
    assert read(CASES / "hidden_sheet.xlsx").source.sheet == "final"
    with pytest.raises(InputError, match=r"no column 'time' among .* on the sheet 'final'"):
        read(CASES / "hidden_sheet.xlsx", "--time-column time")
    with pytest.raises(InputError, match="8 rows: 34, 35, 36, 37, 38, 39, 40, 41"):
        read(CASES / "formulas.xlsx")


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "dta", "sav", "xpt"])
def test_dates_are_refused_in_every_format(suffix, tmp_path):
    dates = pd.Timestamp("2024-01-01") + pd.to_timedelta(TIDY.time, unit="D")
    WRITERS[suffix](TIDY.assign(time=dates), tmp_path / f"t.{suffix}")
    with pytest.raises(InputError, match="calendar dates"):
        read(tmp_path / f"t.{suffix}")


CODED = pd.DataFrame(
    {
        "dose": TIDY.dose.rank(method="dense").astype(int),
        "time": TIDY.time,
        "status": 1 - TIDY.event,
        "size": 1 + TIDY.index % 2,
    }
)
LABELS = {
    "dose": {1: "Vehicle", 2: "3 mg/kg", 3: "10 mg/kg", 4: "30 mg/kg", 5: "100 mg/kg"},
    "status": {0: "Dead", 1: "Alive"},
    "size": {1: "small", 2: "large"},
}


@pytest.mark.parametrize("write", [pyreadstat.write_dta, pyreadstat.write_sav])
def test_value_labels_give_doses_statuses_and_levels(write, tmp_path):
    path = str(tmp_path / "t")
    write(CODED, path, variable_value_labels=LABELS, column_labels={"time": "Survival (weeks)"})
    subjects = read(path, covariates=("size",))
    assert content(subjects) == content(read(path, "--event-value dead")) == RIGHT
    assert (subjects.dose_unit, subjects.time_unit) == ("mg/kg", "weeks")
    assert list(subjects.covariates["size"].cat.categories) == ["small", "large"]
    assert len(read(path, "--where size=large").dose) == 20
    write(CODED, path, variable_value_labels=LABELS | {"dose": dict(enumerate("ABCDE", 1))})
    with pytest.raises(InputError, match="contains codes for 'A'"):
        read(path)


def test_frames_from_the_readers_of_pandas(tmp_path):
    pyreadstat.write_dta(CODED, str(tmp_path / "t.dta"), variable_value_labels=LABELS)
    assert content(read_subjects(pd.read_stata(tmp_path / "t.dta"), ReadingOptions())) == RIGHT
    pyreadstat.write_xport(TIDY, str(tmp_path / "t.xpt"), file_format_version=5)
    assert content(read_subjects(pd.read_sas(tmp_path / "t.xpt"), ReadingOptions())) == RIGHT
    planned = ReadingOptions(planned_doses=(0, 0.1, 0.3, 1, 3))
    found = read_subjects(pd.read_stata(CASES / "float32.dta"), planned)
    assert set(found.dose) == set(planned.planned_doses)


def test_a_variable_label_can_hold_the_legend(tmp_path):
    frame = TIDY.assign(event=1 - TIDY.event)
    labels = {"event": "Vital status (0=dead, 1=alive)"}
    pyreadstat.write_xport(frame, str(tmp_path / "t.xpt"), column_labels=labels)
    assert content(read(tmp_path / "t.xpt")) == RIGHT


@pytest.mark.parametrize("suffix", WRITERS)
def test_the_limit_of_rows_holds_in_every_format(suffix, tmp_path, monkeypatch):
    WRITERS[suffix](pd.concat([TIDY] * 2, ignore_index=True), tmp_path / f"t.{suffix}")
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    with pytest.raises(InputError, match="more rows than the limit of 10"):
        read(tmp_path / f"t.{suffix}")


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "zsav"])
def test_the_limit_of_size_holds_after_decompression(suffix, tmp_path, monkeypatch):
    WRITERS[suffix](TIDY, tmp_path / f"t.{suffix}")
    monkeypatch.setattr(limits, "MAX_UNPACKED", 900)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(tmp_path / f"t.{suffix}")


def test_repeated_rows_count_before_they_are_expanded(tmp_path):
    busy_ods(tmp_path / "t.ods", formulas=0, repeat=10**12)
    with pytest.raises(InputError, match="more rows than the limit"):
        read(tmp_path / "t.ods")


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods", "dta", "sav", "zsav", "xpt"])
def test_a_file_that_was_cut_short_is_refused(suffix, tmp_path):
    path = tmp_path / f"t.{suffix}"
    WRITERS[suffix](TIDY, path)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * 0.7)])
    with pytest.raises(InputError, match=r"not a readable|truncated"):
        read(path)


@pytest.mark.slow
def test_a_csv_file_loads_no_other_reader():
    program = (
        "import sys; from mcpmod.trials.reader.reading import load;"
        "load(sys.argv[1], {}, {}); print({'openpyxl', 'xlrd', 'pyreadstat'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", program, CASES / "tidy.csv"]
    assert subprocess.check_output(command, cwd=ROOT / "src", text=True).strip() == "set()"
