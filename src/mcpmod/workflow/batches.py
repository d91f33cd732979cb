"""Batches of cells for a cluster, each long enough to make its start-up negligible."""

import heapq
import math
from collections import Counter
from collections.abc import Mapping

from mcpmod.workflow import engine
from mcpmod.workflow.plan import RunPlan

BATCH_SECONDS = 200  # the minimum work in a batch, unless the whole run has less

_MOST_CHUNKS = 1000  # in a batch: all their names must fit into one command line
_MARGIN = 10  # the time limit of a batch, as a multiple of its expected time
_START_MINUTES = 10  # more, for starting up and for compiling on a new kind of processor


def deal(seconds: Mapping[str, float]) -> list[list[str]]:
    """Split chunks into as many batches of even work as have BATCH_SECONDS each."""
    longest_first = sorted(seconds, key=lambda key: (-seconds[key], key))
    alone = [[key] for key in longest_first if seconds[key] >= BATCH_SECONDS]
    short = longest_first[len(alone) :]
    by_work = int(sum(seconds[key] for key in short) / BATCH_SECONDS)
    count = max(by_work, math.ceil(len(short) / _MOST_CHUNKS))
    shared: list[list[str]] = [[] for _ in range(count)]
    # Each of the others joins the batch that has the least work so far.
    lightest = [(0.0, number) for number in range(count)]
    for key in short:
        work, number = heapq.heappop(lightest)
        shared[number].append(key)
        if len(shared[number]) < _MOST_CHUNKS:
            heapq.heappush(lightest, (work + seconds[key], number))
    return alone + shared


class Batches:
    """The `group` and the `runtime` of each job of the rule `simulate`."""

    def __init__(self, workflow: engine.Workflow, plan: RunPlan) -> None:
        self._workflow = workflow
        self._plan = plan
        self._fixed_size: int | None = None  # the cells in a batch, if the user chose that
        self._groups: dict[str, str] = {}
        self._minutes: dict[str, int] = {}

    def take_over_groups(self) -> None:
        """Make any groups that the user asks for ourselves. Call it before any job is grouped.

        Snakemake would give such a group the sum of its cells' time limits, each with a start-up.
        """
        if size := engine.take_group_size(self._workflow, "simulate"):
            self._fixed_size = size

    def group(self, key: str) -> str | None:
        """The batch of a chunk. Snakemake asks once it knows which jobs must run."""
        if not engine.submits_jobs(self._workflow):
            return None
        if not self._groups:
            self._deal()
        return self._groups.get(key)

    def runtime(self, key: str) -> int:
        """Minutes. Snakemake adds them up over a batch, whose first chunk asks for them all."""
        if key in self._minutes:
            return self._minutes[key]
        return _limit(self._plan.job(key).seconds)

    def _deal(self) -> None:
        jobs = self._plan.jobs
        keys = [job.chunk for job in engine.pending_jobs(self._workflow) if job.chunk in jobs]
        seconds = {key: jobs[key].seconds for key in keys}
        if engine.on_node(self._workflow):  # where all that is pending is one batch
            batches = [keys]
        elif size := self._fixed_size:
            batches = [keys[first : first + size] for first in range(0, len(keys), size)]
        else:
            batches = deal(seconds)
        for number, batch in enumerate(filter(None, batches), start=1):
            self._groups |= dict.fromkeys(batch, f"batch{number}")
            self._minutes |= dict.fromkeys(batch, 0)
            self._minutes[batch[0]] = _limit(sum(seconds[key] for key in batch))
        engine.join_groups(self._workflow, Counter(self._groups.values()))
        engine.log_why_groups_fail()


def _limit(seconds: float) -> int:
    """The minutes to ask for, given the expected seconds."""
    return _START_MINUTES + math.ceil(_MARGIN * seconds / 60)
