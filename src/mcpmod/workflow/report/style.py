"""The one look of every plot: legible in print, in grey and to colour-blind readers."""

import json
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from mcpmod.errors import InputError, suggest
from mcpmod.files import replacing
from mcpmod.strategies import COMPARATORS, STRATEGIES

GREY = "#8C8C8C"

# Colours of Okabe and Ito. Marker, fill and dashes tell the series apart without them.
_LOOKS: list[tuple[str, str, Any, bool]] = [
    ("#000000", "o", "-", True),
    ("#E69F00", "v", (0, (1, 1.2)), False),
    ("#009E73", "s", (0, (4, 1.5)), True),
    ("#56B4E9", "D", (0, (4, 1.2, 1, 1.2)), False),
    ("#D55E00", "^", "-", True),
    ("#0072B2", "P", (0, (2, 1)), True),
    ("#CC79A7", "X", (0, (6, 2)), False),
]
# The comparators, and then users' strategies, which take the last three in turn.
_FURTHER_LOOKS: list[tuple[str, str, Any, bool]] = [
    ("#0072B2", "P", "-", True),
    ("#CC79A7", "X", (0, (6, 2)), True),
    ("#332288", "<", (0, (2, 1)), False),
    ("#999933", "*", (0, (1, 1.2)), True),
    ("#777777", "h", (0, (4, 1.5)), False),
    ("#882255", ">", "-", True),
    ("#117733", "p", (0, (4, 1.2, 1, 1.2)), False),
    ("#AA4499", "d", (0, (2, 1)), False),
]

_FONT_SIZE = 7.5  # for which the lengths of a layout are given
_SETTINGS: dict[str, Any] = {
    "text.parse_math": False,  # a dollar sign in a user's name stays a dollar sign
    "axes.titlesize": "medium",
    "axes.titlepad": 3,
    "axes.titley": 1.0,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E8E8E8",
    "grid.linewidth": 0.4,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "lines.linewidth": 0.8,
    "lines.markersize": 2.8,
    "lines.markeredgewidth": 0.6,
    "pdf.fonttype": 42,
} | {
    f"{axis}tick.{key}": value
    for axis in "xy"
    for key, value in {"major.size": 2, "major.width": 0.5, "major.pad": 2}.items()
}


def house_style(
    width: float = 7.0, font: str = "DejaVu Sans", font_size: float = _FONT_SIZE, dpi: float = 300
) -> AbstractContextManager[None]:
    """A context with our settings, and none of the user's. Its arguments are the key `figures`."""
    if font.casefold() not in (name.casefold() for name in fontManager.get_font_names()):
        raise InputError(f"figures.font is {font!r}. {suggest(font, fontManager.get_font_names())}")
    chosen = {"font.family": [font, "DejaVu Sans"], "font.size": font_size, "savefig.dpi": dpi}
    chosen |= dict.fromkeys(["xtick.labelsize", "ytick.labelsize"], 6.5 * font_size / _FONT_SIZE)
    chosen["figure.figsize"] = width, 4.8
    return matplotlib.style.context(_SETTINGS | chosen, after_reset=True)


def configured_style(path: str | Path) -> AbstractContextManager[None]:
    """The house style with the settings in a run's style.json. The rules see to its `formats`."""
    settings = json.loads(Path(path).read_bytes())
    return house_style(**{key: value for key, value in settings.items() if key != "formats"})


def zoom() -> float:
    """How much larger than usual the font is."""
    return matplotlib.rcParams["font.size"] / _FONT_SIZE


def look(series: str | int, **changes: Any) -> dict[str, Any]:
    """The line and marker of a strategy, or of the series with this number."""
    if isinstance(series, str):
        series = list(STRATEGIES).index(series)
    return _properties(*_LOOKS[series % len(_LOOKS)]) | changes


def strategy_looks(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A strategy that is built in looks the same in every figure."""
    fixed = dict(zip(STRATEGIES, _LOOKS, strict=False))
    fixed["MLE1"] = "#7F3C8D", "o", (0, (2, 1)), False  # the hollow twin of MLE
    fixed |= zip(COMPARATORS, _FURTHER_LOOKS, strict=False)
    spare = cycle(_FURTHER_LOOKS[len(COMPARATORS) :])
    return {name: _properties(*(fixed.get(name) or next(spare))) for name in names}


def _properties(colour: str, marker: str, dashes: Any, filled: bool) -> dict[str, Any]:
    face = colour if filled else "white"
    return {"color": colour, "marker": marker, "linestyle": dashes, "markerfacecolor": face}


def save(figure: Figure | Sequence[Figure], path: str | Path) -> None:
    """Save in the format of the suffix, with no date. Only a PDF takes more than the first page."""
    pages, kind = [figure] if isinstance(figure, Figure) else figure, Path(path).suffix[1:].lower()
    options: dict[str, dict[str, Any]] = {
        "png": {"pil_kwargs": {"compress_level": 3}},
        "tiff": {"pil_kwargs": {"compression": "tiff_lzw"}},
    }
    with replacing(path) as partial:
        if kind == "pdf":
            with PdfPages(partial, metadata={"CreationDate": None}) as book:
                for page in pages:
                    book.savefig(page)
        else:
            # A huge figure gets fewer dots per inch, or it could fill the memory.
            dpi = matplotlib.rcParams["savefig.dpi"] * min(
                1, 13.3 / max(pages[0].get_size_inches())
            )
            pages[0].savefig(partial, format=kind, dpi=dpi, **options.get(kind, {}))
