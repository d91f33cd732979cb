"""`Lanes`: one number from each of eight rows of a batch, held in vector registers.

A kernel writes `a * b + 1.0` as it would for one trial, and computes it for eight. A comparison
gives a `Mask`, and `where` takes the place of `if`. No operation mixes lanes, so a row's result
does not depend on its neighbours, as long as a loop leaves alone the lanes that have finished.

    for rows in blocks:                # from row_blocks(len(x))
        value = load(x, rows, j)       # x[rows, j]
        store(out, rows, where(value > 0.0, np.sqrt(value), 0.0))

A float counts as the same number in every lane, `broadcast` makes it so explicitly, and `in_lane`
takes one out again. Lanes have arithmetic, `min`, `max`, `abs`, `np.sqrt`, `np.exp` and `np.log`.
Code that uses only those, `where` and `any_lane` also compiles for plain floats and booleans.
Past `any_lane`, this file only teaches Numba the two types.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typeconv import Conversion
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    models,
    register_jitable,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

from mcpmod.arrays import Floats, Ints

LANES = 8  # two AVX2 registers, so that one can work while the other waits for a result

Lanes = Any  # in annotations: a float in each lane
Mask = Any  # a truth value in each lane
LaneArray = Any  # an array whose elements are Lanes

_ELEMENT = np.dtype(f"V{8 * LANES}")
_INDEX = ir.IntType(32)


def row_blocks(rows: int) -> Ints:
    """The row numbers, as (blocks, LANES). The last row repeats to fill the last block."""
    padded = np.arange(math.ceil(rows / LANES) * LANES)
    return np.minimum(padded, rows - 1).reshape(-1, LANES)


def lane_array(*shape: int) -> LaneArray:
    """Scratch space for a kernel, full of zeros."""
    width = _ELEMENT.itemsize
    size = math.prod(shape) * width
    memory = np.zeros(size + width, dtype=np.uint8)
    offset = -memory.ctypes.data % width  # vector instructions need aligned elements
    return _Space(np.ndarray(shape, _ELEMENT, memory, offset))


def as_lane_array(values: Floats) -> LaneArray:
    """A copy of an array whose last axis runs over the lanes."""
    space = lane_array(*values.shape[:-1])
    lane_values(space)[:] = values
    return space


def to_lanes(rows: Floats) -> LaneArray:
    """A copy of (rows, ...) as (blocks, ...), with the rows of `row_blocks` in the lanes."""
    return as_lane_array(np.moveaxis(rows[row_blocks(len(rows))], 1, -1))


def from_lanes(space: LaneArray, rows: int) -> Floats:
    """The inverse of `to_lanes`."""
    return np.moveaxis(lane_values(space), -1, 1).reshape(-1, *space.elements.shape[1:])[:rows]


def lane_values(space: LaneArray) -> Floats:
    """A view of the floats, with the lanes as the last axis."""
    return space.elements.view(float).reshape(*space.elements.shape, LANES)


@register_jitable(_nrt=False)
def pad_block(rows: Ints, count: int) -> None:
    """Repeat the last of `count` row numbers to fill its block. `rows` needs room for that."""
    for position in range(count, count + -count % LANES):
        rows[position] = rows[count - 1]


def where(condition: Mask, yes: Lanes, no: Lanes) -> Lanes:
    """`yes` in the lanes where the condition holds, and `no` in the others."""
    return yes if condition else no


def any_lane(condition: Mask) -> bool:
    """Whether the condition holds in some lane."""
    return bool(condition)


class _Vector(types.Type):
    """A Numba type with one element in each lane."""

    def __init__(self, name: str, scalars: Any, element: ir.Type) -> None:
        super().__init__(name)
        self.scalars = scalars
        self.llvm = ir.VectorType(element, LANES)

    def takes(self, other: Any) -> bool:
        return other == self or isinstance(other, self.scalars)

    def unify(self, _context: Any, other: Any) -> Any:
        return self if self.takes(other) else None

    def can_convert_from(self, _context: Any, other: Any) -> Any:
        return Conversion.safe if self.takes(other) else None


LANES_TYPE = _Vector("Lanes", (types.Float, types.Integer), ir.DoubleType())
_MASK_TYPE = _Vector("Mask", types.Boolean, ir.IntType(1))


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, kind.llvm)


@lower_cast(types.Number, _Vector)
@lower_cast(types.Boolean, _Vector)
def _broadcast(context: Any, builder: Any, source: Any, target: _Vector, value: Any) -> Any:
    if target == LANES_TYPE:
        value = context.cast(builder, value, source, types.float64)
    vector = builder.insert_element(target.llvm(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, LANES)(None))


class _SpaceType(types.Array):
    """An array of Lanes, to a kernel."""


register_model(_SpaceType)(models.ArrayModel)


class _Space(NamedTuple):
    """An array of Lanes, to Python. Numba recognises a named tuple much faster than a class."""

    elements: np.ndarray

    @property
    def shape(self) -> tuple[int, ...]:
        return self.elements.shape


@typeof_impl.register(_Space)
def _type_of_space(space: _Space, _context: Any) -> _SpaceType:
    ndim = space.elements.ndim
    return _SpaceType(LANES_TYPE, ndim, "C", name=f"Lanes{ndim}d")


@unbox(_SpaceType)
def _unbox_space(kind: _SpaceType, space: Any, c: Any) -> Any:
    elements = c.pyapi.object_getattr_string(space, "elements")
    native = c.unbox(types.Array(LANES_TYPE, kind.ndim, "C"), elements)
    c.pyapi.decref(elements)  # `space` keeps it alive
    return native


def _define(function: Any, operands: list[_Vector], result: Any, emit: Callable[..., Any]) -> None:
    """Let `function` take these operands, or scalars for some of them, by emitting LLVM code."""

    def signature(*given: Any) -> Any:
        fits = all(kind.takes(operand) for kind, operand in zip(operands, given, strict=True))
        if fits and any(isinstance(operand, _Vector) for operand in given):
            return result(*operands)
        return None

    _register(function, operands, signature, emit)


def _register(
    function: Any, operands: list[Any], signature: Callable[..., Any], emit: Callable[..., Any]
) -> None:
    typers: list[Callable[..., Any]] = [
        lambda a: signature(a),
        lambda a, b: signature(a, b),
        lambda a, b, c: signature(a, b, c),
    ]
    type_callable(function)(lambda _context: typers[len(operands) - 1])
    lower_builtin(function, *operands)(lambda _c, builder, _s, values: emit(builder, *values))


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(value.type, [value.type])
        declared = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(declared, [value])

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _extreme(symbol: str) -> Callable[..., Any]:
    """Python's min or max: the first operand, unless the second beats it."""
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, b, a), b, a)


def _any_bit(builder: Any, mask: Any) -> Any:
    bits = builder.bitcast(mask, ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _define_operations() -> None:
    number, mask, emit = LANES_TYPE, _MASK_TYPE, ir.IRBuilder
    for plain, in_place, kind, instruction in [
        (operator.add, operator.iadd, number, emit.fadd),
        (operator.sub, operator.isub, number, emit.fsub),
        (operator.mul, operator.imul, number, emit.fmul),
        (operator.truediv, operator.itruediv, number, emit.fdiv),
        (operator.and_, operator.iand, mask, emit.and_),
        (operator.or_, operator.ior, mask, emit.or_),
    ]:
        _define(plain, [kind, kind], kind, instruction)
        _define(in_place, [kind, kind], kind, instruction)
    for comparison, symbol in [
        (operator.lt, "<"),
        (operator.le, "<="),
        (operator.eq, "=="),
        (operator.ge, ">="),
        (operator.gt, ">"),
    ]:
        _define(comparison, [number, number], mask, _comparison(symbol))
    _define(operator.ne, [number, number], mask, lambda b, x, y: b.fcmp_unordered("!=", x, y))
    _define(operator.neg, [number], number, emit.fneg)
    _define(operator.invert, [mask], mask, lambda builder, a: builder.xor(a, a.type([1] * LANES)))
    _define(min, [number, number], number, _extreme("<"))
    _define(max, [number, number], number, _extreme(">"))
    _define(np.minimum, [number, number], number, _extreme("<"))
    _define(abs, [number], number, _llvm_function("fabs"))
    _define(np.sqrt, [number], number, _llvm_function("sqrt"))
    _define(np.log, [number], number, _llvm_function("log"))
    _define(where, [mask, number, number], number, emit.select)
    _define(any_lane, [mask], types.boolean, _any_bit)


_define_operations()


def _define_for_scalars(
    function: Any, operands: int, result: Any, emit: Callable[..., Any]
) -> None:
    """The same for a boolean, and after it floats."""
    kinds = [types.boolean, types.float64, types.float64][:operands]

    def signature(*given: Any) -> Any:
        return None if any(isinstance(each, _Vector) for each in given) else result(*kinds)

    _register(function, kinds, signature, emit)


_define_for_scalars(where, 3, types.float64, ir.IRBuilder.select)
_define_for_scalars(any_lane, 1, types.boolean, lambda _builder, condition: condition)


def _pointers(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """The address of array[row, *index] for each of the rows."""
    array = context.make_array(kinds[0])(context, builder, values[0])
    rows = context.make_array(kinds[1])(context, builder, values[1])
    index = [
        context.cast(builder, value, kind, types.intp)
        for value, kind in zip(values[2:], kinds[2:], strict=True)
    ]
    numbers = [builder.load(builder.gep(rows.data, [_INDEX(k)])) for k in range(LANES)]
    check = context.enable_boundscheck
    return [
        cgutils.get_item_pointer(context, builder, kinds[0], array, [row, *index], False, check)
        for row in numbers
    ]


def _is_indexed(array: Any, rows: Any, index: Any) -> bool:
    return rows == types.Array(types.int64, 1, "C") and array.ndim == 1 + len(index)


@intrinsic
def _load(_context: Any, array: Any, rows: Any, *index: Any) -> Any:
    """array[rows, *index] as Lanes, for LANES row numbers. It holds floats or booleans."""

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        flat = [values[0], values[1], *cgutils.unpack_tuple(builder, values[2])]
        items = map(builder.load, _pointers(context, builder, (array, rows, *index), flat))
        result = ir.VectorType(context.get_data_type(array.dtype), LANES)(ir.Undefined)
        for k, item in enumerate(items):
            result = builder.insert_element(result, item, _INDEX(k))
        return result if array.dtype == types.float64 else builder.sitofp(result, LANES_TYPE.llvm)

    if not _is_indexed(array, rows, index):
        return None
    return LANES_TYPE(array, rows, types.StarArgTuple.from_types(index)), emit


@intrinsic
def _store(_context: Any, array: Any, rows: Any, *index_and_value: Any) -> Any:
    """Set array[rows, *index] to the last argument."""
    *index, value = index_and_value

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        flat = [values[0], values[1], *cgutils.unpack_tuple(builder, values[2])]
        given = flat.pop()
        vector = context.cast(builder, given, value, LANES_TYPE)
        for k, pointer in enumerate(_pointers(context, builder, (array, rows, *index), flat)):
            item = builder.extract_element(vector, _INDEX(k))
            item = context.cast(builder, item, types.float64, array.dtype)
            context.pack_value(builder, array.dtype, item, pointer)
        return context.get_dummy_value()

    if not _is_indexed(array, rows, index):
        return None
    return types.none(array, rows, types.StarArgTuple.from_types(index_and_value)), emit


@intrinsic
def _in_lane(_context: Any, _value: Any, _lane: Any) -> Any:
    """The float in one lane."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return types.float64(LANES_TYPE, types.intp), emit


@intrinsic
def _as_lanes(_context: Any, _value: Any) -> Any:
    """A float as Lanes. It spares a function from being compiled for floats as well."""
    return LANES_TYPE(LANES_TYPE), lambda _context, _builder, _signature, values: values[0]


# Numba supplies the first argument of an intrinsic, which a type checker cannot know.
load: Callable[..., Lanes] = _load
store: Callable[..., None] = _store
in_lane: Callable[..., float] = _in_lane
broadcast: Callable[..., Lanes] = _as_lanes
