"""What all tests have in common. Their helpers are in support/, and their data in data/.

A test that takes over about a second is marked `slow`, and `make test-quick` leaves it out. A
costly one that is close to another is marked `long`, and is left to `make test-all`.
"""

import os

# The tests run side by side, so each keeps to one thread. NumPy reads this when it loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

pytest.register_assert_rewrite("helpers", "workflows", "trial_files")


@pytest.fixture
def empty_kernel_cache(tmp_path, monkeypatch):
    """The folder in which this test, and no other, caches compiled code."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path
