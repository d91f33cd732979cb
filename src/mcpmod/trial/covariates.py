"""Covariates as columns of the model matrix."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mcpmod.arrays import Flags, Floats
from mcpmod.errors import InputError, list_some

_MOST_LEVELS = 30


@dataclass(frozen=True)
class Term:
    """One column: a numeric covariate, or one level of a categorical one against its reference."""

    covariate: str
    level: str | None
    medians_at: float | str  # the covariate's mean, or its reference level
    scale: float  # the column is the covariate, less `medians_at`, over this
    without_events: bool = False


def covariate_columns(covariates: pd.DataFrame, event: Flags) -> tuple[list[Term], Floats]:
    """The terms and their columns. The reference is the first level that has events."""
    terms, columns = [], []
    for heading, values in covariates.items():
        name = str(heading)
        if values.nunique() < 2:
            raise InputError(f"The covariate '{name}' is the same for all subjects. Leave it out.")
        if not isinstance(values.dtype, pd.CategoricalDtype):
            numbers = values.to_numpy(dtype=float)
            mean, spread = float(numbers.mean()), float(numbers.std())
            terms.append(Term(name, None, mean, spread))
            columns.append((numbers - mean) / spread)
            continue
        levels = list(values.cat.remove_unused_categories().cat.categories)
        if len(levels) > _MOST_LEVELS:
            raise InputError(
                f"The covariate '{name}' has {len(levels)} levels ({list_some(levels, 5)}), but "
                f"may have {_MOST_LEVELS}. Name litters with --block-column, and cages with "
                "--cluster-column."
            )
        members = {str(level): (values == level).to_numpy() for level in levels}
        reference = next(level for level, own in members.items() if event[own].any())
        for level, own in members.items():
            if level != reference:
                terms.append(Term(name, level, reference, 1.0, not event[own].any()))
                columns.append(own.astype(float))
    return terms, np.column_stack(columns)


def levels_without_events(covariates: pd.DataFrame, event: Flags) -> list[str]:
    """Such as "sex = M". A numeric covariate with two values counts as having two levels."""
    found = []
    for name, values in covariates.items():
        if isinstance(values.dtype, pd.CategoricalDtype) or values.nunique() == 2:
            with_events = set(values[event])
            for level in sorted(set(values) - with_events):
                found.append(
                    f"{name} = {level:g}" if isinstance(level, float) else f"{name} = {level}"
                )
    return found


def explained_share(column: Floats, others: Floats) -> float:
    """R² of a column on others, which span a constant."""
    left = column - others @ np.linalg.lstsq(others, column)[0]
    return float(1 - left @ left / np.sum((column - column.mean()) ** 2))
