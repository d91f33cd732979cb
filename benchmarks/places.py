"""Where the benchmarks run, and where they find the project and R."""

import shutil
import sys
from pathlib import Path

import llvmlite.binding as llvm

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent


def rscript() -> str:
    """The program that runs R scripts."""
    found = shutil.which("Rscript")
    if found is None:
        sys.exit("This comparison needs R with the packages survival and DoseFinding.")
    return found


def processor() -> str:
    """Its model and its vector width, on which the kernels' speed depends."""
    features = llvm.get_host_cpu_features()
    widths = {"avx512f": "AVX-512", "avx2": "AVX2", "neon": "NEON"}
    width = next((name for key, name in widths.items() if features.get(key)), "no wide vectors")
    return f"Processor: {llvm.get_host_cpu_name()}, with {width}"
