"""The Learn route, a module a page.

Each has a `view`, which turns results into a claim and blocks; `read`, which does so for the
one-file lesson, with choices worked out in advance; and its exercises as `LESSON`.
"""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple


class Chapter(NamedTuple):
    title: str
    summary: str
    draws_own_data: bool = False


CHAPTERS = {
    "home": Chapter("Start", "What the method does, in one picture."),
    "cholesky": Chapter("Cholesky", "Build a covariance matrix from regressions, a row at a time."),
    "orders": Chapter("Orders", "See the estimate change with the order, and the average settle."),
    "admm": Chapter("ADMM", "Watch one matrix become both sparse and positive definite."),
    "bic": Chapter("BIC", "Trade fit for zeros, and see where BIC stops."),
    "compare": Chapter("Compare", "Set the method beside thresholding, banding and other rivals."),
    "simulation": Chapter("Simulation", "Rerun the paper's tables, and watch its theorem.", True),
    "inverse": Chapter("Inverse", "Tell a direct link from a correlation, on a chain.", True),
    "genes": Chapter("Genes", "Take the trends out of real genes, and see the rest turn sparse."),
    "discoveries": Chapter("Not a test", "Count the false pairs among those that are kept.", True),
    "recap": Chapter("Recap", "Four things to take home, a lab, and the lesson as one file."),
}


def chapter(name: str) -> ModuleType:
    return import_module(f"{__name__}.{name}")
