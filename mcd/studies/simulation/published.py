"""The five simulation tables of Kang and Deng (2021), doi:10.1002/cjs.11564."""

from functools import cache
from importlib.resources import files

import pandas as pd

from mcd.estimators.methods import PAPER_METHOD
from mcd.studies.simulation.contenders import CONTENDERS, PAPER_METHODS


@cache
def published_figures() -> pd.DataFrame:
    """Return the means and standard errors, NaN for a dash. The frame is shared: copy to change."""
    with (files(__package__) / "data" / "published.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, comment="#", dtype={"model": str})
    names = table["method"].map({CONTENDERS[name].abbreviation: name for name in PAPER_METHODS})
    return table.assign(method=names, n=50, orders=100 * (names == PAPER_METHOD))
