"""Run the benchmarks: `python benchmarks/speed.py [SECTION ...]`.

With no argument it runs all of them. Let nothing else run meanwhile.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import sys

from commands import analyze, covariates, plan
from large_fits import jackknife
from large_trials import large_trials
from places import processor
from releases import first_run, workflow
from simulation import accuracy, comparators, memory, regression, scaling, stages, trials

SECTIONS = {
    section.__name__: section
    for section in (
        trials,
        stages,
        regression,
        comparators,
        scaling,
        memory,
        accuracy,
        jackknife,
        analyze,
        covariates,
        plan,
        large_trials,
        first_run,
        workflow,
    )
}


def main(names: list[str]) -> None:
    """Print a table for each section."""
    if unknown := set(names) - SECTIONS.keys():
        sys.exit(f"Unknown section: {', '.join(unknown)}. Choose from {', '.join(SECTIONS)}.")
    print(processor())
    for name in names or SECTIONS:
        table = SECTIONS[name]().to_string(float_format="{:,.2f}".format)
        print(f"\n{SECTIONS[name].__doc__}\n{table}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
