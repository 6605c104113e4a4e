"""Independent random streams from one seed."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    """What a stream is for. The numbers fix what a seed gives, so they never change."""

    MODEL = 0
    SAMPLE = 1
    ORDER = 2
    SPLITS = 3
    SHUFFLE = 4
    PAIRS = 10
    MODULES = 11
    DIFFERENCES = 12
    SUBMODULES = 13
    REPLICATION = 14
    GAPS = 15


def generator(seed: int, stream: Stream, *indices: int) -> np.random.Generator:
    """Return the stream's generator; sharing a seed does not tie the orders to the data."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(stream), *indices)))
