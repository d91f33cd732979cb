"""Fonts for a user's units and labels, which may be in any script."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import matplotlib
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.ft2font import FT2Font

from mcpmod.trials.presentation.document import printable

_BUNDLED = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")


@dataclass(frozen=True)
class Fonts:
    """DejaVu Sans, and then as many of this computer's fonts as a text needs."""

    families: list[str]
    folders: list[str]
    missing: frozenset[str]  # the characters that no font has

    def spell(self, text: str) -> str:
        """The text, with the code of each missing character in place of an empty box."""
        codes = {ord(sign): f"[U+{ord(sign):04X}]" for sign in self.missing}
        return printable(text).translate(codes)


def fonts_for(text: str) -> Fonts:
    """Search only until every character is covered, which mostly takes the first font alone."""
    families: list[str] = []
    folders, missing = [], set(printable(text))
    for entry in _candidates():
        try:
            font = FT2Font(entry.fname)
        except (OSError, RuntimeError):  # removed since Matplotlib listed it, or damaged
            continue
        covered = {sign for sign in missing if font.get_char_index(ord(sign))}
        if font.scalable and (covered or not families):
            families.append(entry.name)
            folders.append(str(Path(entry.fname).parent))
            missing -= covered
        if not missing:
            break
    return Fonts(families, folders, frozenset(missing))


def _candidates() -> Iterator[FontEntry]:
    """Matplotlib's other fonts are left out: they hold symbols in the places of letters."""
    yield FontEntry(fname=str(_BUNDLED), name="DejaVu Sans")
    for entry in sorted(fontManager.ttflist, key=lambda entry: entry.fname):
        is_regular = entry.style == "normal" and entry.weight in (400, "normal")
        is_installed = Path(entry.fname).parent != _BUNDLED.parent
        if is_regular and is_installed and "lastresort" not in entry.name.replace(" ", "").lower():
            yield entry
