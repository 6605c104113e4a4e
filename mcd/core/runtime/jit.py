"""How Numba compiles the inner loops."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.cpu import CPUTargetOptions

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
_HELPER_FILES = ("jit.py", "lanes.py", "paths.py", "watching.py")
_VERSION = zlib.crc32(b"".join(Path(__file__).with_name(f).read_bytes() for f in _HELPER_FILES))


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
