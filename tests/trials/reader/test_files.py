"""`mcpmod analyze` on files as people save them."""

import json

import pandas as pd
import pytest
from helpers import ROOT

from mcpmod.cli import main

EXAMPLE = ROOT / "examples/simulated_trial.csv"
CLEAN = pd.read_csv(EXAMPLE)


@pytest.fixture
def run(capsys):
    def analyze(path, *options):
        status = main(
            ["analyze", str(path), "--json", "--permutations", "200", "--draws", "100", *options]
        )
        out, err = capsys.readouterr()
        return json.loads(out)["strategies"] if status == 0 else (status, err)

    return analyze


def text(frame=CLEAN, **options):
    return frame.to_csv(index=False, **options)


def with_status(event, censored, name="event"):
    return CLEAN.assign(event=CLEAN.event.map({1: event, 0: censored})).rename(
        columns={"event": name}
    )


SAME = {
    "tabs": (text(sep="\t").encode(), []),
    "semicolons": (text(sep=";", decimal=",").encode(), []),
    "quoted decimal commas": (text(decimal=",").encode(), []),
    "UTF-16": (text(sep="\t", lineterminator="\r\n").encode("utf-16"), []),
    "UTF-16 without a mark": (text().encode("utf-16-le"), []),
    "code page": (text(CLEAN.rename(columns={"dose": "Dose (µg)"})).encode("cp1252"), []),
    "title and gaps": (
        ("Study 7, dose finding\n\n" + text().replace("\n", "\n,,,\n")).encode("utf-8-sig"),
        [],
    ),
    "case and order": (
        text(CLEAN.sample(frac=1, random_state=1).rename(columns=str.upper).iloc[:, ::-1]).encode(),
        [],
    ),
    "TRUE and FALSE": (text(with_status("TRUE", "false")).encode(), []),
    "yes and no": (text(with_status("Yes", " no ", "status")).encode(), []),
    "dead and alive": (text(with_status("dead", "ALIVE", "censored")).encode(), []),
    "1 and 2": (text(with_status(2, 1)).encode(), ["--event-value", "2"]),
    "censored": (text(with_status(0, 1, "censored")).encode(), ["--event-value", "0"]),
    "other names": (
        text(CLEAN.rename(columns={"time": "Überleben"})).encode("cp1252"),
        ["--time-column", "überleben"],
    ),
    "limit from the data": (text(CLEAN.drop(columns="censor_time")).encode(), []),
    "limit from the option": (
        text(CLEAN.assign(censor_time=99)).encode(),
        ["--censor-time", str(CLEAN.time.max())],
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_a_saved_file_gives_the_result_of_the_clean_one(name, run, tmp_path):
    content, options = SAME[name]
    (tmp_path / "my trial.txt").write_bytes(content)
    assert run(tmp_path / "my trial.txt", *options) == run(EXAMPLE)


def test_workbooks(run, tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        pd.DataFrame({"About": ["simulated"]}).to_excel(book, sheet_name="Notes")
        with_status(True, False).to_excel(book, sheet_name="A", startrow=3, startcol=1, index=False)
    assert run(tmp_path / "t.xlsx") == run(EXAMPLE)
    with pd.ExcelWriter(tmp_path / "t.xlsx", mode="a") as book:
        CLEAN.to_excel(book, sheet_name="B", index=False)
    assert "Choose one with --sheet" in run(tmp_path / "t.xlsx")[1]
    assert run(tmp_path / "t.xlsx", "--sheet", "B") == run(EXAMPLE)


def changed(column, value, rows=(3, 8)):
    frame = CLEAN.astype(object)
    frame.loc[list(rows), column] = value
    return text(frame)


REFUSED = {
    "is coded 1/2": text(with_status(2, 1)),
    "Column 'censored' could mark either events or survivors": text(with_status(0, 1, "censored")),
    "Column 'time' is missing in 2 rows: 5, 10": changed("time", ""),
    "Column 'time' is zero, negative or infinite in 2 rows: 5, 10": changed("time", 0),
    "Column 'time' is zero, negative or infinite in row 2": changed("time", -1, [0]),
    "Column 'time' is later than the end of follow-up in 2 rows": changed("time", 50),
    "Column 'dose' is not a number in 2 rows: 5, 10 (found 'low')": changed("dose", "low"),
    "with and without a unit in 2 rows: 5, 10 (found '5 mg')": changed("dose", "5 mg"),
    "Column 'event' is not 1/0": changed("event", "maybe"),
    "Column 'event' is missing": changed("event", ""),
    "only one dose": text(CLEAN.assign(dose=5)),
    "no events": text(CLEAN.assign(event=0)),
    "a decimal mark or a thousands separator": 'dose,time,event\n0,"1,234",1\n5,900,1\n',
    "beyond the header (row 1) in row 3": "dose,time,event\n0,1,1\n5,2,5,1\n",
    "Check its quotation marks": 'dose,time,event,note\n0,1,1,"open\n5,2,1,x\n5,3,1,y\n',
    "no column 'time'": text(CLEAN.rename(columns={"time": "t"})),
    "could be 'time' (column 2) or 'Time'": text(CLEAN.assign(Time=1)),
    "has 0 rows": "dose,time,event\n",
    "is empty": "",
    "more rows than the limit": "dose,time,event\n" + "0,1,1\n" * 100_100,
    "larger than the limit": "x" * 20_000_001,
    "not a readable .xlsx": "PK\x03\x04 broken",
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_wrong_or_ambiguous_is_refused(message, run, tmp_path):
    (tmp_path / "t.csv").write_text(REFUSED[message])
    status, error = run(tmp_path / "t.csv")
    assert status == 2 and message in error


@pytest.mark.slow
def test_the_example_leads_to_a_dose_and_a_plot(capsys, tmp_path):
    options = ["--design", str(ROOT / "examples/design.yaml"), "--plot", str(tmp_path / "p.png")]
    assert main(["analyze", str(EXAMPLE), "--all-strategies", *options]) == 0
    out = capsys.readouterr().out
    for words in (
        "time ratio",
        "hazard ratio",
        "Critical value",
        "(MED): ",
        "does not depend on dose",
        "Side by side",
    ):
        assert words in out.replace("\n  ", " ")
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
