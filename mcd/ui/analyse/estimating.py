"""Decides when the covariance is estimated: at once if that is quick, or else on request."""

from mcd.data.preparation import MAX_VARIABLES
from mcd.estimators.fitting import describe_duration
from mcd.pipeline.pipeline import Pipeline, key_of
from mcd.pipeline.stages import DATA, ESTIMATE
from mcd.ui.framework.cache import confirmed, is_cached
from mcd.ui.shared.fits import CV_ORDERS, expected_seconds

_QUICK_SECONDS = 8


def is_estimate_at_hand(analysis: Pipeline) -> bool:
    """This needs no session, so a download can ask."""
    if len(analysis[DATA].names) > MAX_VARIABLES:
        return False
    return is_cached(key_of(analysis, ESTIMATE)) or _seconds(analysis) <= _QUICK_SECONDS


def offer_estimate(analysis: Pipeline) -> bool:
    """Return False while a slow estimate waits for the visitor's click."""
    if (p := len(analysis[DATA].names)) > MAX_VARIABLES:
        return False
    message = (
        f"Estimating the covariance of {p} variables takes "
        f"{describe_duration(_seconds(analysis))}. Until then, this shows the pairs found."
    )
    key = key_of(analysis, ESTIMATE)
    return is_estimate_at_hand(analysis) or confirmed(key, message, "Estimate")


def _seconds(analysis: Pipeline) -> float:
    return expected_seconds(analysis[DATA], analysis.options.n_orders + CV_ORDERS)
