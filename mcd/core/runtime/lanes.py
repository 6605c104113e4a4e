"""Sixteen numbers that the kernel loads, multiplies and adds as one.

This is machinery, not method: `load(row, i)` means `row[i : i + LANES]`. The kernel's loops are
mostly too short for the compiler's own vectorisation, which spends longer on finding a loop's
ragged end than on the loop. LLVM maps these operations to whatever registers the processor has.

Numba does not notice edits to this file: after one, touch kernel.py to compile it again.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from mcd.core.runtime.arrays import Floats

LANES = 16

_CACHE_LINE = 64
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
# A function under this decorator takes Numba types, and returns a signature and a code emitter.
_operation: Any = intrinsic


def padded_zeros(*shape: int) -> Floats:
    """Return zeros whose rows are padded to whole loads, and start on a cache line."""
    shape = (*shape[:-1], -(-shape[-1] // LANES) * LANES)
    size = math.prod(shape)
    memory = np.zeros(size + _CACHE_LINE // 8)
    start = -memory.ctypes.data % _CACHE_LINE // 8
    return memory[start : start + size].reshape(shape)


class _Lanes(types.Type):
    pass


_LANES_TYPE = _Lanes("Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: _Lanes) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    row = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.bitcast(builder.gep(row.data, [args[1]]), _VECTOR.as_pointer())


def _shuffle(builder: Any, vector: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(
        vector, vector, ir.VectorType(ir.IntType(32), len(places))(places)
    )


@_operation
def load(_: Any, row: Any, start: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _LANES_TYPE(row, types.intp), emit


@_operation
def store(_: Any, row: Any, start: Any, values: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.none(row, types.intp, _LANES_TYPE), emit


@_operation
def repeat(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), args[0], ir.IntType(32)(0))
        return _shuffle(builder, first, [0] * LANES)

    return _LANES_TYPE(types.float64), emit


@_operation
def multiply_add(_: Any, left: Any, right: Any, addend: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        product = builder.fmul(args[0], args[1], flags=["contract"])
        return builder.fadd(product, args[2], flags=["contract"])

    return _LANES_TYPE(_LANES_TYPE, _LANES_TYPE, _LANES_TYPE), emit


@_operation
def add_up(_: Any, values: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = args[0]
        while half := vector.type.count // 2:
            low = _shuffle(builder, vector, list(range(half)))
            vector = builder.fadd(low, _shuffle(builder, vector, list(range(half, 2 * half))))
        return builder.extract_element(vector, ir.IntType(32)(0))

    return types.float64(_LANES_TYPE), emit
