"""How kernels are compiled and cached, and the vector primitives that they share.

Kernels never allocate: their callers pass outputs and scratch space. That lets Numba drop
reference counting, which otherwise costs more than the arithmetic on arrays of five numbers.
Only `dot`, `dot3` and `total` may reorder a sum, and they store nothing, so a result never
depends on where an array lies in memory.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic, register_jitable

from mcpmod.arrays import Floats
from mcpmod.compiled.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_rewrites": True,
}
_INTERNAL: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, numba.jit(**_INTERNAL)(function))


def formula(function: Function) -> Function:
    """Leave a function as plain Python, and inline a compiled copy wherever a kernel calls it."""
    return cast(Function, register_jitable(forceinline=True, **_INTERNAL)(function))


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls. It releases the GIL and is cached on disk."""
    options: dict[str, Any] = _OPTIONS | {"nogil": True, "no_cfunc_wrapper": True}
    dispatcher = numba.jit(**options)(function)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


@contextmanager
def on_first_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once, before compiling, if a kernel turns out not to be in the cache."""
    pending = [notify]

    class Listener(event.Listener):
        def on_start(self, _event: object) -> None:
            while pending:
                pending.pop()()

        def on_end(self, _event: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def _reduction(function: Function) -> Function:
    options: dict[str, Any] = _INTERNAL | {
        "fastmath": {"contract", "reassoc", "nsz"},
        "forceinline": True,
    }
    return cast(Function, numba.jit(**options)(function))


@_reduction
def total(a: Floats) -> float:
    """Σ aᵢ."""
    result = 0.0
    for i in range(len(a)):
        result += a[i]
    return result


@_reduction
def dot(a: Floats, b: Floats) -> float:
    """Σ aᵢbᵢ."""
    result = 0.0
    for i in range(len(a)):
        result += a[i] * b[i]
    return result


@_reduction
def dot3(a: Floats, b: Floats, c: Floats) -> float:
    """Σ aᵢbᵢcᵢ."""
    result = 0.0
    for i in range(len(a)):
        result += a[i] * b[i] * c[i]
    return result


@formula
def fill(a: Floats, value: float) -> None:
    """Set every element. Numba's slice assignment is slower, also to compile."""
    for i in range(len(a)):
        a[i] = value


@formula
def copy(source: Floats, target: Floats) -> None:
    """Copy `source` to the start of `target`."""
    for i in range(len(source)):
        target[i] = source[i]


@intrinsic
def _power_of_two(_context: Any, _shifted: Any) -> Any:
    """2ᵏ, from a float that holds k + 1023 in its lowest bits."""

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        bits = builder.bitcast(args[0], context.get_value_type(numba.int64))
        return builder.bitcast(builder.shl(bits, bits.type(52)), args[0].type)

    return numba.float64(numba.float64), generate


_ROUNDER = 1.5 * 2.0**52 + 1023
_LOG_2_HIGH = 0.693145751953125  # few enough bits that its multiples are exact
_LOG_2_LOW = 1.4286068203094173e-06
_SERIES = tuple(1 / np.cumprod(np.arange(1.0, 14))[::-1])


@formula
def vector_exp(x: float) -> float:
    """eˣ to rounding error, for kernels only; x is clamped to ±700.

    A loop over `math.exp` calls the C library once per element. This one runs in SIMD registers.
    """
    x = -700.0 if x < -700.0 else x
    x = 700.0 if x > 700.0 else x
    shifted = x * 1.4426950408889634 + _ROUNDER
    k = shifted - _ROUNDER
    r = (x - k * _LOG_2_HIGH) - k * _LOG_2_LOW
    series = 0.0
    for coefficient in _SERIES:
        series = series * r + coefficient
    return (series * r + 1.0) * _power_of_two(shifted)  # type: ignore[call-arg]
