"""Making sure that no subject has two rows."""

import numpy as np
import pandas as pd

from mcpmod.errors import InputError
from mcpmod.reader.cells import codes, each, missing, quote, spelling
from mcpmod.reader.columns import HOUSING, has_word, rank
from mcpmod.reader.layouts.dose_column import find_dose
from mcpmod.reader.table import Table


def separating(table: Table, keys: list[np.ndarray], among: list[int]) -> list[int]:
    """The columns that make rows with the same keys distinct, the likeliest first."""
    found = []
    for position in among[:200]:
        values = codes(table.column(position))
        if not pd.MultiIndex.from_arrays([*keys, values]).has_duplicates:
            is_endpoint = rank(table.headings[position], "endpoint") is not None
            found.append((not is_endpoint, values.nunique(), position))
    return [position for _, _, position in sorted(found)]


def how_to_pick(table: Table, position: int) -> str:
    """Advice to keep the rows with one value of a column."""
    values = list(dict.fromkeys(each(table.column(position), spelling)))
    condition = f"{table.headings[position]}={values[0]}"
    if " " in condition:
        condition = f'"{condition}"'
    return (
        f"Column '{table.headings[position]}' tells these rows apart ({quote(values, 6)}): "
        f"pick one value, as with --where {condition}."
    )


def check_ids(table: Table) -> None:
    """Refuse repeated ids, unless the numbers start again in each dose or cage."""
    for position in table.candidates("id")[:1]:
        column = table.column(position)
        ids = np.array(each(column, spelling), dtype=object)
        is_sure = "id" in table.options.columns or rank(column.name, "id") == 0
        if not is_sure and len(set(ids)) == 1:
            continue  # such as the species, under the heading "animal"
        table.assign("id", position)
        blank = missing(column)
        ids[blank] = [f"row {row}" for row in np.flatnonzero(blank)]
        repeated = pd.Series(ids).duplicated(keep=False).to_numpy()
        if repeated.any() and (is_sure or not _start_again(table, ids, repeated)):
            raise InputError(_repeats(table, column, ids, repeated))


def check_endpoints(table: Table) -> None:
    """Refuse a mixture of endpoints, which need not repeat an id."""
    for position in table.candidates("endpoint")[:1]:
        heading = table.headings[position]
        if heading.upper() in ("PARAM", "PARAMCD") and codes(table.column(position)).nunique() > 1:
            raise InputError(f"The rows are of several endpoints. {how_to_pick(table, position)}")


def _start_again(table: Table, ids: np.ndarray, repeated: np.ndarray) -> bool:
    if repeated.mean() < 0.5 or "1" not in ids or not all(own.isdigit() for own in ids):
        return False
    within = find_dose(table)[:1]
    units = [table.roles[role] for role in ("cluster", "block") if role in table.roles]
    units += [i for i in table.free() if has_word(table.headings[i], HOUSING | {"litter"})]
    for groups in (within, within + units):
        keys = [codes(table.column(position)) for position in groups]
        if keys and not pd.MultiIndex.from_arrays([ids, *keys]).has_duplicates:
            table.notes.append(
                f"The ids in '{table.headings[table.roles['id']]}' start again for each value of "
                f"{quote(table.headings[i] for i in groups)}, so every row was read as a subject "
                "of its own. A subject that had several doses cannot be analysed this way."
            )
            return True
    return False


def _repeats(table: Table, column: pd.Series, ids: np.ndarray, repeated: np.ndarray) -> str:
    twice = list(dict.fromkeys(ids[repeated]))
    rows = ", ".join(map(str, column.index[ids == twice[0]][:5]))
    outcomes = {*table.candidates("time"), *table.candidates("event"), table.roles["id"]}
    others = [i for i in range(len(table.headings)) if i not in outcomes]
    doses = [codes(table.column(i)).to_numpy() for i in find_dose(table)[:1]]
    apart = separating(table, [ids], others) or separating(table, [ids, *doses], others)
    mend = "Correct the ids, or keep one row of each."
    if apart and (repeated.mean() >= 0.5 or apart[0] in table.candidates("endpoint")):
        mend = how_to_pick(table, apart[0])
    return (
        f"Column '{column.name}' repeats the ids {quote(twice, 5)} (the first in rows {rows}), "
        f"but a subject may count only once. {mend} If they are different subjects, add "
        "--id-column none."
    )
