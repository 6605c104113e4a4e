"""Cuts a tissue into patches, and finds in each the patterns that cosines are in a time series."""

from functools import lru_cache

import numpy as np
from scipy.spatial.distance import cdist

from mcd.core.runtime.arrays import Floats, Integers

Patches = tuple[list[Integers], tuple[Integers, ...], tuple[np.ndarray, ...]]
_LARGEST_PATCH = 512  # spots; the work for each spot grows with the size of its patch
_FURTHER_CUTS = 4  # that only put a patch's spots in order, so that a stretch of them lies together
_NEIGHBOURS = 6


def find_patches(positions: Floats, sections: Integers) -> Patches:
    """Return codes for ever smaller halves of the sections, each patch's rows, and its waves."""
    return _patches(positions.astype(float).tobytes(), sections.astype(np.int64).tobytes())


@lru_cache(maxsize=2)  # every test of one table asks for them
def _patches(position_bytes: bytes, section_bytes: bytes) -> Patches:
    positions = np.frombuffer(position_bytes).reshape(-1, 2)
    nests = [np.frombuffer(section_bytes, np.int64)]
    while np.bincount(nests[-1]).max() > _LARGEST_PATCH:
        nests.append(_halved(nests[-1], positions))
    finest = nests[-1]
    for _ in range(_FURTHER_CUTS):
        finest = _halved(finest, positions)
    order = np.argsort(finest, kind="stable")
    patches = tuple(np.split(order, np.cumsum(np.bincount(nests[-1]))[:-1]))
    return nests, patches, tuple(_waves(positions[rows]) for rows in patches)


def _halved(codes: Integers, positions: Floats) -> Integers:
    """Cut each group across its longer side."""
    halves = 2 * codes
    for rows in np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1]):
        own = positions[rows].T
        along = np.lexsort(own if own[1].var() > own[0].var() else own[::-1])
        halves[rows[along[(len(rows) + 1) // 2 :]]] += 1
    return np.unique(halves, return_inverse=True)[1]


def _waves(positions: Floats) -> np.ndarray:
    """Return, as rows, the eigenvectors of the Laplacian of a graph that joins near neighbours."""
    squares = cdist(positions, positions, "sqeuclidean")
    reach = np.sort(squares, axis=1)[:, min(_NEIGHBOURS, len(squares) - 1)]
    # The least weight joins islands, so that the first wave is the patch's mean.
    weights = np.exp(-squares / np.maximum(np.sqrt(np.outer(reach, reach)), 1e-300)) + 1e-6
    return np.linalg.eigh(np.diag(weights.sum(axis=1)) - weights)[1].T.astype(np.float32)
