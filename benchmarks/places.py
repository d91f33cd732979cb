"""Where the benchmarks find the project and R."""

import shutil
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent


def rscript() -> str:
    """The program that runs R scripts."""
    found = shutil.which("Rscript")
    if found is None:
        sys.exit("This comparison needs R with the packages survival and DoseFinding.")
    return found
