"""The cache on disk, for compiled kernels and for tables that are slow to make.

Each file ends with a checksum. One that is empty, cut or overwritten counts as missing, so its
content is made again. A cache that cannot be written costs time, and nothing else.
"""

import os
import pickle
import sys
import uuid
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from mcpmod.fingerprint import digest
from mcpmod.sources import code_digest

Result = TypeVar("Result")

_CHECKSUM_BYTES = 4


def cache_file(function: Callable[..., Any], *key: object) -> Path:
    """Where a function's result for this key is kept.

    The folder is named after the code of its module and of all that the module imports. Numba's
    own cache would miss an edit to a callee's file.
    """
    module = function.__module__.removeprefix("mcpmod.")
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    folder = Path(os.path.expanduser(home), "mcpmod", f"{module}-{code_digest(module)}")
    return folder / f"{function.__name__}-{digest(repr(key))}"


def stored(make: Callable[..., Result], *arguments: Any) -> Result:
    """`make(*arguments)`, from the cache if it is there. The arguments' `repr` is the key."""
    path = cache_file(make, *arguments, np.__version__)
    if (content := read(path)) is not None:
        return pickle.loads(content)
    result = make(*arguments)
    write(path, pickle.dumps(result))
    return result


def read(path: Path) -> memoryview | None:
    """What `write` stored, or None if it is missing or damaged."""
    try:
        stored = memoryview(path.read_bytes())
    except OSError:
        return None
    content = stored[:-_CHECKSUM_BYTES]
    if content and stored[-_CHECKSUM_BYTES:] == _checksum(content):
        return content
    return None


def write(path: Path, content: bytes) -> None:
    """Store the content, if the disk allows. Several processes may do so at once."""
    partial = path.with_suffix(f".{uuid.uuid4().hex}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content + _checksum(content))
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()


def _checksum(content: bytes | memoryview) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


class KernelCache(NullCache):
    """Stands in for Numba's cache of one function. tests/kernels/test_cache.py checks that it fits.

    Unlike Numba's, it loads machine code without first importing the whole compiler.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The compiled function for these argument types, or None."""
        content = read(self._file(sig, target_context.codegen()))
        if content is None:
            return None
        return CompileResult._rebuild(target_context, *pickle.loads(content))

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Keep a function that has just been compiled."""
        if not cres.library.has_dynamic_globals:  # addresses hold in this process only
            write(self._file(sig, cres.codegen), serialize.dumps(cres._reduce()))

    def _file(self, sig: Any, codegen: Any) -> Path:
        versions = sys.implementation.cache_tag, numba.__version__
        return cache_file(self.function, str(sig), codegen.magic_tuple(), versions)
