"""Sixteen numbers that the kernel loads, multiplies and adds as one.

This is machinery, not method: `load(row, i)` means `row[i : i + LANES]`. The kernel's loops are
mostly too short for the compiler's own vectorisation, which spends longer on finding a loop's
ragged end than on the loop. LLVM maps these operations to whatever registers the processor has.

Numba does not notice edits to this file: after one, touch kernel.py to compile it again.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic, models, register_model

from mcd.core.runtime.arrays import Floats

LANES = 16

_CACHE_LINE = 64
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
# A function under this decorator takes Numba types, and returns a signature and a code emitter.
_operation: Any = intrinsic
_Values = Sequence[ir.Value]
_Code = tuple[Signature, Callable[..., ir.Value]]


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
    def __init__(self, manager: object, numba_type: _Lanes) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(
    context: BaseContext, builder: ir.IRBuilder, call: Signature, args: _Values
) -> ir.Value:
    row = context.make_array(call.args[0])(context, builder, args[0])
    return builder.bitcast(builder.gep(row.data, [args[1]]), _VECTOR.as_pointer())


def _shuffle(builder: ir.IRBuilder, vector: ir.Value, places: list[int]) -> ir.Value:
    return builder.shuffle_vector(
        vector, vector, ir.VectorType(ir.IntType(32), len(places))(places)
    )


@_operation
def load(_: types.Type, row: types.Type, start: types.Type) -> _Code:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, call: Signature, args: _Values
    ) -> ir.Value:
        return builder.load(_address(context, builder, call, args), align=8)

    return _LANES_TYPE(row, types.intp), emit


@_operation
def store(_: types.Type, row: types.Type, start: types.Type, values: types.Type) -> _Code:
    def emit(context: BaseContext, builder: ir.IRBuilder, call: Signature, args: _Values) -> None:
        builder.store(args[2], _address(context, builder, call, args), align=8)

    return types.none(row, types.intp, _LANES_TYPE), emit


@_operation
def repeat(_: types.Type, value: types.Type) -> _Code:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, call: Signature, args: _Values
    ) -> ir.Value:
        first = builder.insert_element(_VECTOR(None), args[0], ir.IntType(32)(0))
        return _shuffle(builder, first, [0] * LANES)

    return _LANES_TYPE(types.float64), emit


@_operation
def multiply_add(_: types.Type, left: types.Type, right: types.Type, addend: types.Type) -> _Code:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, call: Signature, args: _Values
    ) -> ir.Value:
        product = builder.fmul(args[0], args[1], flags=["contract"])
        return builder.fadd(product, args[2], flags=["contract"])

    return _LANES_TYPE(_LANES_TYPE, _LANES_TYPE, _LANES_TYPE), emit


@_operation
def add_up(_: types.Type, values: types.Type) -> _Code:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, call: Signature, args: _Values
    ) -> ir.Value:
        vector = args[0]
        while half := vector.type.count // 2:
            low = _shuffle(builder, vector, list(range(half)))
            vector = builder.fadd(low, _shuffle(builder, vector, list(range(half, 2 * half))))
        return builder.extract_element(vector, ir.IntType(32)(0))

    return types.float64(_LANES_TYPE), emit


def _store_slice(row: Floats, start: int, values: Floats) -> None:
    row[start : start + LANES] = values


# The same operations in NumPy, for stepping through the kernel with NUMBA_DISABLE_JIT=1.
if config.DISABLE_JIT:  # type: ignore[attr-defined]
    globals().update(
        load=lambda row, start: row[start : start + LANES],
        store=_store_slice,
        repeat=lambda value: np.full(LANES, value),
        multiply_add=lambda left, right, addend: left * right + addend,
        add_up=np.sum,
    )
