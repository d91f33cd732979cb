"""How large a trial may be, in any format and layout."""

from pathlib import Path

from mcpmod.errors import InputError

MAX_BYTES = 20_000_000
MAX_UNPACKED = 100_000_000  # bytes, after decompression
WHOLE_WORKBOOK = 10  # times these limits, since only one of its sheets is kept
MAX_ROWS = 100_000  # of a table, and subjects after counts are expanded
MAX_CELLS = 20_000_000
MAX_DEPTH = 100  # of the elements in XML
MAX_DOSES = 30
HEADER_WITHIN = 50  # rows that are not empty
EXAMINED = 200  # columns without a role, which are searched for one


def check_size(
    path: Path, *, rows: int = 0, cells: int = 0, unpacked: int = 0, times: int = 1
) -> None:
    """Refuse a file that is past a limit. `rows` may include a title and the header."""
    fix = "Save only the rows and columns of the trial in a new file."
    if rows > MAX_ROWS + HEADER_WITHIN:
        raise InputError(f"{path} has more rows than the limit of {MAX_ROWS:,}. {fix}")
    if cells > MAX_CELLS:
        raise InputError(f"{path} has more cells than the limit of {MAX_CELLS:,}. {fix}")
    if unpacked > MAX_UNPACKED * times:
        limit = f"{MAX_UNPACKED * times / 1e6:g} MB"
        raise InputError(f"{path} unpacks to more than the limit of {limit}. {fix}")
