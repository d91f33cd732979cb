"""Say at once if the pins of requirements.txt have no wheels here. It runs on any Python 3."""

import platform
import sys

PYTHONS = "3.11", "3.12", "3.13"
MACHINES = {"Linux": ("x86_64", "aarch64"), "Darwin": ("arm64",)}
OLDEST = {"Linux": (2, 28), "Darwin": (12,)}  # of glibc, and of macOS


def obstacle(python: str, system: str, machine: str, release: str) -> str:
    """What is needed, or nothing. `release` is that of glibc or of macOS."""
    numbers = tuple(int(number) for number in release.split(".") if number.isdigit())
    if machine not in MACHINES.get(system, ()) or numbers < OLDEST[system]:
        return (
            "The pinned packages need Linux with glibc 2.28 or later on x86-64 or ARM, or macOS 12 "
            "or later with a Python for Apple silicon. Elsewhere, use a Linux container or WSL."
        )
    if python not in PYTHONS:
        needed = "The pinned packages need Python 3.11, 3.12 or 3.13, and this is " + python
        return needed + ". Install one and name it: make PYTHON=python3.13"
    return ""


if __name__ == "__main__":
    version = ".".join(platform.python_version_tuple()[:2])
    release = platform.mac_ver()[0] or platform.libc_ver()[1]
    problem = obstacle(version, platform.system(), platform.machine(), release)
    if problem:
        sys.exit(problem + "\nTo try all the same, building from source: make CHECK=no")
