"""Covariates, blocks and clusters from their columns."""

import pandas as pd

from mcpmod.trial.intake.values import require, require_filled


def read_groups(column: pd.Series) -> pd.Categorical:
    """Labels as text, with sorted categories."""
    require_filled(column)
    labels = [str(cell).strip() for cell in column]
    return pd.Categorical(labels, sorted(set(labels)))


def read_covariate(column: pd.Series) -> pd.Series:
    """Numbers, or else categories."""
    require_filled(column)
    numbers = pd.to_numeric(column.astype(object), errors="coerce")
    if isinstance(column.dtype, pd.CategoricalDtype) or numbers.notna().mean() < 0.5:
        return pd.Series(read_groups(column))
    require(numbers.notna(), column, "is not a number", "Write bare numbers like 12.5.")
    return pd.Series(numbers.to_numpy(dtype=float))
