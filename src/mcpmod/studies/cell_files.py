"""The file in which a tally is stored."""

from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from mcpmod.errors import InputError
from mcpmod.files import replacing
from mcpmod.studies.tally import Tally

FORMAT = 1


def save(path: str | Path, tally: Tally, description: str) -> None:
    """Store a tally with its format version and a description of its cell."""
    arrays: dict[str, Any] = {"format": FORMAT, "description": description, **tally}
    with replacing(path) as partial, partial.open("wb") as handle:
        np.savez_compressed(handle, **arrays)


def load(path: str | Path) -> Tally:
    """Read a stored tally."""
    try:
        with open(path, "rb") as handle, np.load(handle) as stored:
            arrays = dict(stored)
    except (BadZipFile, EOFError, ValueError) as error:
        raise InputError(f"{path} is damaged ({error}). Delete it and run again.") from None
    if arrays.pop("format") > FORMAT:
        raise InputError(f"{path} was written by a later release of mcpmod. Please upgrade.")
    del arrays["description"]
    return arrays
