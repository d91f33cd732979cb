"""The one look of every plot: legible in print, in grey and to colour-blind readers."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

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

_SETTINGS: dict[str, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 7.5,
    "text.parse_math": False,  # a dollar sign in a user's name stays a dollar sign
    "axes.titlesize": 7.5,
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
    for key, value in {
        "labelsize": 6.5,
        "major.size": 2,
        "major.width": 0.5,
        "major.pad": 2,
    }.items()
}


def house_style() -> AbstractContextManager[None]:
    """A context with our settings, and none of the user's."""
    return matplotlib.style.context(_SETTINGS, after_reset=True)


def look(series: str | int, **changes: Any) -> dict[str, Any]:
    """The line and marker of a strategy, or of the series with this number."""
    if isinstance(series, str):
        series = list(STRATEGIES).index(series)
    return _properties(*_LOOKS[series % len(_LOOKS)]) | changes


def strategy_looks(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A strategy that is built in looks the same in every figure."""
    fixed = dict(zip(STRATEGIES, _LOOKS, strict=False))
    fixed |= zip(COMPARATORS, _FURTHER_LOOKS, strict=False)
    spare = cycle(_FURTHER_LOOKS[len(COMPARATORS) :])
    return {name: _properties(*(fixed.get(name) or next(spare))) for name in names}


def _properties(colour: str, marker: str, dashes: Any, filled: bool) -> dict[str, Any]:
    face = colour if filled else "white"
    return {"color": colour, "marker": marker, "linestyle": dashes, "markerfacecolor": face}


def save(figure: Figure, path: str | Path) -> None:
    """Save in the format of the suffix, with no date, so that a rerun gives the same bytes."""
    kind = Path(path).suffix[1:].lower()
    options: dict[str, dict[str, Any]] = {
        "pdf": {"metadata": {"CreationDate": None}},
        "png": {"pil_kwargs": {"compress_level": 3}},
    }
    with replacing(path) as partial:
        dpi = min(300, 4000 / max(figure.get_size_inches()))
        figure.savefig(partial, format=kind, dpi=dpi, **options.get(kind, {}))
