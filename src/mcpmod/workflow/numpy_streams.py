"""Whether the installed NumPy draws the random numbers that another release drew.

NumPy keeps the bits of a generator the same, but may change how a distribution uses them.
"""

import numpy as np

from mcpmod.fingerprint import digest, identity
from mcpmod.studies.streams import stream

ALIKE = "2.2", "2.3", "2.4"  # releases that were each seen to give this digest
_THEIR_DIGEST = "d5c9d1bf3b3902bc"


def draws_as(release: str) -> bool:
    """True only if that is known."""
    if release == np.__version__:
        return True
    return ".".join(release.split(".")[:2]) in ALIKE and digest_of_draws() == _THEIR_DIGEST


def digest_of_draws() -> str:
    """Of the two distributions that make a trial, with enough draws to reach their tails."""
    rng = stream(0, 0, "numpy")
    draws = rng.standard_exponential(100_000), rng.random(100_000)
    return digest(identity([each.reshape(10, -1).sum(axis=1).tolist() for each in draws]))
