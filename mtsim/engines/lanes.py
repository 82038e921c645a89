"""A numba type for a few numbers that are computed side by side.

Kernels use it like a small array with arithmetic, but it lives in vector registers. LLVM maps it to AVX-512, AVX2 or
NEON, whichever is there, so speed doesn't hang on the auto-vectoriser. Nothing is reordered or fused: each lane rounds
exactly as scalar code would. A scalar beside lanes is spread over all of them.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic as _intrinsic
from numba.extending import models, overload, register_model

BLOCK = 16  # numbers in a row of an array


def _width() -> int:
    """As many numbers at a time as leaves room in the registers. The results don't depend on it."""
    features = getattr(config, "CPU_FEATURES", None)
    if features is None:  # an empty string means no features, as with NUMBA_CPU_NAME=generic
        features = get_host_cpu_features()
    return BLOCK if "+avx512f" in features else 8


WIDTH = _width()
QUAD = 4
_INDEX = ir.IntType(32)
intrinsic: Any = _intrinsic


class Lanes(types.Type):
    def __init__(self, dtype: Any, width: int = WIDTH) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(name=f"Lanes({dtype}, {width})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), lanes.width))


def _spread(context: Any, builder: Any, value: Any, given: Any, wanted: Lanes) -> Any:
    if isinstance(given, Lanes):
        return value
    empty = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, given, wanted.dtype), _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, wanted.width), None))


def _common(a: Any, b: Any, width: int = WIDTH) -> Lanes:
    return a if isinstance(a, Lanes) else b if isinstance(b, Lanes) else Lanes(types.unliteral(a), width)


def _access(row_length: int, width: int) -> tuple[Any, Any]:
    """Functions that load and store the first `width` numbers in a row of a C-ordered array."""

    def pointer(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
        data = context.make_array(array_type)(context, builder, array).data
        start = builder.gep(data, [builder.mul(row, row.type(row_length))])
        return builder.bitcast(start, context.get_value_type(Lanes(array_type.dtype, width)).as_pointer())

    @intrinsic
    def load_row(_: Any, array: Any, row: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
            return builder.load(pointer(context, builder, array, *args), align=1)

        return Lanes(array.dtype, width)(array, types.intp), emit

    @intrinsic
    def store_row(_: Any, array: Any, row: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
            builder.store(args[2], pointer(context, builder, array, args[0], args[1]), align=1)
            return context.get_dummy_value()

        return types.void(array, types.intp, Lanes(array.dtype, width)), emit

    return load_row, store_row


load, store = _access(BLOCK, WIDTH)  # the array is BLOCK wide, or a slice of the columns of one
load_quad, store_quad = _access(QUAD, QUAD)  # any array, taken as flat


@intrinsic
def spread(_: Any, value: Any) -> Any:
    result = Lanes(types.unliteral(value))
    return result(value), lambda context, builder, _, args: _spread(context, builder, args[0], value, result)


@intrinsic
def where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    result = _common(a, b, mask.width)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        chosen, other = _spread(context, builder, args[1], a, result), _spread(context, builder, args[2], b, result)
        return builder.select(args[0], chosen, other)

    return result(mask, a, b), emit


@intrinsic
def greatest(_: Any, floats: Any) -> Any:
    """Of lanes that hold no NaN."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        kind, name = ir.FunctionType(ir.DoubleType(), [args[0].type]), f"llvm.vector.reduce.fmax.v{floats.width}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args, fastmath=("nnan",))

    return types.float64(floats), emit


@intrinsic
def gather(_: Any, table: Any, index: Any) -> Any:
    """`table.flat[index]` in each lane, by scalar loads: the gather instruction is slow on many CPUs."""
    result = Lanes(table.dtype)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        data = context.make_array(table)(context, builder, args[0]).data
        values = ir.Constant(context.get_value_type(result), ir.Undefined)
        # Through memory, since loading an index is cheaper than extracting it from a register.
        spilled = cgutils.alloca_once(builder, args[1].type)
        builder.store(args[1], spilled)
        indices = builder.bitcast(spilled, args[1].type.element.as_pointer())
        for lane in map(_INDEX, range(WIDTH)):
            position = builder.load_atomic(builder.gep(indices, [lane]), "monotonic", 4)
            values = builder.insert_element(values, builder.load(builder.gep(data, [position])), lane)
        return values

    return result(table, index), emit


@intrinsic
def as_float(_: Any, bits: Any) -> Any:
    """The float64 that has these 64 bits."""
    result = Lanes(types.float64)
    return result(bits), lambda context, builder, _, args: builder.bitcast(args[0], context.get_value_type(result))


@intrinsic
def as_bits(_: Any, floats: Any) -> Any:
    result = Lanes(types.uint64)
    return result(floats), lambda context, builder, _, args: builder.bitcast(args[0], context.get_value_type(result))


@intrinsic
def as_index(_: Any, whole: Any) -> Any:
    """Floats that hold whole numbers, as int32."""
    result = Lanes(types.int32)
    return result(whole), lambda context, builder, _, args: builder.fptosi(args[0], context.get_value_type(result))


def _define(function: Any, on_floats: str | None, on_integers: str | None) -> None:
    is_comparison = on_floats in ("<", ">", "<=", "==")

    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        lanes = _common(a, b)
        is_float = isinstance(lanes.dtype, types.Float)

        def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
            pair = _spread(context, builder, args[0], a, lanes), _spread(context, builder, args[1], b, lanes)
            if is_comparison:
                return (builder.fcmp_ordered if is_float else builder.icmp_signed)(on_floats, *pair)
            return getattr(builder, str(on_floats if is_float else on_integers))(*pair)

        return (Lanes(types.boolean, lanes.width) if is_comparison else lanes)(a, b), emit

    @overload(function)
    def _(a, b):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202 - numba wants both signatures alike
        return (lambda a, b: apply(a, b)) if isinstance(a, Lanes) or isinstance(b, Lanes) else None


for _operation in (
    (operator.add, "fadd", "add"),
    (operator.sub, "fsub", "sub"),
    (operator.mul, "fmul", "mul"),
    (operator.truediv, "fdiv", None),
    (operator.and_, None, "and_"),
    (operator.or_, None, "or_"),
    (operator.xor, None, "xor"),
    (operator.lshift, None, "shl"),
    (operator.rshift, None, "lshr"),
    (operator.lt, "<", "<"),
    (operator.le, "<=", "<="),
    (operator.gt, ">", ">"),
    (operator.eq, "==", "=="),
):
    _define(*_operation)


def aligned(count: int, dtype: Any) -> Any:
    """Zeros that start on a line of the cache."""
    size = count * np.dtype(dtype).itemsize
    room = np.zeros(size + 64, np.uint8)
    start = -room.ctypes.data % 64
    return room[start : start + size].view(dtype)
