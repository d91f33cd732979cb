"""Checks of the names of files to write, quick enough to run before the analysis."""

import os
from pathlib import Path

from mcpmod.errors import InputError

_ENDINGS = {"plot": (".png", ".pdf", ".svg"), "report": (".pdf",)}


def check_name(kind: str, path: str | Path) -> None:
    """Refuse a name under which a "plot" or a "report" cannot be saved."""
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
