"""The Kaplan–Meier estimator, for one sample or for a batch."""

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints


def kaplan_meier(observed: Flags) -> Floats:
    """The estimate just after each subject, for subjects in order of time along the last axis.

    `observed` is false for a censored time. The order settles ties: whoever stands later is still
    at risk.
    """
    at_risk = np.arange(observed.shape[-1], 0, -1)
    return np.cumprod(1 - observed / at_risk, axis=-1, dtype=np.float64)


def events_first(time: Floats, event: Flags) -> Ints:
    """The order of the times, in which events precede censoring at a tie."""
    return np.lexsort((~event, time))
