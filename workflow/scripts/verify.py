"""Compare a fresh run with the published tables, and print the outcome."""

import sys
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import hypergeom

from mcpmod.errors import McpModError
from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.results import VALUES, Results, read_results

_FALSE_ALARM = 0.001  # the probability that two correct runs disagree anywhere
_RATES = r"convergence|failed_|empty_arm|(permutation_)?rejection|select|med_found|size|power"
_HEAVY_TAILED = r"d[123]$|largest_"
_FEWEST = 100  # replicates behind a mean, for its normal approximation


def verify_results(fresh: Results, published: Results) -> str:
    """A summary of the agreement. Raises an error that lists the cells that disagree."""
    settings = fresh.provenance.keys() - {"git"}
    same_run = all(fresh.provenance[key] == published.provenance.get(key) for key in settings)
    lines, disagreements, compared = [], [], 0
    for table in sorted(fresh.tables.keys() & published.tables.keys()):
        ours, theirs = fresh.tables[table], published.tables[table]
        keys = [column for column in theirs if column not in VALUES]
        both = ours.merge(theirs, on=keys, suffixes=("", "_published"))
        z = discrepancy(both)
        bonferroni = -ndtri(_FALSE_ALARM / (2 * max(len(both), 1)))
        bad = z > (0.5 if same_run else bonferroni)  # the same run may differ only by rounding
        if same_run:
            bad |= both.estimate.isna() != both.estimate_published.isna()
        identical = both.estimate.fillna(np.inf) == both.estimate_published.fillna(np.inf)
        compared += int(z.notna().sum())
        lines.append(
            f"{table}: {len(both):,} rows in both runs, {identical.sum():,} identical, "
            f"{bad.sum():,} in disagreement, {(z.isna() & ~identical).sum():,} too noisy to "
            f"compare; {len(theirs) - len(both):,} only published, "
            f"{len(ours) - len(both):,} only fresh."
        )
        disagreements += _by_cell(both.assign(z=z)[bad], keys)
    if not compared:
        raise McpModError("The fresh run has no cell in common with the published tables.")
    if disagreements:
        count = f"{len(disagreements)} cells disagree with the published tables."
        raise McpModError("\n".join([*reversed(disagreements), *lines, count]))
    return "\n".join([*lines, "The fresh run agrees with the published tables."])


def discrepancy(both: pd.DataFrame) -> pd.Series:
    """How far each estimate is from the published one, in standard errors; NaN if unknown."""
    n, m = both.n_used, both.n_used_published
    gap = (both.estimate - both.estimate_published).abs()

    # Means. A small run can miss a long tail, so both take the larger standard deviation.
    deviation = np.fmax(both.mcse * np.sqrt(n), both.mcse_published * np.sqrt(m))
    z = (gap / (deviation * np.sqrt(1 / n + 1 / m))).where(gap != 0, 0.0)
    z = z.where(np.minimum(n, m) >= _FEWEST)
    z = z.where(~both.measure.str.match(_HEAVY_TAILED) | (gap == 0))

    # Derived rates are near 0 or 1 as often as others, but no binomial counts stand behind them.
    derived = both.measure.str.startswith(("calibrated_rejection", "calibrated_power"))
    if "experiment" in both:
        derived |= both.versus.notna() | (both.experiment == "r_empty_arm")
    rates = both[both.measure.str.match(_RATES) & ~derived & (n > 0) & (m > 0)]
    z.loc[rates.index] = _exact_z(rates)
    least_error = np.hypot(both.mcse + 2 / n, both.mcse_published + 2 / m)  # also at 0 or 1
    return z.mask(derived, np.fmin(z, gap / least_error).where(z.notna()))


def _exact_z(rates: pd.DataFrame) -> np.ndarray:
    """Fisher's exact test as a normal deviate, since many rates are near 0 or 1."""
    counted = rates.measure.str.startswith("failed_")  # these are counts already
    n, m = rates.n_used, rates.n_used_published
    ours = (rates.estimate * n.mask(counted, 1)).round()
    theirs = (rates.estimate_published * m.mask(counted, 1)).round()
    z, differ = np.zeros(len(rates)), ((ours != theirs) | (n != m)).to_numpy()
    null = hypergeom((n + m)[differ], (ours + theirs)[differ], n[differ])
    tail = np.minimum(null.cdf(ours[differ]), null.sf(ours[differ] - 1))
    z[differ] = -ndtri(np.clip(tail, 1e-300, 0.5))
    return z


def _by_cell(rows: pd.DataFrame, keys: list[str]) -> list[str]:
    """One line per cell, with its worst row."""
    cell = [key for key in keys if key not in ("strategy", "versus", "measure", "coefficient")]
    if "versus" in rows:
        rows = rows.assign(strategy=rows.strategy + (" − " + rows.versus).fillna(""))
    return [
        f"  {', '.join(f'{key} {row[key]}' for key in cell if pd.notna(row[key]))}: "
        f"{row['strategy']} {row['measure']} is {row['estimate']:.5g}, "
        f"published {row['estimate_published']:.5g}"
        for row in rows.sort_values("z", ascending=False, kind="stable")
        .drop_duplicates(cell)
        .to_dict("records")
    ]


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    fresh = read_results([snakemake.input.provenance, *snakemake.input.tables])
    summary = verify_results(fresh, read_results(snakemake.input.published))
    erase_progress_bar = "\r\033[K" if sys.stdout.isatty() else ""
    print(erase_progress_bar + summary)
