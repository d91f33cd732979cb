"""Whether the covariates, blocks and clusters of a trial can be told apart from dose."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from mcpmod.arrays import Ints
from mcpmod.errors import InputError, list_some
from mcpmod.procedure.clusters import spare_clusters
from mcpmod.procedure.sample import Sample
from mcpmod.trial.covariates import Term, explained_share

_MOST_BLOCKS = 500
_MOST_CELLS = 20_000_000  # of the model matrix
_WHOLLY = 1 - 1e-9  # an R²


def number_clusters(labels: pd.Categorical, arm: Ints, heading: str) -> tuple[Ints, list[str]]:
    """Each subject's cluster, and notes. Labels may start again at each dose, as tanks often do."""
    cells = pd.crosstab(labels.codes, arm)
    shared = cells.index[(cells > 0).sum(axis=1) > 1]
    numbers = pd.factorize(arm * len(labels.categories) + labels.codes)[0]
    if shared.empty:
        return numbers, []
    in_every_arm = (cells > 0).all(axis=1).mean() >= 0.5
    if not in_every_arm or np.median(np.bincount(numbers)) < 2:
        raise InputError(
            f"A cluster gets one dose, but in column '{heading}' these hold several: "
            f"{list_some(list(labels.categories[shared]), 5)}. If doses were assigned within "
            "these groups, name the column with --block-column."
        )
    note = (
        f"The labels in '{heading}' repeat from dose to dose, so each label at each dose counts "
        f"as a cluster of its own, {numbers.max() + 1} in all. If a label is one group that got "
        "several doses, name the column with --block-column instead."
    )
    return numbers, [note]


def check_structure(sample: Sample, terms: Sequence[Term], headings: Mapping[str, str]) -> None:
    """Refuse, by name, what leaves the effects of dose without an estimate or an error."""
    if sample.covariates is None and sample.block is None and sample.cluster is None:
        return
    arms, blocks = len(sample.sizes), 0 if sample.block is None else sample.block.max() + 1
    if blocks > _MOST_BLOCKS or len(sample.arm) * (sample.reported + blocks) > _MOST_CELLS:
        raise InputError(
            f"The model is too large, with {len(sample.arm):,} subjects, {blocks:,} blocks and "
            f"{len(terms)} covariate terms. The limits are {_MOST_BLOCKS} blocks, and "
            f"{_MOST_CELLS:,} for subjects times coefficients. Join some blocks."
        )
    x = sample.matrix(np.ones(len(sample.arm), dtype=bool))
    known = np.delete(x, np.s_[arms : sample.reported], axis=1)
    if np.linalg.matrix_rank(known) < known.shape[1]:
        raise InputError(
            f"The blocks in '{headings['block']}' are confounded with dose: they do not link all "
            "the doses to one another. If each group got one dose, name the column with "
            "--cluster-column."
        )
    for position, term in enumerate(terms, start=arms):
        column = x[:, position]
        earlier = np.hstack([known, x[:, arms:position]])
        rivals = {"dose": x[:, :arms], "the blocks": known, "the covariates before it": earlier}
        for rival, others in rivals.items():
            if explained_share(column, others) > _WHOLLY:
                raise InputError(
                    f"The covariate '{term.covariate}' is confounded with {rival}, so their "
                    "effects cannot be told apart. Leave it out."
                )

    if sample.cluster is not None:
        _check_clusters(sample, sample.cluster, x, headings)


def _check_clusters(
    sample: Sample, cluster: Ints, x: np.ndarray, headings: Mapping[str, str]
) -> None:
    name, count = headings["cluster"], cluster.max() + 1
    if sample.block is not None and len(set(zip(cluster, sample.block, strict=True))) > count:
        raise InputError(
            f"Some clusters in '{name}' lie in several blocks of '{headings['block']}'. Blocks "
            "and clusters can be combined only if each cluster lies within one block."
        )
    if spare_clusters(x, cluster) < 1:
        raise InputError(
            f"There are too few clusters in '{name}': with {count} for {len(sample.sizes)} doses, "
            "nothing shows how much clusters differ at one dose, so no interval can be given "
            f"(and no p-value can be under {1 / sample.assignments:.2g}). The trial needs more "
            "clusters. Without --cluster-column it is analysed as if they did not differ."
        )
