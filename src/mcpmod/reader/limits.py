"""How large a trial may be, in any format and layout."""

from pathlib import Path

from mcpmod.errors import InputError

MOST_BYTES = 20_000_000
MOST_UNPACKED = 100_000_000  # bytes, after decompression
MOST_ROWS = 100_000  # of a table, and subjects after counts are expanded
MOST_CELLS = 20_000_000
MOST_DOSES = 30
HEADER_WITHIN = 50  # rows that are not empty


def check_size(path: Path, *, rows: int = 0, cells: int = 0, unpacked: int = 0) -> None:
    """Refuse a file that is past a limit. `rows` may include a title and the header."""
    mend = "Save the trial's own rows and columns in a new file."
    if rows > MOST_ROWS + HEADER_WITHIN:
        raise InputError(f"{path} has more rows than the limit of {MOST_ROWS:,}. {mend}")
    if cells > MOST_CELLS:
        raise InputError(f"{path} has more cells than the limit of {MOST_CELLS:,}. {mend}")
    if unpacked > MOST_UNPACKED:
        limit = f"{MOST_UNPACKED / 1e6:g} MB"
        raise InputError(f"{path} unpacks to more than the limit of {limit}. {mend}")
