"""A file whose header or text cannot be used gets the real cause, and not a missing column."""

import zipfile

import openpyxl
import pandas as pd
import pytest
from advice import OFFER
from trial_files import WRITERS, read

from mcpmod import InputError

LINES = ["dose,time,event", "0,2,1", "0,4,0", "5,3,1", "5,4,0"]
TEXT = "\n".join(LINES)
FAULTS = {
    "colons": (TEXT.replace(",", ":"), "delimiter was not recognised"),
    "quoted rows": ("\n".join(f'"{line}"' for line in LINES), "delimiter was not recognised"),
    "two delimiters": (LINES[0] + TEXT[15:].replace(",", ";"), "another delimiter than the header"),
    "no header": (TEXT[16:], "has no header"),
    "late header": ("a remark\n" * 60 + TEXT, "header seems to be in row 61.*--cells 61:65"),
    "transposed": ("dose,0,0,5,5\ntime,2,4,3,4\nevent,1,0,1,0", "Transpose"),
    "two rows": ("dose,24 h,,48 h,\n,dead,alive,dead,alive\n0,1,9,2,8\n5,3,7,4,6", "two rows"),
    "two rows, filled": ("day,0 mg,0 mg,5 mg,5 mg\n,dead,lost,dead,lost\n1,1,0,2,0", "two rows"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_the_cause_is_named(name, tmp_path):
    text, cause = FAULTS[name]
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=cause) as refusal:
        read(tmp_path / "t.csv")
    assert "There is no column" not in str(refusal.value)


def test_a_late_header_is_read_with_the_advice(tmp_path):
    (tmp_path / "t.csv").write_text(FAULTS["late header"][0].replace(",", ";"))
    with pytest.raises(InputError, match="--cells 61:65"):
        read(tmp_path / "t.csv")
    assert read(tmp_path / "t.csv", "--cells 61:65").event.sum() == 2


def test_another_code_page_gets_the_advice(tmp_path):
    file = tmp_path / "t.csv"
    file.write_text(TEXT.replace("dose", "доза"), encoding="cp1251")
    with pytest.raises(InputError, match="--encoding") as refusal:
        read(file, "--dose-column доза")
    assert not OFFER.search(str(refusal.value))
    assert not read(file, "--dose-column доза --encoding cp1251").notes
    file.write_text(TEXT.replace("dose", "dose (доза)"), encoding="cp1251")
    assert [note.code for note in read(file).notes] == ["code_page"]


@pytest.mark.parametrize("encoding", ["undefined", "hex", "no-such"])
@pytest.mark.parametrize("suffix", ["csv", "sav", "xpt"])
def test_an_encoding_that_is_none_is_refused(suffix, encoding, tmp_path):
    table = pd.DataFrame({"dose": [0, 5], "time": [2, 3], "status": "dead"})
    WRITERS[suffix](table, tmp_path / f"t.{suffix}")
    with pytest.raises(InputError, match=encoding):
        read(tmp_path / f"t.{suffix}", f"--encoding {encoding}")


@pytest.mark.parametrize("number", [27, 31, 57, 81])
def test_a_regional_date_format_of_xlsx(number, tmp_path):
    book = openpyxl.Workbook()
    for row in ["dose", "time", "event"], [0, 45_354, 1], [5, 45_356, 1]:
        book.active.append(row)
    for cell in book.active["B"][1:]:
        cell.number_format = "mm-dd-yy"  # the built-in format 14
    book.save(tmp_path / "west.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "west.xlsx") as old,
        zipfile.ZipFile(tmp_path / "t.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'numFmtId="14"', b'numFmtId="%d"' % number))
    with pytest.raises(InputError, match=r"contains calendar dates[.]"):
        read(tmp_path / "t.xlsx")
    subjects = read(tmp_path / "t.xlsx", "--start 2024-03-01")
    assert subjects.time.tolist() == [2, 4]
