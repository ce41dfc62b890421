"""Sixteen numbers that numba treats as one value. All of chaincast's vector plumbing is here.

Inside compiled code, `Floats` and `Bits` take the usual operators, with each other or with scalars. Comparing `Floats`
gives a `Mask` for `where`, and a `LaneArray` is indexed like any array and yields one such value. So a sampler reads
as if it ran one chain. LLVM splits the vectors to suit the processor: AVX-512, AVX2, SSE2 or NEON.

`Singles` are floats in single precision. They take half the instructions, and never mix with `Floats` unasked.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import (
    NativeValue,
    lower_builtin,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

from chaincast.models.numerics.compiler import inlined

# Two AVX-512 registers, so that one half computes while the other waits for its operands.
WIDTH = 16
_CACHE_LINE = 64

# These values exist only in compiled code; the names are for readers of signatures.
Floats: TypeAlias = Any
Singles: TypeAlias = Any
Bits: TypeAlias = Any
Mask: TypeAlias = Any

# An intrinsic is defined by a function of its arguments' types, and called with their values.
intrinsic: Callable[..., Callable[..., Any]] = extending.intrinsic


class _Lanes(types.Type):
    def __init__(self, name: str, scalar: types.Type, machine: ir.Type) -> None:
        super().__init__(name)
        self.scalar, self.machine = scalar, machine


_FLOATS = _Lanes("Floats", types.float64, ir.VectorType(ir.DoubleType(), WIDTH))
_SINGLES = _Lanes("Singles", types.float32, ir.VectorType(ir.FloatType(), WIDTH))
_BITS = _Lanes("Bits", types.uint64, ir.VectorType(ir.IntType(64), WIDTH))
_SINGLE_BITS = _Lanes("SingleBits", types.uint32, ir.VectorType(ir.IntType(32), WIDTH))
_MASK = _Lanes("Mask", types.uint16, ir.IntType(WIDTH))
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, lanes.machine)


class LaneArray:
    """An array, zero at first, of `Floats`, `Singles` (float32), `Bits` (uint64) or `Mask`s (bool) in compiled code.

    Python sees `values`, which has one more axis, the last, for the lanes. Masks are packed there, eight to a byte.
    """

    def __init__(self, *shape: int, dtype: Any = np.float64) -> None:
        self.element = {np.float64: _FLOATS, np.float32: _SINGLES, np.uint64: _BITS, bool: _MASK}[dtype]
        stored, last = (np.dtype(np.uint8), WIDTH // 8) if dtype is bool else (np.dtype(dtype), WIDTH)
        size = math.prod(shape) * last * stored.itemsize
        memory = np.zeros(size + _CACHE_LINE, np.uint8)
        start = -memory.ctypes.data % _CACHE_LINE  # a vector that straddles two cache lines loads at half speed
        self.values: np.ndarray = memory[start : start + size].view(stored).reshape(*shape, last)

    def flags(self) -> np.ndarray:
        """An array of masks as booleans, (..., lane)."""
        return np.unpackbits(self.values, axis=-1, bitorder="little").astype(bool)


class _LaneArrayType(types.Array):
    def __init__(self, element: _Lanes, ndim: int, stored: types.Array) -> None:
        super().__init__(element, ndim, "C", name=f"LaneArray({element}, {ndim})", aligned=False)
        self.stored = stored


register_model(_LaneArrayType)(models.ArrayModel)


@typeof_impl.register(LaneArray)
def _type_of_lane_array(array: LaneArray, context: Any) -> _LaneArrayType:
    return _LaneArrayType(array.element, array.values.ndim - 1, typeof_impl(array.values, context))


@unbox(_LaneArrayType)
def _unbox_lane_array(kind: _LaneArrayType, source: Any, c: Any) -> NativeValue:
    values = c.pyapi.object_getattr_string(source, "values")
    native = c.unbox(kind.stored, values)
    c.pyapi.decref(values)
    stored = c.context.make_array(kind.stored)(c.context, c.builder, native.value)
    array = c.context.make_array(kind)(c.context, c.builder)
    strides = cgutils.unpack_tuple(c.builder, stored.strides)[:-1]
    c.context.populate_array(
        array,
        data=c.builder.bitcast(stored.data, array.data.type),
        shape=cgutils.unpack_tuple(c.builder, stored.shape)[:-1],
        strides=strides,
        itemsize=strides[-1],
        meminfo=stored.meminfo,
    )
    return NativeValue(array._getvalue(), is_error=native.is_error)


def _widen(context: Any, builder: Any, value: Any, kind: types.Type, lanes: _Lanes) -> Any:
    """A scalar repeated in every lane; lanes as they are."""
    if isinstance(kind, _Lanes):
        return value
    scalar = context.cast(builder, value, kind, lanes.scalar)
    first = builder.insert_element(ir.Constant(lanes.machine, None), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))


def _lanes_among(operands: tuple[types.Type, ...]) -> _Lanes | None:
    kinds = {operand for operand in operands if not isinstance(operand, types.Number)}
    return next((kind for kind in kinds if isinstance(kind, _Lanes) and len(kinds) == 1), None)


def _define(function: Any, arity: int, emit: Callable[..., Any], results: dict[_Lanes, _Lanes]) -> None:
    """Teach numba a Python function on lanes; `results` maps each operand type that it takes to its result type."""

    def result(*operands: types.Type) -> _Lanes | None:
        lanes = _lanes_among(operands)
        return results.get(lanes) if lanes else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = _lanes_among(signature.args)
        assert lanes is not None
        operands = zip(args, signature.args, strict=True)
        return emit(builder, *(_widen(context, builder, value, kind, lanes) for value, kind in operands))

    if arity == 1:
        type_callable(function)(lambda _: lambda value: result(value))
        lower_builtin(function, _Lanes)(lower)
    else:
        type_callable(function)(lambda _: lambda left, right: result(left, right))
        for pair in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
            lower_builtin(function, *pair)(lower)


def _arithmetic(on_floats: str | None, on_integers: str | None) -> Callable[..., Any]:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        if left.type in (_FLOATS.machine, _SINGLES.machine):
            return getattr(builder, str(on_floats))(left, right, flags=["contract"])
        return getattr(builder, str(on_integers))(left, right)

    return emit


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.bitcast(builder.fcmp_ordered(sign, left, right), _MASK.machine)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        signature = ir.FunctionType(value.type, [value.type])
        suffix = f"v{WIDTH}{value.type.element.intrinsic_name}"
        function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}")
        return builder.call(function, [value])

    return emit


def _define_operators() -> None:
    doubles, masks = {_FLOATS: _FLOATS}, {_MASK: _MASK}
    floats, bits = doubles | {_SINGLES: _SINGLES}, {_BITS: _BITS, _SINGLE_BITS: _SINGLE_BITS}
    for name, on_floats, on_integers, results in (
        ("add", "fadd", "add", floats | bits),
        ("sub", "fsub", "sub", floats | bits),
        ("mul", "fmul", None, floats),
        ("truediv", "fdiv", None, floats),
        ("and", None, "and_", bits | masks),
        ("or", None, "or_", bits | masks),
        ("xor", None, "xor", bits | masks),
        ("lshift", None, "shl", bits),
        ("rshift", None, "lshr", bits),
    ):
        for spelling in (f"__{name}__", f"__i{name}__"):
            _define(getattr(operator, spelling), 2, _arithmetic(on_floats, on_integers), results)
    _define(operator.lt, 2, _comparison("<"), dict.fromkeys(floats, _MASK))
    _define(operator.gt, 2, _comparison(">"), dict.fromkeys(floats, _MASK))
    _define(operator.neg, 1, lambda builder, value: builder.fneg(value), floats)
    _define(operator.invert, 1, lambda builder, value: builder.not_(value), masks)
    _define(abs, 1, _llvm("fabs"), doubles)
    _define(math.floor, 1, _llvm("floor"), doubles)
    _define(math.sqrt, 1, _llvm("sqrt"), floats)


_define_operators()


@intrinsic
def everywhere(_: Any, value: Any) -> Any:
    """One float in every lane."""
    return _FLOATS(value), lambda context, builder, _, args: _widen(context, builder, args[0], value, _FLOATS)


@intrinsic
def where(_: Any, mask: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane, `then if mask else otherwise`."""
    lanes = _lanes_among((then, otherwise)) or _FLOATS

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        choices = (_widen(context, builder, args[i], signature.args[i], lanes) for i in (1, 2))
        return builder.select(builder.bitcast(args[0], _FLAGS), *choices)

    return lanes(mask, then, otherwise), emit


@intrinsic
def anywhere(_: Any, mask: Any) -> Any:
    """Whether a mask holds in at least one lane."""
    return types.boolean(mask), lambda context, builder, _, args: cgutils.is_not_null(builder, args[0])


@intrinsic
def reinterpret(_: Any, value: Any) -> Any:
    """`Floats` or `Singles` as their IEEE 754 bits, or back."""
    other = {_FLOATS: _BITS, _BITS: _FLOATS, _SINGLES: _SINGLE_BITS, _SINGLE_BITS: _SINGLES}[value]
    return other(value), lambda context, builder, _, args: builder.bitcast(args[0], other.machine)


@intrinsic
def single(_: Any, value: Any) -> Any:
    """`Floats` rounded to `Singles`."""
    return _SINGLES(_FLOATS), lambda context, builder, _, args: builder.fptrunc(args[0], _SINGLES.machine)


@intrinsic
def double(_: Any, value: Any) -> Any:
    """`Singles` as `Floats`, or a `Mask` as ones and zeros."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if value == _MASK:
            return builder.uitofp(builder.bitcast(args[0], _FLAGS), _FLOATS.machine)
        return builder.fpext(args[0], _FLOATS.machine)

    return _FLOATS(_MASK if value == _MASK else _SINGLES), emit


@intrinsic
def halves(_: Any, bits: Any) -> Any:
    """The two halves of each lane's `Bits`, in `Singles` from 0 to 2³¹. AVX2 converts only signed words quickly."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.VectorType(ir.IntType(32), 2 * WIDTH)
        words = builder.lshr(builder.bitcast(args[0], kind), ir.Constant(kind, [1] * kind.count))
        picks = [ir.Constant(_SINGLE_BITS.machine, list(range(half, 2 * WIDTH, 2))) for half in (0, 1)]
        values = [builder.sitofp(builder.shuffle_vector(words, words, pick), _SINGLES.machine) for pick in picks]
        return context.make_tuple(builder, signature.return_type, values)

    return types.UniTuple(_SINGLES, 2)(_BITS), emit


@intrinsic
def lane(_: Any, value: Any, index: Any) -> Any:
    """The float in one lane."""
    return types.float64(value, types.intp), lambda context, builder, _, args: builder.extract_element(*args)


@intrinsic
def _with_lane(_: Any, value: Any, index: Any, scalar: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.insert_element(args[0], args[2], args[1])

    return value(value, types.intp, types.float64), emit


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    assert signature.args[0].ndim == 1 or signature.args[0].layout == "C", "lanes run along rows"
    first = builder.gep(context.make_array(signature.args[0])(context, builder, args[0]).data, [args[1]])
    return builder.bitcast(first, _FLOATS.machine.as_pointer())


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """`WIDTH` floats from `start` on. The array must be contiguous and hold that many; `gather` asks neither."""
    return _FLOATS(array, types.intp), lambda *call: call[1].load(_address(*call), align=8)


@intrinsic
def store(_: Any, array: Any, start: Any, value: Any) -> Any:
    """The reverse of `load`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(array, types.intp, value), emit


@intrinsic
def lane_numbers(_: Any) -> Any:
    """0, 1, 2 and so on, as `Floats`."""
    return _FLOATS(), lambda *_: ir.Constant(_FLOATS.machine, [float(index) for index in range(WIDTH)])


@inlined
def gather(array: np.ndarray, start: int, fill: float) -> Floats:
    """`WIDTH` floats of any one-dimensional array, with `fill` in the lanes past its end."""
    if start + WIDTH <= len(array):
        if array.strides[0] == array.itemsize:
            return load(array, start)
        if array.strides[0] == 0:
            return everywhere(array[0])
    result = everywhere(fill)
    for index in range(min(WIDTH, len(array) - start)):
        result = _with_lane(result, index, array[start + index])
    return result


@intrinsic
def transpose(_: Any, square: Any) -> Any:
    """Transpose a contiguous `WIDTH` × `WIDTH` array in place, by interleaving its halves log₂ WIDTH times."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        first = _address(context, builder, signature, (args[0], ir.IntType(64)(0)))
        addresses = [builder.gep(first, [ir.IntType(64)(row)]) for row in range(WIDTH)]
        rows, half = [builder.load(address, align=8) for address in addresses], WIDTH // 2
        picks = [[start + i // 2 + i % 2 * WIDTH for i in range(WIDTH)] for start in (0, half)]
        shuffles = [ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), pick) for pick in picks]
        for _ in range(half.bit_length()):
            rows = [builder.shuffle_vector(rows[i], rows[i + half], pick) for i in range(half) for pick in shuffles]
        for row, address in zip(rows, addresses, strict=True):
            builder.store(row, address, align=8)

    return types.void(square), emit


@inlined
def transform(value: Floats, matrix: np.ndarray) -> Floats:
    """The lanes, as a row vector, times a `WIDTH` × `WIDTH` matrix."""
    result = everywhere(0.0)
    for index in range(WIDTH):
        result += lane(value, index) * load(matrix, index * WIDTH)
    return result


@inlined
def total(value: Floats) -> float:
    """The sum over the lanes."""
    result = 0.0
    for index in range(WIDTH):
        result += lane(value, index)
    return result


@inlined
def least(value: Floats) -> float:
    """The minimum over the lanes."""
    result = math.inf
    for index in range(WIDTH):
        result = min(result, lane(value, index))
    return result


@inlined
def record(draws: np.ndarray, row: int, draw: int, value: Floats) -> None:
    """Write each chain's lane to `draws`, (chain, row, draw). Lanes beyond the last chain are dropped."""
    for chain in range(WIDTH):
        if chain < len(draws):
            draws[chain, row, draw] = lane(value, chain)
