"""What the comparison may say of the fits on it."""

from collections.abc import Sequence
from math import isclose

from mcd.core.runtime.arrays import Floats
from mcd.estimators.fitting import Fit
from mcd.estimators.methods import METHODS
from mcd.studies.scoring import score

BETS = "Every method bets on a kind of truth"


def heading(fits: Sequence[Fit]) -> str:
    broken = [fit.label for fit in fits if fit.definiteness == "indefinite"]
    if not broken:
        return BETS
    who = f"{broken[0]} breaks" if len(broken) == 1 else f"{len(broken)} methods break"
    ours = _order_averaged(fits)
    return f"{who} the matrix" + (f"; {ours.label} cannot" if ours else " here")


def account(fits: Sequence[Fit], truth: Floats) -> str:
    """Name the winner and, if that is not the order-averaged estimate, say what its zeros cost."""
    scores = {fit.label: score(fit.covariance, truth) for fit in fits}
    least = min(each.error for each in scores.values())
    best = [label for label, each in scores.items() if isclose(each.error, least)]
    verb = "has" if len(best) == 1 else "share"
    text = f"**{', '.join(best)}** {verb} the least error here, {least:.2f}."
    ours = _order_averaged(fits)
    if ours is None or ours.label in best:
        return text
    own, mean = scores[ours.label], score(ours.ensemble.average_, truth)
    place = 1 + sum(other.error < own.error for other in scores.values())
    text += f" The order-averaged estimate is number {place} of {len(fits)}, with {own.error:.2f}."
    if mean.error < own.error and own.spurious < mean.spurious:
        text += (
            f" It gives up error for zeros: before its penalty λ it had an error of "
            f"{mean.error:.2f}, but {mean.spurious:,} spurious pairs instead of {own.spurious:,}."
        )
    return f"{text} Its promises are to need no order, and always to be positive definite."


def _order_averaged(fits: Sequence[Fit]) -> Fit | None:
    return next((fit for fit in fits if METHODS[fit.method].has_variants), None)
