"""The data that the procedure takes."""

from typing import NamedTuple

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.weibull.limits import Limits


class Trials(NamedTuple):
    """A batch of trials, as (trials, subjects) with the subjects sorted by arm."""

    log_time: Floats
    event: Flags
    sizes: Ints
    limits: Limits
