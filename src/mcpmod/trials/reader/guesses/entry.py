"""Whether the times are ages, and a column gives the age at which each subject entered."""

import numpy as np
import pandas as pd

from mcpmod.arrays import Floats
from mcpmod.trials.reader.column import Column
from mcpmod.trials.reader.headings import has_word, key, name_words
from mcpmod.trials.reader.units import TIME_UNITS, factor, time_unit_in

BETWEEN_ARMS = 0.5  # the proportion of its variance from which the entry goes with the dose

_ENTRY = {"entry", "enter", "entered", "start", "started", "begin", "onset", "enrolment"}
_ENTRY |= {"enrollment", "enrolled", "truncation", "trunc"}
_AT_TREATMENT = {"treatment", "dosing", "dose", "first", "initial", "baseline", "exposure"}
_AT_TREATMENT |= {"randomisation", "randomization", "infection", "challenge", "inclusion"}
_FILLERS = {"at", "of", "in", "on", "time", "study", "left", "delayed", *TIME_UNITS}
_JOINED = {"t0", "time0", "tstart", "tentry", "starttime", "entrytime", "startday", "entryday"}
_JOINED_AGES = {"age0", "agestart", "ageentry", "ageatentry", "ageatstart", "startage", "entryage"}
_ENDS = {"age", "exit", "stop", "tstop", "lifespan", "longevity"}


def may_be_entry(column: Column, times: Column, dose: Floats, time: Floats) -> bool:
    """It is named so, varies, and never exceeds the time.

    An age is a usual covariate, so it counts only if the times are ages or it differs by arm.
    """
    name = set(name_words(column.heading)) - _FILLERS
    is_age = key(column.heading) in _JOINED_AGES or (
        "age" in name and name <= {"age"} | _ENTRY | _AT_TREATMENT
    )
    is_entry = key(column.heading) in _JOINED or set() < name <= _ENTRY
    if not (is_age or is_entry):
        return False
    units = time_unit_in(column.heading), time_unit_in(times.heading)
    entry = column.times * ((factor(*units) if all(units) else None) or 1)
    known = np.isfinite(entry)
    if not known.any() or np.ptp(entry[known]) == 0 or (entry > time).any():
        return False
    return is_entry or has_word(times.heading, _ENDS) or goes_with_dose(entry[known], dose[known])


def goes_with_dose(values: Floats, dose: Floats) -> bool:
    """Whether they differ more between the arms than within them."""
    means = pd.Series(values).groupby(dose).transform("mean")
    return bool(np.var(means) >= BETWEEN_ARMS * np.var(values))
