"""The data tables in the XML of GraphPad Prism (.pzfx), as text."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from mcpmod.errors import InputError
from mcpmod.trials.reader.formats.workbook import join_runs
from mcpmod.trials.reader.limits import MAX_DEPTH, check_size

_TABLES = "Table", "HugeTable"
_COLUMNS = "RowTitlesColumn", "XColumn", "YColumn"  # XAdvancedColumn repeats XColumn
_SYMBOL_FONT = str.maketrans("abgm", "αβγµ")  # in which an m shows as µ


class Excluded(str):
    """A value that the user has excluded in Prism, which shows it in blue with a star."""


@dataclass
class PrismColumn:
    """Its subcolumns are replicates."""

    kind: str  # its tag
    title: str = ""
    subcolumns: list[list[str]] = field(default_factory=list)


@dataclass
class PrismTable:
    """One data table."""

    is_survival: bool
    y_format: str  # "replicates", or a summary such as "SDN"
    title: str = ""
    columns: list[PrismColumn] = field(default_factory=list)


def parse_tables(content: bytes, path: Path) -> list[PrismTable]:
    """The XML is streamed. A document type is refused, so that no entity is ever expanded."""
    check_size(path, unpacked=len(content))
    collector = _Collector(path)
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = collector.refuse_document_type
    parser.StartElementHandler, parser.EndElementHandler = collector.start, collector.end
    parser.CharacterDataHandler = collector.text
    parser.Parse(content, True)
    return collector.tables


class _Collector:
    """The handlers of the parser."""

    def __init__(self, path: Path) -> None:
        self.tables: list[PrismTable] = []
        self._path, self._cells = path, 0
        self._open: list[tuple[str, dict[str, str]]] = []  # the elements, from the root
        self._runs: list[tuple[str, bool]] | None = None  # of the title or cell being read

    def refuse_document_type(self, *_: object) -> None:
        raise InputError(
            f"{self._path} declares a document type or entities, which Prism never does. Save it "
            "again from Prism."
        )

    def _place(self) -> tuple[str, ...] | None:
        """The open tags below a table, with 'column' for each kind. None is outside the data."""
        if not 2 <= len(self._open) <= 5 or self._open[1][0] not in _TABLES:
            return None
        return tuple("column" if tag in _COLUMNS else tag for tag, _ in self._open[2:])

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        self._open.append((tag, attributes))
        if len(self._open) > MAX_DEPTH:
            raise InputError(f"{self._path} is nested more than {MAX_DEPTH} levels deep.")
        match self._place():
            case ():
                is_survival = attributes.get("TableType") == "Survival"
                self.tables.append(PrismTable(is_survival, attributes.get("YFormat", "replicates")))
            case ("column",):
                self.tables[-1].columns.append(PrismColumn(tag))
            case ("column", "Subcolumn"):
                self.tables[-1].columns[-1].subcolumns.append([])
            case ("Title",) | ("column", "Title") | ("column", "Subcolumn", "d"):
                self._runs = []
            case _ if tag == "BR":
                self.text(" ")

    def text(self, text: str) -> None:
        if self._runs is None:
            return
        fonts = [attributes["Face"] for _, attributes in self._open if "Face" in attributes]
        if fonts[-1:] == ["Symbol"]:
            text = text.translate(_SYMBOL_FONT)
        self._runs.append((text, any(tag.lower() == "sup" for tag, _ in self._open)))

    def end(self, _name: str) -> None:
        match self._place():
            case ("Title",):
                self.tables[-1].title = self._finish()
            case ("column", "Title"):
                self.tables[-1].columns[-1].title = self._finish()
            case ("column", "Subcolumn", "d"):
                cell = self._finish()
                is_excluded = cell and self._open[-1][1].get("Excluded", "0") != "0"
                self.tables[-1].columns[-1].subcolumns[-1].append(
                    Excluded(cell) if is_excluded else cell
                )
                self._cells += 1
                check_size(self._path, cells=self._cells)
        self._open.pop()

    def _finish(self) -> str:
        text, self._runs = join_runs(self._runs or []), None
        return " ".join(text.split())
