"""What every layout comes down to."""

from dataclasses import dataclass

from mcpmod.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Records:
    """Groups of subjects that share a row of the table, and a fate."""

    rows: Ints  # positions in the table, which give the dose, the time and all else
    count: Ints
    event: Flags
    measures: dict[str, Floats]  # by role, for every row of the table
