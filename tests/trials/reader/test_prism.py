"""GraphPad Prism's .pzfx, and the formats that are refused by name."""

import gzip
from collections import Counter

import pytest
from trial_files import content, read

from mcpmod import InputError
from mcpmod.trials.reader import limits

DAYS = [2, 2, 4, 4, 4, 4]
GROUPS = {"Vehicle": [1, 1, 0], "5 mg/kg": ["", "", "", 1, 0, 0]}
SIX = Counter({(0, 2, True): 2, (0, 4, False): 1, (5, 4, True): 1, (5, 4, False): 2})


def column(tag, title, cells):
    """A cell with a star is excluded."""
    data = "".join(
        f'<d Excluded="1">{cell[:-1]}</d>' if cell.endswith("*") else f"<d>{cell}</d>"
        for cell in map(str, cells)
    )
    return f"<{tag}><Title>{title}</Title><Subcolumn>{data}</Subcolumn></{tag}>"


def table(title="Trial", days=DAYS, groups=GROUPS, x="Days", kind='TableType="Survival"'):
    times = column("XColumn", x, days) + column("XAdvancedColumn", x, days)
    values = "".join(column("YColumn", name, cells) for name, cells in groups.items())
    return f"<Table {kind}><Title>{title}</Title>{times}{values}</Table>"


@pytest.fixture
def prism(tmp_path):
    def write(*tables, before="", root=""):
        text = f'<?xml version="1.0"?>{before}<GraphPadPrismFile {root}>{"".join(tables)}'
        (tmp_path / "t.pzfx").write_text(f"{text}</GraphPadPrismFile>", encoding="utf-8")
        return tmp_path / "t.pzfx"

    return write


@pytest.mark.parametrize("x", ["Days elapsed", "Tage nach Infektion", ""])
def test_the_x_column_is_the_time_whatever_its_title(x, prism):
    assert content(read(prism(table(x=x), root='xmlns="urn:prism"'))) == SIX


def test_markup_in_titles(prism):
    titles = '<TextAlign align="Left"><B>Vehi</B>cle</TextAlign>', "5 x 10<Sup>3</Sup><BR/>"
    groups = {
        titles[0]: GROUPS["Vehicle"],
        titles[1] + '<Font Face="Symbol">m</Font>g': GROUPS["5 mg/kg"],
    }
    subjects = read(prism(table(groups=groups | {"Empty": []})))
    assert set(subjects.dose) == {0, 5000} and subjects.dose_unit == "µg"


def test_excluded_cells_are_left_out_and_reported(prism):
    groups = {"Vehicle": [1, 1, 0, "", "", "", "1*", 1], "5 mg/kg": GROUPS["5 mg/kg"]}
    subjects = read(prism(table(days=[*DAYS, 1, "3*", 9], groups=groups)))
    assert content(subjects) == SIX
    assert all(any(f"(row {row})" in told for told in subjects.assumptions) for row in (7, 8, 9))


def test_a_death_without_a_time_is_refused(prism):
    with pytest.raises(InputError, match="'Days' is missing in row 2"):
        read(prism(table(days=[2, "", 4, 4, 4, 4])))


def test_several_tables(prism):
    weights = table("Weights", kind='TableType="XY" YFormat="SDN"')
    assert content(read(prism(weights, table()))) == SIX
    file = prism(weights, table(days=range(1, 7)), table("Males"), table())
    with pytest.raises(InputError, match=r"'Trial \(2\)', 'Males', 'Trial \(4\)'.*--sheet"):
        read(file)
    assert content(read(file, "--sheet 'Trial (4)'")) == SIX
    with pytest.raises(InputError, match="means and errors"):
        read(file, "--sheet Weights")
    with pytest.raises(InputError, match="Did you mean 'Males'"):
        read(file, "--sheet males")


def test_no_entity_is_expanded(prism):
    declared = '<!DOCTYPE GraphPadPrismFile [<!ENTITY a "Trial">]>'
    with pytest.raises(InputError, match="entities"):
        read(prism(table("&a;"), before=declared))


def test_the_limits_hold(prism, monkeypatch):
    with pytest.raises(InputError, match="100 levels"):
        read(prism(table("<B>" * 200 + "</B>" * 200)))
    with pytest.raises(InputError, match="not a readable Prism file"):
        read(prism(table()[:-30]))
    for name, message in ("MAX_CELLS", "more cells"), ("MAX_UNPACKED", "more than the limit"):
        monkeypatch.setattr(limits, name, 10)
        with pytest.raises(InputError, match=message):
            read(prism(table()))


@pytest.mark.parametrize(
    ("name", "start", "advice"),
    [
        ("t.rds", b"BZh9", "write.csv"),
        ("t.RData", b"\xfd7zXZ", "write.csv"),
        ("t.dat", gzip.compress(b"X\n\0\0\0\3", mtime=0), "write.csv"),
        ("t.prism", b"PK\3\4", "as .pzfx"),
        ("t.pzf", b"PCFFGRA4", "as .pzfx"),
    ],
)
def test_a_format_that_is_refused_by_name(name, start, advice, tmp_path):
    (tmp_path / name).write_bytes(start)
    with pytest.raises(InputError, match=advice):
        read(tmp_path / name)
