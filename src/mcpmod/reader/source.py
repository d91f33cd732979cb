"""Which file a trial came from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    """A file, by its name without the folder and the digest of its bytes."""

    name: str
    sha256: str
    sheet: str | None = None  # of a workbook
