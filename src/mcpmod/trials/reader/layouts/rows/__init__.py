"""A row for each subject, or for several with the same dose, time and status.

`statuses` converts such rows, and `times_only` those without a status. In `checks`, a subject has
a row at each inspection. `suspects` refuses a table that may be one of counts after all.
"""

from mcpmod.trials.reader.headings import key
from mcpmod.trials.reader.layouts.rows import statuses, times_only
from mcpmod.trials.reader.layouts.rows.ids import take_id
from mcpmod.trials.reader.refusal import Refusal
from mcpmod.trials.reader.table import Records, SourceTable, how_to_pick
from mcpmod.trials.reader.values.doses import take_dose
from mcpmod.trials.reader.values.measures import read_measures
from mcpmod.trials.reader.values.times import take_time


def find(table: SourceTable) -> bool:
    """This is the layout of any table that has no other."""
    return True


def convert(table: SourceTable, _found: bool) -> Records:
    """The status is sought last, since a column such as 'death' may have the dates."""
    _check_endpoints(table)
    take_id(table)
    take_dose(table)
    if key(take_time(table).heading) == "aval" and "event" not in table.options.columns:
        for column in [each for each in table.free() if key(each.heading) == "cnsr"][:1]:
            table.assign("event", column)
    layout = times_only if table.take("event") is None else statuses
    return layout.convert(table, read_measures(table, open_ended=True))


def _check_endpoints(table: SourceTable) -> None:
    """Refuse a mixture of endpoints, which need not repeat an ID."""
    for column in table.candidates("endpoint")[:1]:
        if column.heading.upper() in ("PARAM", "PARAMCD") and len(column.levels) > 1:
            raise Refusal("The table contains several endpoints.", how_to_pick(column))
