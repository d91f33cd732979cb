"""One trial as it was run: its times, its follow-up, and how its subjects were grouped."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mcpmod.arrays import Flags, Floats, Ints
from mcpmod.methods.survival.trials import Trials, arm_limits, common_limit, subject_limits
from mcpmod.trials.inference.completion import Ends
from mcpmod.trials.inference.follow_up import FollowUp, equal_follow_up

_ALIKE = 0.2  # the p-value from which planned ends count as alike in all arms


@dataclass(frozen=True, eq=False)
class TrialSample:
    """Arrays by subject, sorted by arm. None is a feature that the trial lacks."""

    log_time: Floats  # of the death, of its discovery, or of censoring
    event: Flags
    sizes: Ints
    follow_up: FollowUp
    log_last_seen: Floats | None = None  # −inf for a death before the first inspection
    covariates: Floats | None = None  # (subjects, terms): zero where the medians are to stand
    block: Ints | None = None  # numbered from 0; doses were assigned within blocks
    cluster: Ints | None = None  # numbered from 0; each lies within one arm and one block

    @property
    def is_plain(self) -> bool:
        """Whether it is a trial as the paper has it, with one mean per arm and nothing else."""
        features = self.log_last_seen, self.covariates, self.block, self.cluster
        return all(feature is None for feature in features)

    @property
    def is_adjusted(self) -> bool:
        """Whether its model has covariates or blocks."""
        return self.covariates is not None or self.block is not None

    @cached_property
    def arm(self) -> Ints:
        """Each subject's arm."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def events(self) -> Ints:
        """The events in each arm."""
        return np.bincount(self.arm[self.event], minlength=len(self.sizes))

    @property
    def lower(self) -> Floats:
        """The log time that each subject is known to have reached."""
        return self.log_time if self.log_last_seen is None else self.log_last_seen

    @cached_property
    def upper(self) -> Floats:
        """The log time by which each subject is known to have died."""
        return np.where(self.event, self.log_time, np.inf)

    @cached_property
    def follow_up_p(self) -> float:
        """The p-value of the test that follow-up ends alike in all arms."""
        return equal_follow_up(self.log_time, self.event, self.arm, self.follow_up)

    @property
    def follow_up_is_alike(self) -> bool:
        """Whether subjects can be permuted with their follow-up, as it is unrelated to dose.

        Planned ends are all known, so the data can show that. Estimated ones are mostly hidden by
        deaths, and are never trusted to be alike.
        """
        if self.follow_up.kind == "planned":
            return self.follow_up_p >= _ALIKE
        return self.follow_up.kind == "common"

    @cached_property
    def inspections_differ(self) -> bool:
        """Whether some subject was passed over at an inspection of others."""
        between = self.event & (self.lower < self.log_time)
        lower, upper = self.lower[between], self.log_time[between]
        days = np.union1d(lower, upper)
        return bool(np.any(np.searchsorted(days, upper) - np.searchsorted(days, lower) > 1))

    @property
    def permutation_is_exact(self) -> bool:
        """Whether a permutation test is exact, given that the doses were assigned at random."""
        return self.follow_up_is_alike and not self.inspections_differ

    @cached_property
    def unit(self) -> Ints:
        """Each subject's experimental unit, which was assigned a dose: its cluster, or itself."""
        return np.arange(len(self.arm)) if self.cluster is None else self.cluster

    @cached_property
    def unit_arm(self) -> Ints:
        """Each unit's arm."""
        return self._by_unit(self.arm)

    @cached_property
    def unit_block(self) -> Ints:
        """Each unit's block. A trial without blocks is one block."""
        return self._by_unit(np.zeros_like(self.arm) if self.block is None else self.block)

    def _by_unit(self, values: Ints) -> Ints:
        return values[np.unique(self.unit, return_index=True)[1]]

    @cached_property
    def assignments(self) -> int:
        """In how many ways the doses could have been assigned; at most e¹⁰⁰."""
        counts = np.bincount(self.unit_block * len(self.sizes) + self.unit_arm)
        log_ways = sum(math.lgamma(size + 1) for size in np.bincount(self.unit_block).tolist())
        log_ways -= sum(math.lgamma(size + 1) for size in counts.tolist())
        return round(math.exp(min(log_ways, 100)))

    @cached_property
    def stack(self) -> "Stack":
        """The trial as a stack of one."""
        return Stack([self])

    def matrix(self, used: Flags) -> Floats:
        """The model matrix of some subjects: a column per arm, the covariates, and the blocks.

        The effects of their blocks sum to zero, so an arm's mean is that of the average block.
        """
        columns = [np.eye(len(self.sizes))[self.arm[used]]]
        if self.covariates is not None:
            columns.append(self.covariates[used])
        if self.block is not None:
            blocks, number = np.unique(self.block[used], return_inverse=True)
            member = np.eye(len(blocks))[number]
            columns.append(member[:, 1:] - member[:, :1])
        return np.hstack(columns)

    @property
    def reported(self) -> int:
        """How many leading columns of the model matrix are reported: arms and covariates."""
        terms = 0 if self.covariates is None else self.covariates.shape[1]
        return len(self.sizes) + terms

    def with_control(self, arms: Sequence[int]) -> "TrialSample":
        """The trial of the control and these other arms, which are in order."""
        rows = np.isin(self.arm, [0, *arms])

        def renumbered(groups: Ints | None) -> Ints | None:
            return None if groups is None else np.unique(groups[rows], return_inverse=True)[1]

        return TrialSample(
            self.log_time[rows],
            self.event[rows],
            self.sizes[[0, *arms]],
            replace(self.follow_up, log_end=self.follow_up.log_end[rows]),
            None if self.log_last_seen is None else self.log_last_seen[rows],
            None if self.covariates is None else self.covariates[rows],
            renumbered(self.block),
            renumbered(self.cluster),
        )

    def one_sided(self, group: Ints) -> tuple[Flags, Flags]:
        """The groups in which nobody died, and those in which nobody was ever seen alive."""
        died = np.bincount(group, self.event)
        seen_alive = np.bincount(group, np.isfinite(self.lower))
        return died == 0, seen_alive == 0


class Stack:
    """Trials of one design and one `kind`, with their arrays as (trials, subjects)."""

    def __init__(self, samples: Sequence[TrialSample]) -> None:
        self.samples, self.first, self.sizes = samples, samples[0], samples[0].sizes
        self.log_time = np.array([sample.log_time for sample in samples])
        self.event = np.array([sample.event for sample in samples])
        self.lower = np.array([sample.lower for sample in samples])
        self.upper = np.where(self.event, self.log_time, np.inf)
        self.log_end = np.array([sample.follow_up.log_end for sample in samples])

    @staticmethod
    def kind(sample: TrialSample) -> tuple[str, int, bool]:
        """How its follow-up is treated."""
        return sample.follow_up.kind, sample.follow_up.stop_after, sample.follow_up_is_alike

    @cached_property
    def trials(self) -> Trials:
        """With the limits that the corrections take."""
        follow_up = self.first.follow_up
        if follow_up.kind == "common":
            limits = common_limit(self.log_end[:, 0], len(self.sizes), follow_up.stop_after)
        elif follow_up.kind == "planned":
            limits = subject_limits(self.log_end, self.sizes)
        else:
            limits = arm_limits(self.log_time, self.event, self.sizes, self.log_end[:, :1])
        return Trials(self.log_time, self.event, self.sizes, limits)

    @cached_property
    def ends(self) -> Ends:
        """When each subject's follow-up would have ended."""
        estimated = self.first.follow_up.kind == "estimated"
        return Ends(self.log_time, self.event, self.sizes, self.log_end, estimated)
