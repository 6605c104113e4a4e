"""How the kernel is compiled, and where the machine code is kept."""

import hashlib
import os
import secrets
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.misc.appdirs import AppDirs

Function = TypeVar("Function", bound=Callable[..., Any])

# `nogil` lets threads run one order each; Numba's own `parallel=True` can abort the process when
# several callers enter at once. The kernel allocates nothing, so `_nrt=False` can switch off the
# reference counting that would otherwise be paid for every array view. Reassociation lets sums
# vectorise, and leaves infinities and NaN their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}


def helper(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    options = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep it on disk."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    config: Any = numba.config
    chosen = config.CACHE_DIR
    try:
        config.CACHE_DIR = chosen or _cache_folder()
        return _cached(function)
    except (OSError, RuntimeError):
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        config.CACHE_DIR = chosen


def _cached(function: Function) -> Function:
    """A cache file that was cut short, as by a full disk, is thrown away and made again."""
    compiled: Any = numba.njit(cache=True, **_OPTIONS)(function)
    index, load = compiled._cache._cache_file, compiled._cache.load_overload
    index._source_stamp = index._source_stamp, _digest_of_this_folder()

    def load_or_discard(*arguments: object) -> object:
        try:
            return load(*arguments)
        except Exception:  # unpickling fails in many ways
            compiled._cache.flush()
            return None

    compiled._cache.load_overload = load_or_discard
    return cast(Function, compiled)


def _digest_of_this_folder() -> str:
    """Numba by itself notices edits to a kernel's own file, but not to the helpers it imports."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def _cache_folder() -> str:
    """Return "" for the package's own folder, else the user's, else one for those with no home."""
    if _can_write_in(Path(__file__).parent / "__pycache__"):
        return ""
    users = AppDirs("numba", appauthor=False).user_cache_dir
    return users if _can_write_in(Path(users)) else str(_private_temporary_folder())


def _can_write_in(folder: Path) -> bool:
    """Numba asks `tempfile`, which on Windows retries all but endlessly where it may not write."""
    try:
        (probe := folder / secrets.token_hex(8)).mkdir(parents=True)
        probe.rmdir()
    except OSError:
        return False
    return True


def _private_temporary_folder() -> Path:
    user = os.getuid() if hasattr(os, "getuid") else None
    folder = Path(tempfile.gettempdir()) / f"mcd-kernel-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    # Cached code is executed, so nobody else may be able to write it.
    if user is not None and (status.st_uid != user or status.st_mode & 0o022):
        raise PermissionError(f"{folder} is not private")
    return folder
