"""A Numba type for one number at each of LANES points, held in vector registers.

Kernels work on arrays of shape (rows, LANES). `load` gives a row as one value, on which
arithmetic reads like scalar code and compiles to SIMD instructions on any processor.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from global_solver.kernels.link_only import LinkOnly
from global_solver.kernels.verified_cache import verified_caching
from global_solver.release import fingerprint

# Two 512-bit registers: enough independent work to hide the latency of a multiply-add.
LANES = 16
# Whether four such values fit in registers beside their operands. Two do on any processor.
AMPLE_REGISTERS = "+avx512f" in get_host_cpu_features()
_CACHE_LINE = 64
VECTOR = ir.VectorType(ir.DoubleType(), LANES)

# Kernels allocate nothing, so they need no reference counts, over which threads would contend.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": LinkOnly}
inner_kernel = njit(**INNER_OPTIONS)


def kernel(function: Any) -> Any:
    """Compile a function that Python calls, and keep it on disk.

    Numba notices a change only to the function's own file, so the cache entry is named after
    all the sources that kernels are made of.
    """
    function.__qualname__ += f"_{sources_digest()}"
    with verified_caching(self_contained=True):
        return njit(cache=True, nogil=True, **_OPTIONS)(function)


def sources_digest() -> str:
    """A fingerprint of the package's files that hold compiled code."""
    return fingerprint(b"@inner_kernel", b"@kernel", b"@intrinsic").hex()[:12]


def lane_array(rows: int) -> np.ndarray:
    """Zeros of shape (rows, LANES), each row starting on a cache line."""
    buffer = np.zeros(rows * LANES + _CACHE_LINE // 8)
    start = -buffer.ctypes.data % _CACHE_LINE // 8
    return buffer[start : start + rows * LANES].reshape(rows, LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


LANES_TYPE = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, data = signature.args[0], arguments[0]
    if isinstance(kind, types.Array):  # else a bare pointer
        data = context.make_array(kind)(context, builder, data).data
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    start = builder.gep(data, [builder.mul(row, row.type(LANES))])
    return builder.bitcast(start, VECTOR.as_pointer())


def _vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments as vectors, with a scalar repeated in every lane."""

    def vector(value: Any, kind: Any) -> Any:
        if kind == LANES_TYPE:
            return value
        scalar = context.cast(builder, value, kind, types.float64)
        first = builder.insert_element(VECTOR(ir.Undefined), scalar, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return [vector(value, kind) for value, kind in zip(arguments, signature.args, strict=True)]


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """array[row, :]"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, arguments), align=8)

    return LANES_TYPE(array, row), generate


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    """array[row, :] = value"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = _row_pointer(context, builder, signature, arguments)
        builder.store(arguments[2], pointer, align=8)

    return types.void(array, row, LANES_TYPE), generate


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """The same number in every lane."""
    return LANES_TYPE(value), lambda *call: _vectors(*call)[0]


def on_every_lane(operation: str) -> Any:
    """The signature and the code of an intrinsic that applies an LLVM function of one argument."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(VECTOR, [VECTOR])
        name = f"llvm.{operation}.v{LANES}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)

    return LANES_TYPE(LANES_TYPE), generate


@intrinsic
def magnitude(typing: Any, value: Any) -> Any:
    """The absolute value of every lane."""
    return on_every_lane("fabs")


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """The sum of the lanes, added up in halves."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, index = arguments[0], ir.IntType(32)
        while (half := sums.type.count // 2) > 0:
            masks = (ir.VectorType(index, half)([*range(k, k + half)]) for k in (0, half))
            sums = builder.fadd(*(builder.shuffle_vector(sums, sums, mask) for mask in masks))
        return builder.extract_element(sums, index(0))

    return types.float64(LANES_TYPE), generate


@intrinsic
def where_less(typing: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    """yes if a < b else no, lane by lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, yes, no = _vectors(context, builder, signature, arguments)
        return builder.select(builder.fcmp_ordered("<", a, b), yes, no)

    return LANES_TYPE(a, b, yes, no), generate


@intrinsic
def any_less(typing: Any, a: Any, b: Any) -> Any:
    """Whether a < b in some lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        less = builder.fcmp_ordered("<", *_vectors(context, builder, signature, arguments))
        bits = builder.bitcast(less, ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(a, b), generate


@intrinsic
def claim(typing: Any, counter: Any) -> Any:
    """counter[0], which goes up by LANES in the same instant, so that threads can share it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", data, ir.IntType(64)(LANES), "monotonic")

    return types.int64(counter), generate


def _define_operator(function: Callable[..., Any], instruction: str) -> None:
    @type_callable(function)
    def result_type(context: Any) -> Any:
        return lambda a, b: LANES_TYPE if LANES_TYPE in (a, b) else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = _vectors(context, builder, signature, arguments)
        return getattr(builder, instruction)(*operands, flags=["contract"])

    for operands in (
        (LANES_TYPE, LANES_TYPE),
        (LANES_TYPE, types.Float),
        (types.Float, LANES_TYPE),
    ):
        lower_builtin(function, *operands)(generate)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")
