"""How much of each Slurm job was not simulation: `start_up_share.py JOBS_TXT LOG_FOLDER`.

A job's time is from Slurm's record. Its first cell loads the kernels, so it counts as start-up.
"""

import re
import sys
from collections import defaultdict
from datetime import datetime
from pathlib import Path


def cell_seconds(logs: Path) -> dict[str, list[float]]:
    """The wall time of each finished cell, by Slurm job and in the order of running."""
    seconds = defaultdict(list)
    for log in sorted(logs.rglob("*.log"), key=lambda log: log.stat().st_mtime):
        text = log.read_text(encoding="utf-8")
        job = re.search(r"^Slurm job (\d+)", text, re.MULTILINE)
        saved = re.search(r"^Saved after ([\d.]+) s", text, re.MULTILINE)
        if job and saved:
            seconds[job[1]].append(float(saved[1]))
    return seconds


def print_overheads(jobs: Path, logs: Path) -> None:
    """One line for each job in Slurm's completion log."""
    cells = cell_seconds(logs)
    for line in jobs.read_text(encoding="utf-8").splitlines():
        job = dict(re.findall(r"(\w+)=(\S*)", line))
        time = datetime.fromisoformat(job["EndTime"]) - datetime.fromisoformat(job["StartTime"])
        total = time.total_seconds()
        words = f"Job {job['JobId']} on {job['NodeList']}: {job['JobState']} after {total:.0f} s"
        if job["JobState"] == "COMPLETED":
            seconds = cells[job["JobId"]]
            other = total - sum(seconds[1:])
            words += (
                f", {len(seconds)} cells, {other:.1f} s ({other / total:.1%}) outside simulation"
            )
        print(words)


if __name__ == "__main__":
    print_overheads(Path(sys.argv[1]), Path(sys.argv[2]))
