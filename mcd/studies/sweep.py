"""A fitted method's estimates along its whole tuning grid."""

from collections.abc import Iterator

import pandas as pd

from mcd.core.losses import losses
from mcd.core.runtime.arrays import Floats, Progress
from mcd.estimators.fitting import Fit


def estimates_along(fit: Fit, progress: Progress | None = None) -> Iterator[Floats]:
    values = fit.curve.values.tolist()
    for done, value in enumerate(values, start=1):
        yield fit.at(value).covariance
        if progress:
            progress(done, len(values))


def losses_along(fit: Fit, truth: Floats, progress: Progress | None = None) -> pd.DataFrame:
    """Return the five losses, with a row for each value on the grid."""
    rows = [losses(estimate, truth) for estimate in estimates_along(fit, progress)]
    return pd.DataFrame(rows, index=fit.curve.values)
