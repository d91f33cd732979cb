"""Times that differ only by rounding, as they do after subtracting two dates."""

import numpy as np

from mcpmod.arrays import Floats

TOLERANCE = float(np.sqrt(np.finfo(float).eps))  # relative; that of `aeqSurv` in R's survival
_NEVER_TIED = 1e-4  # relative to the time itself, so that long times cannot merge the short ones


def merge_near_ties(*times: Floats) -> list[Floats]:
    """The same arrays, with each run of nearly equal times replaced by the smallest of them.

    As in R, a gap counts as rounding if it is small beside the mean of the distinct times. R also
    merges gaps that are small in absolute terms, which would make the unit of time matter.
    """
    distinct = np.unique(np.concatenate(times))
    gaps, mean = np.diff(distinct), distinct[np.isfinite(distinct)].mean()
    is_tied = gaps <= np.minimum(TOLERANCE * mean, _NEVER_TIED * distinct[:-1])
    kept = distinct[np.append(True, ~is_tied)]
    return [kept[np.searchsorted(kept, each, side="right") - 1] for each in times]
