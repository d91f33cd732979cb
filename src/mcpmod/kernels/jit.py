"""How kernels are compiled and cached, and the vector primitives that they share.

Kernels never allocate: their callers pass outputs and scratch space. That lets Numba drop
reference counting, which otherwise costs more than the arithmetic on arrays of five numbers.
Only `total` and the dot products may reorder a sum, and they store nothing, so a result never
depends on where an array lies in memory. Kernels for batches of small problems put one problem in
each lane of a vector register: see `lanes`.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import event
from numba.core.compiler import Compiler
from numba.extending import intrinsic, overload, register_jitable

from mcpmod.arrays import Floats
from mcpmod.kernels.cache import KernelCache
from mcpmod.kernels.lanes import LANES, LANES_TYPE, Lanes, where
from mcpmod.kernels.pipelines import EntryCompiler, InnerCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_rewrites": True,
}
_INTERNAL: dict[str, Any] = _OPTIONS | {
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": InnerCompiler,
}
_INLINED: Any = _INTERNAL | {"forceinline": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, numba.jit(**_INTERNAL)(function))


def formula(function: Function) -> Function:
    """Leave a function as plain Python, and inline a compiled copy wherever a kernel calls it."""
    return cast(Function, register_jitable(**_INLINED)(function))


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls. It releases the GIL and is cached on disk."""
    options: dict[str, Any] = _OPTIONS | {"nogil": True, "no_cfunc_wrapper": True}
    dispatcher = numba.jit(**options, pipeline_class=EntryCompiler)(function)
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
    """It is optimised by itself, so that its sums have one order wherever it is inlined."""
    options: dict[str, Any] = _INLINED | {
        "fastmath": {"contract", "reassoc", "nsz"},
        "pipeline_class": Compiler,
    }
    return cast(Function, numba.jit(**options)(function))


@_reduction
def total(a: Floats) -> float:
    """Σ aᵢ. Two halves are summed side by side, as each addition must wait for the last."""
    half = len(a) // 2
    rest, first, second = a[half:], 0.0, 0.0
    for i in range(half):
        first += a[i]
        second += rest[i]
    return first + second + (rest[half] if len(rest) > half else 0.0)


@_reduction
def dot(a: Floats, b: Floats) -> float:
    """Σ aᵢbᵢ, also in two halves."""
    half = len(a) // 2
    rest_a, rest_b, first, second = a[half:], b[half:], 0.0, 0.0
    for i in range(half):
        first += a[i] * b[i]
        second += rest_a[i] * rest_b[i]
    return first + second + (rest_a[half] * rest_b[half] if len(rest_a) > half else 0.0)


@_reduction
def dot3(a: Floats, b: Floats, c: Floats) -> float:
    """Σ aᵢbᵢcᵢ."""
    result = 0.0
    for i in range(len(a)):
        result += a[i] * b[i] * c[i]
    return result


@_reduction
def two_dots(a: Floats, b: Floats, c: Floats, d: Floats) -> tuple[float, float]:
    """Σ aᵢbᵢcᵢ and Σ aᵢbᵢdᵢ, in about the time of one."""
    first = second = 0.0
    for i in range(len(a)):
        product = a[i] * b[i]
        first += product * c[i]
        second += product * d[i]
    return first, second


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
def _power_of_two(_context: Any, shifted: Any) -> Any:
    """2ᵏ, from a float or Lanes that holds k + 1023 in its lowest bits."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        integer = ir.IntType(64)
        if shifted == LANES_TYPE:
            integer = ir.VectorType(integer, LANES)
        bits = builder.bitcast(args[0], integer)
        return builder.bitcast(builder.shl(bits, integer(52)), args[0].type)

    return shifted(shifted), generate


_ROUNDER = 1.5 * 2.0**52 + 1023
_LOG_2_HIGH = 0.693145751953125  # few enough bits that its multiples are exact
_LOG_2_LOW = 1.4286068203094173e-06
_SERIES = tuple((1 / math.factorial(k), 1 / math.factorial(k + 1)) for k in range(10, 0, -2))
_LAST_TERMS = 1 / math.factorial(12), 1 / math.factorial(13)


@formula
def _exp_parts(x: Lanes) -> tuple[Lanes, Lanes]:
    """2ᵏ and eʳ − 1, where x = k·log 2 + r and |r| < 0.35. The series stops short of 5e-18."""
    shifted = x * 1.4426950408889634 + _ROUNDER
    k = shifted - _ROUNDER
    r = (x - k * _LOG_2_HIGH) - k * _LOG_2_LOW
    square = r * r
    even, odd = _LAST_TERMS  # two short chains of operations run faster than one long one
    for even_coefficient, odd_coefficient in _SERIES:
        even = even * square + even_coefficient
        odd = odd * square + odd_coefficient
    return _power_of_two(shifted), r + square * (even + r * odd)  # type: ignore[call-arg]


@formula
def vector_exp(x: Lanes) -> Lanes:
    """eˣ to rounding error, for kernels only; x is clamped to ±700.

    A loop over `math.exp` calls the C library once per element. This one runs in SIMD registers.
    """
    x = where(x < -700.0, -700.0, x)
    power, rest = _exp_parts(where(x > 700.0, 700.0, x))
    return power + power * rest


@overload(np.exp, jit_options=_INLINED)
def _exp_of_lanes(x: Any) -> Any:
    """`np.exp` for Lanes; x is clamped to ±700."""

    def exp(x: Any) -> Any:
        return vector_exp(x)

    return exp if x == LANES_TYPE else None


@formula
def exp_and_expm1(x: Lanes) -> tuple[Lanes, Lanes]:
    """eˣ and eˣ − 1, each to rounding error, for x within ±700."""
    power, rest = _exp_parts(x)
    return power + power * rest, (power - 1.0) + power * rest
