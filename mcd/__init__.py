"""Sparse covariance estimation by order-averaged modified Cholesky decomposition.

The names exported here are the public interface. Submodules may change between releases.
"""

from mcd.analysis.exploration import explore
from mcd.core.admm import solve_admm
from mcd.core.losses import losses
from mcd.data.dataset import Dataset
from mcd.data.examples import fetch_prostate, load_pbmc, load_srbct
from mcd.data.models import draw_sample
from mcd.data.preparation import Recipe, prepare
from mcd.data.reading import read_table
from mcd.errors import DataError, EstimateWarning
from mcd.estimators.cholesky import ModifiedCholesky
from mcd.estimators.methods import METHODS, make_estimator
from mcd.estimators.order_averaged import OrderAveragedCovariance
from mcd.reports.saved import load_analysis

__all__ = [
    "METHODS",
    "DataError",
    "Dataset",
    "EstimateWarning",
    "ModifiedCholesky",
    "OrderAveragedCovariance",
    "Recipe",
    "draw_sample",
    "explore",
    "fetch_prostate",
    "load_analysis",
    "load_pbmc",
    "load_srbct",
    "losses",
    "make_estimator",
    "prepare",
    "read_table",
    "solve_admm",
]
