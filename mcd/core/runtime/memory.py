"""Refuses a fit that cannot fit in memory, before it starts."""

from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil
from joblib import effective_n_jobs, parallel_config

from mcd.errors import DataError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_MATRICES_AT_ONCE = 12


def matrices_for_ensemble(n_jobs: int | None) -> int:
    # Count threads: joblib's default back end would warn in a worker of `multiprocessing`.
    with parallel_config(backend="threading"):
        return _MATRICES_AT_ONCE + 2 * effective_n_jobs(n_jobs)


def check_memory(p: int, n_matrices: int, remedy: str) -> None:
    """Require room for so many p × p matrices."""
    if (needed := 8 * p**2 * n_matrices) > (installed := installed_bytes()):
        raise DataError(
            f"{p:,} variables need about {needed / 2**30:,.0f} GB of memory, and this machine has "
            f"{installed / 2**30:,.0f} GB. Keep fewer: {remedy}."
        )


@cache
def installed_bytes() -> int:
    limits = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)
