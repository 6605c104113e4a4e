"""How Numba compiles the inner loops, and the operations on sixteen numbers that they use.

This is machinery, not method. The kernel's loops are mostly too short for the compiler's own
vectorisation and unrolling, which spend longer on a loop's ragged end than on the loop. So they
load, multiply and add sixteen "lanes" as one. The body of each such operation says in NumPy what it
means, and runs under NUMBA_DISABLE_JIT=1. Its decorator gives its result's type and the LLVM
instructions that compiled code uses instead, which fit whatever registers the processor has.
"""

import math
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cpu import CPUTargetOptions
from numba.extending import lower_builtin, models, register_model, type_callable

from mcd.core.runtime.arrays import Floats

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    # Threads run one order each. `parallel=True` can abort the process when several callers enter.
    "nogil": True,
    # The kernels allocate nothing, so they need not count the references to every array view.
    "_nrt": False,
    "error_model": "numpy",
    # Reassociation lets sums vectorise, and leaves infinities and NaN their meaning.
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}
# Numba notices an edit to a kernel's own file, but not to these, which are compiled into it.
_HELPER_FILES = ("jit.py", "paths.py", "watching.py")
_VERSION = zlib.crc32(b"".join(Path(__file__).with_name(f).read_bytes() for f in _HELPER_FILES))
LANES = 16
_CACHE_LINE = 64
_PLACE = ir.IntType(32)  # of a lane in its vector


def helper(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, _compiler(no_cpython_wrapper=True, forceinline=True)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep it in Numba's cache."""
    function.__qualname__ += f"_{_VERSION:x}"  # the cached file is named after it
    try:
        return cast(Function, _compiler(cache=True)(function))
    except RuntimeError:  # neither the package's folder nor the user's can be written to
        return cast(Function, _compiler()(function))


def _compiler(cache: bool = False, **options: bool) -> Any:
    """Some options are private to Numba. They only add speed, so any that it lacks is left out."""
    wanted = (_OPTIONS | options).items()
    known: Any = {name: value for name, value in wanted if hasattr(CPUTargetOptions, name)}
    return numba.njit(cache=cache, **known)


def padded_zeros(*shape: int, dtype: type[np.floating] = np.float64) -> np.ndarray:
    """Return zeros whose rows are padded to whole loads, and start on a cache line."""
    shape = (*shape[:-1], -(-shape[-1] // LANES) * LANES)
    size = math.prod(shape)
    memory = np.zeros(size + _CACHE_LINE, dtype)
    start = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
    return memory[start : start + size].reshape(shape)


class _Lanes(types.Type):
    def __init__(self, dtype: types.Type) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        number = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(number, LANES))


def _compiled_as(result_type: Any, emit: Any) -> Callable[[Function], Function]:
    """Have Numba replace a function by the instructions of `emit(builder, *arguments)`.

    A function that takes a row and a start is given their address in place of the two.
    """

    def lower(context: Any, builder: ir.IRBuilder, call: Any, arguments: Any) -> ir.Value:
        if arguments and isinstance(call.args[0], types.Array):
            row, start, *others = arguments
            first = builder.gep(
                context.make_array(call.args[0])(context, builder, row).data, [start]
            )
            lanes = context.get_value_type(_Lanes(call.args[0].dtype))
            arguments = [builder.bitcast(first, lanes.as_pointer()), *others]
            _forbid_unrolling(builder)
        result = emit(builder, *arguments)
        return context.get_dummy_value() if call.return_type is types.none else result

    def register(function: Function) -> Function:
        type_callable(function)(lambda context: result_type)
        lower_builtin(function, types.VarArg(types.Any))(lower)
        return function

    return register


def _forbid_unrolling(builder: ir.IRBuilder) -> None:
    """LLVM does not unroll a loop of unknown length around a convergent call. This one is empty."""
    signature = ir.FunctionType(ir.VoidType(), [])
    marker = builder.module.declare_intrinsic("llvm.sideeffect", fnty=signature)
    builder.call(marker, [], attrs=("convergent",))


def _shuffle(builder: ir.IRBuilder, vector: ir.Value, places: Sequence[int]) -> ir.Value:
    mask = ir.VectorType(_PLACE, len(places))(list(places))
    return builder.shuffle_vector(vector, vector, mask)


def _broadcast(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    blank = ir.VectorType(value.type, LANES)(None)
    return _shuffle(builder, builder.insert_element(blank, value, _PLACE(0)), [0] * LANES)


def _reduce(builder: ir.IRBuilder, vector: ir.Value, join: Callable[..., ir.Value]) -> ir.Value:
    """Join the vector's two halves, again and again, until one number is left."""
    while half := vector.type.count // 2:
        low = _shuffle(builder, vector, range(half))
        vector = join(low, _shuffle(builder, vector, range(half, 2 * half)))
    return builder.extract_element(vector, _PLACE(0))


@_compiled_as(lambda: types.none, _forbid_unrolling)
def short_loop() -> None:
    """Keep the enclosing loop as it is written, as `load` and `store` do."""


@_compiled_as(lambda row, start: _Lanes(row.dtype), lambda b, address: b.load(address, align=4))
def load(row: np.ndarray, start: int) -> Floats:
    return row[start : start + LANES]


@_compiled_as(lambda row, start, x: types.none, lambda b, address, x: b.store(x, address, align=8))
def store(row: Floats, start: int, values: Floats) -> None:
    row[start : start + LANES] = values


@_compiled_as(lambda value: _Lanes(value), _broadcast)
def repeat(value: float | np.floating) -> Floats:
    return np.full(LANES, value)


@_compiled_as(lambda x, y: x, lambda b, x, y: b.fmul(x, y))
def multiply(left: Floats, right: Floats) -> Floats:
    return left * right


@_compiled_as(lambda x, y: x, lambda b, x, y: b.fdiv(x, y))
def divide(left: Floats, right: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return left / right


@_compiled_as(
    lambda x, y, z: z,
    lambda b, x, y, z: b.fadd(b.fmul(x, y, flags=["contract"]), z, flags=["contract"]),
)
def multiply_add(left: Floats, right: Floats, addend: Floats) -> Floats:
    return left * right + addend


@_compiled_as(
    lambda x, y, then, otherwise: then,
    lambda b, x, y, then, otherwise: b.select(b.fcmp_ordered("<", x, y), then, otherwise),
)
def where_below(values: Floats, limits: Floats, then: Floats, otherwise: Floats) -> Floats:
    return np.where(values < limits, then, otherwise)


@_compiled_as(lambda values: values.dtype, lambda b, values: _reduce(b, values, b.fadd))
def add_up(values: Floats) -> float:
    return values.sum()


@_compiled_as(
    lambda values: values.dtype,
    lambda b, values: _reduce(b, values, lambda x, y: b.select(b.fcmp_ordered(">", x, y), x, y)),
)
def largest_of(values: Floats) -> float:
    return values.max()


@_compiled_as(
    lambda x, y: types.int64,
    lambda b, x, y: b.zext(b.bitcast(b.fcmp_ordered("<", x, y), ir.IntType(LANES)), ir.IntType(64)),
)
def bits_below(values: Floats, limits: Floats) -> int:
    """Bit i of the result says whether value i is below its limit."""
    return sum(1 << int(i) for i in np.flatnonzero(values < limits))


@_compiled_as(lambda bits: types.int64, lambda b, bits: b.cttz(bits, ir.IntType(1)(1)))
def lowest_bit(bits: int) -> int:
    return (bits & -bits).bit_length() - 1
