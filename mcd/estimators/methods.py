"""The table of methods. Pages, commands and tests find every estimator here."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from inspect import signature

from mcd.errors import DataError
from mcd.estimators.banding import Banding, CholeskyBanding, Isoband, Tapering
from mcd.estimators.base import CovarianceEstimator, RandomState
from mcd.estimators.cholesky import ModifiedCholesky
from mcd.estimators.chosen_order import BestPermutationCholesky, BicOrderCholesky
from mcd.estimators.covariance_lasso import CovarianceLasso
from mcd.estimators.graphical_lasso import GraphicalLasso
from mcd.estimators.ledoit_wolf import LedoitWolfShrinkage
from mcd.estimators.nonlinear_shrinkage import NonlinearShrinkage
from mcd.estimators.novelist import Novelist
from mcd.estimators.order_averaged import OrderAveragedCovariance
from mcd.estimators.order_averaged_precision import OrderAveragedPrecision
from mcd.estimators.order_mean import OrderMean
from mcd.estimators.pd_threshold import PositiveDefiniteThreshold
from mcd.estimators.poet import Poet
from mcd.estimators.sample import SampleCovariance
from mcd.estimators.schafer_strimmer import SchaferStrimmerShrinkage
from mcd.estimators.stacked import StackedCovariance
from mcd.estimators.thresholding import (
    AdaptiveThreshold,
    HardThreshold,
    ScadThreshold,
    SoftThreshold,
)


@dataclass(frozen=True)
class Method:
    """An estimator, and what a reader should be told about it."""

    label: str
    estimator: type[CovarianceEstimator]
    explanation: str
    citation: str
    abbreviation: str | None = None
    """Its name in Kang and Deng's tables, if it is there."""
    reconstruction: bool = False
    """Rebuilt from the published description, with no reference code to check against."""
    unbiased_variances: bool = False
    """Its variances have divisor n − 1, where the others have n."""
    quick_up_to: float = 250
    """With more variables than this, a fit may take minutes."""
    arguments: Mapping[str, object] = field(default_factory=dict)
    """What makes the estimator this method, if not its defaults."""

    @property
    def parameter(self) -> str | None:
        """The argument that can be set by hand; `covariance_at` varies it after a fit."""
        name = getattr(self.estimator, "_parameter", "")
        return name if self.takes(name) and self.arguments.get(name) != "auto" else None

    def takes(self, argument: str) -> bool:
        return argument in signature(self.estimator).parameters

    @property
    def has_variants(self) -> bool:
        """Whether it has a rule for λ, a refit and chosen orders, as the paper's method does."""
        return self.can_resample and self.parameter is not None

    @property
    def can_resample(self) -> bool:
        """Whether its pairs have an agreement between orders, and a bootstrap stability."""
        return self.estimator is OrderAveragedCovariance


class MethodTable(dict[str, Method]):
    """Every estimator, by the name that `make_estimator` and the commands take.

    Each value has the estimator's class (`estimator`), a `label`, a one-sentence `explanation`, a
    `citation`, and the name of the `parameter` that it tunes, if any.

    Examples
    --------
    >>> import mcd
    >>> mcd.METHODS["banding"].label, mcd.METHODS["banding"].parameter
    ('Banding', 'bandwidth')
    """


PAPER_METHOD, DEFAULT_METHOD = "order_averaged", "trends_sparse"
METHODS: Mapping[str, Method] = MethodTable(
    {
        "sample": Method(
            "Sample covariance",
            SampleCovariance,
            "Averages the products of the centred data, with no assumption and no zeros.",
            "Wishart (1928)",
            abbreviation="S",
            quick_up_to=math.inf,
        ),
        PAPER_METHOD: Method(
            "Order-averaged",
            OrderAveragedCovariance,
            "Averages lasso decompositions over random orders, then makes the average sparse.",
            "Kang and Deng (2021)",
            abbreviation="Proposed",
            quick_up_to=math.inf,
            arguments={"penalty": "bic"},
        ),
        DEFAULT_METHOD: Method(
            "Trends + sparse (ours)",
            OrderAveragedCovariance,
            "Takes out the broad trends, and gives the rest an order-averaged sparse estimate.",
            "Our extension of Kang and Deng (2021)",
            unbiased_variances=True,
            quick_up_to=math.inf,
            arguments={"penalty": "auto"},
        ),
        "order_mean": Method(
            "Plain order average",
            OrderMean,
            "Averages lasso decompositions over random orders, with no sparsity step.",
            "Zheng, Tsui, Kang and Deng (2017)",
        ),
        "cholesky": Method(
            "One order",
            ModifiedCholesky,
            "Regresses each variable by lasso on the residuals before it, in the order given.",
            "Kang and Deng (2021), section 2",
        ),
        "bic_order": Method(
            "Order by BIC",
            BicOrderCholesky,
            "Decomposes in one order, which puts last the variables that the others predict best.",
            "Dellaportas and Pourahmadi (2012)",
            abbreviation="BIC",
            reconstruction=True,
            quick_up_to=120,
        ),
        "best_permutation": Method(
            "Best permutation",
            BestPermutationCholesky,
            "Decomposes in one order, always adding the variable that those placed predict best.",
            "Rajaratnam and Salzman (2013)",
            abbreviation="BPA",
            reconstruction=True,
            quick_up_to=120,
        ),
        "hard_threshold": Method(
            "Hard threshold",
            HardThreshold,
            "Zeroes the small entries of the sample covariance and keeps the rest as they are.",
            "Bickel and Levina (2008), Covariance regularization by thresholding",
            abbreviation="BL",
            quick_up_to=math.inf,
        ),
        "soft_threshold": Method(
            "Soft threshold",
            SoftThreshold,
            "Moves every entry of the sample covariance toward zero by the same amount.",
            "Rothman, Levina and Zhu (2009)",
            quick_up_to=math.inf,
        ),
        "scad_threshold": Method(
            "SCAD threshold",
            ScadThreshold,
            "Zeroes the small entries, shrinks the middling ones and leaves the large ones alone.",
            "Rothman, Levina and Zhu (2009)",
        ),
        "adaptive_threshold": Method(
            "Adaptive threshold",
            AdaptiveThreshold,
            "Gives each entry its own threshold, higher where the entry is noisier.",
            "Cai and Liu (2011)",
        ),
        "banding": Method(
            "Banding",
            Banding,
            "Keeps only the entries near the diagonal, so it relies on the variables' order.",
            "Bickel and Levina (2008), Regularized estimation of large covariance matrices",
            quick_up_to=math.inf,
        ),
        "tapering": Method(
            "Tapering",
            Tapering,
            "Fades entries out with their distance from the diagonal, so it relies on the order.",
            "Cai, Zhang and Zhou (2010)",
        ),
        "cholesky_banding": Method(
            "Cholesky banding",
            CholeskyBanding,
            "Regresses each variable on the few residuals before it, so it relies on the order.",
            "Rothman, Levina and Zhu (2010)",
            abbreviation="RLZ",
        ),
        "isoband": Method(
            "Isoband",
            Isoband,
            "Lines the variables up so that correlated ones are neighbours, then keeps a band.",
            "Wagaman and Levina (2009)",
            abbreviation="IB",
            reconstruction=True,
        ),
        "pd_threshold": Method(
            "Positive definite threshold",
            PositiveDefiniteThreshold,
            "Soft-thresholds the sample covariance while keeping every eigenvalue above zero.",
            "Xue, Ma and Zou (2012)",
            abbreviation="XMZ",
            quick_up_to=120,
        ),
        "covariance_lasso": Method(
            "Covariance lasso",
            CovarianceLasso,
            "Maximises the normal likelihood, less a penalty that pushes covariances to zero.",
            "Bien and Tibshirani (2011)",
            abbreviation="BT",
            quick_up_to=120,
        ),
        "poet": Method(
            "POET",
            Poet,
            "Keeps a few common factors whole, and thresholds what they leave unexplained.",
            "Fan, Liao and Mincheva (2013)",
        ),
        "ledoit_wolf": Method(
            "Ledoit-Wolf",
            LedoitWolfShrinkage,
            "Blends the sample covariance with a multiple of the identity: stable, but not sparse.",
            "Ledoit and Wolf (2004)",
        ),
        "graphical_lasso": Method(
            "Graphical lasso",
            GraphicalLasso,
            "Puts the zeros in the inverse: pairs that are unrelated once the others are known.",
            "Friedman, Hastie and Tibshirani (2008)",
            quick_up_to=120,
        ),
        "schafer_strimmer": Method(
            "Schäfer-Strimmer",
            SchaferStrimmerShrinkage,
            "Shrinks every correlation toward zero, and unstandardised variances to their median.",
            "Schäfer and Strimmer (2005)",
            unbiased_variances=True,
        ),
        "nonlinear_shrinkage": Method(
            "Nonlinear shrinkage",
            NonlinearShrinkage,
            "Keeps the sample's principal axes, and corrects each one's variance separately.",
            "Ledoit and Wolf (2022)",
            unbiased_variances=True,
        ),
        "novelist": Method(
            "NOVELIST",
            Novelist,
            "Blends the sample correlations with a thresholded copy of themselves.",
            "Huang and Fryzlewicz (2018)",
        ),
        "stacked": Method(
            "Stacked",
            StackedCovariance,
            "Mixes seven estimates in the shares that best predict held-out samples: not sparse.",
            "Wolpert (1992), applied to covariances",
            unbiased_variances=True,
            quick_up_to=120,
        ),
        "order_averaged_precision": Method(
            "Order-averaged inverse",
            OrderAveragedPrecision,
            "Averages lasso estimates of the inverse over random orders, and zeroes weak links.",
            "Our variant of Kang and Deng (2020)",
            unbiased_variances=True,
        ),
    }
)


def make_estimator(
    name: str, random_state: RandomState = None, **params: object
) -> CovarianceEstimator:
    """Return the unfitted estimator that `METHODS` lists under a name.

    Parameters
    ----------
    name : str
        A key of `METHODS`, such as "banding". "order_averaged" is the paper's estimator, and
        "trends_sparse" is our default.
    random_state : int, RandomState, Generator or None, default None
        Passed to the estimator, if it draws anything at random.
    **params
        The estimator's other arguments. It tunes itself unless its parameter is among them.

    Returns
    -------
    estimator
        A scikit-learn covariance estimator; call its `fit`.

    Raises
    ------
    DataError
        If the name or an argument is unknown. The message lists the choices.

    Examples
    --------
    >>> import mcd
    >>> mcd.make_estimator("banding", bandwidth=2)
    Banding(bandwidth=2)
    """
    if not isinstance(name, str) or name not in METHODS:
        raise DataError(f"There is no method {name!r}. Choose from: {', '.join(METHODS)}.")
    estimator = METHODS[name].estimator().set_params(**METHODS[name].arguments)
    accepted = estimator.get_params()
    if unknown := sorted(params.keys() - accepted.keys()):
        raise DataError(
            f"Method {name!r} has no parameter {unknown[0]!r}. "
            f"It takes: {', '.join(accepted) or 'none'}."
        )
    if "random_state" in accepted:
        params["random_state"] = random_state
    return estimator.set_params(**params)
