"""A user's strategy for release 0.3.0: the exponential model, with a module beside it."""

import numpy as np
from totals import by_arm

from mcpmod import EstimationError


def fit(dose, time, event):
    events = by_arm(dose, event)
    if not events.all():
        raise EstimationError("An arm has no events.")
    return np.log(by_arm(dose, time) / events), np.diag(0.25 / events)
