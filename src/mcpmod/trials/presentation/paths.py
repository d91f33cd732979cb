"""Checks of the names of files to write, quick enough to run before the analysis."""

import os
from pathlib import Path

from mcpmod.errors import InputError

_ENDINGS = {"plot": (".png", ".pdf", ".svg"), "report": (".pdf",), "allocation list": (".csv",)}


def check_name(kind: str, path: str | Path) -> None:
    """Refuse a name under which a "plot", a "report" or an "allocation list" cannot be saved."""
    target, endings = Path(path), _ENDINGS[kind]
    if target.suffix.lower() not in endings:
        raise InputError(f"The name of the {kind}, '{path}', must end in {' or '.join(endings)}.")
    refusal = f"The {kind} cannot be saved as '{path}'"
    if target.is_dir():
        raise InputError(f"{refusal}, which is a folder. Give the name of a file.")
    folder = next(parent for parent in target.absolute().parents if parent.exists())
    if not folder.is_dir():
        raise InputError(f"{refusal}: {folder} is a file, not a folder. Choose another folder.")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(
            f"{refusal}: you have no permission to write in {folder}. Choose another folder."
        )


def check_new_name(kind: str, path: str | Path) -> None:
    """The same for a file that may have been acted on, and so must never be replaced."""
    check_name(kind, path)
    if os.path.lexists(path):
        raise InputError(
            f"The {kind} '{path}' exists, and is never overwritten. Give another name."
        )
