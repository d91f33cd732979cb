"""The templates of `analyze`, and the notes that are written while a trial is analysed."""

from pathlib import Path
from typing import Any

from mcpmod.trials.notes import Note
from mcpmod.trials.presentation.templates import Templates

TEMPLATES = Path(__file__).with_name("templates")

say = Templates(TEMPLATES).say


def note(code: str, **facts: Any) -> Note:
    """The block of that name in notes.jinja."""
    return Note(code, say(f"notes.{code}", **facts))
