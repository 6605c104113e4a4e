import numpy as np

from mcd.core.losses import losses
from mcd.data.models import draw_sample
from mcd.studies.sweep import losses_along
from mcd.studies.textbook import bic
from mcd.ui.framework.lesson import Experiment, Lesson
from mcd.ui.shared.data_source import SEED, current_data
from mcd.ui.shared.fits import ensemble_fit


def _least_error() -> tuple[int, str]:
    data = current_data()
    assert data.truth is not None
    fit = ensemble_fit(data)
    best, chosen = losses_along(fit, data.truth)["F"].idxmin(), fit.ensemble.penalty_
    evidence = (
        f"BIC picks λ = {chosen:.3g}, and the error is least at {best:.3g}. BIC pays for zeros "
        "with shrinkage of the true pairs."
    )
    return int(np.sign(chosen - best)) + 1, evidence


def _more_samples() -> tuple[int, str]:
    data = current_data()
    few = ensemble_fit(draw_sample(1, 50, len(data.names), SEED.value)).ensemble.penalty_
    many = ensemble_fit(data).ensemble.penalty_
    evidence = f"It goes from {few:.3g} to {many:.3g}: there is less noise to remove."
    return int(many < few), evidence


def _refit() -> tuple[int, str]:
    data = current_data()
    assert data.truth is not None
    plain, refitted = (ensemble_fit(data, refit=refit) for refit in (False, True))
    before, after = (losses(fit.covariance, data.truth)["F"] for fit in (plain, refitted))
    evidence = (
        f"The error goes from {before:.2f} to {after:.2f}, with {plain.nonzero_pairs} pairs before "
        f"and {refitted.nonzero_pairs} after."
    )
    return int(after < before), evidence


LESSON = Lesson(
    formula=(
        r"\mathrm{BIC}(\lambda) = \underbrace{\log\det\hat\Sigma + \operatorname{tr}"
        r"(\hat\Sigma^{-1} S)}_{\text{misfit}} + \underbrace{\frac{\log n}{n}\, k}"
        r"_{\text{complexity}}",
    ),
    symbols={
        r"\hat\Sigma": "the estimate at penalty λ",
        "S": "the sample covariance of the n samples",
        r"\det, \operatorname{tr}": "the product and the sum of the eigenvalues",
        "k": "the count of variances and non-zero pairs",
    },
    code=bic,
    code_guide="The app scores the estimate at each of 50 values of λ, and keeps the lowest.",
    experiments=(
        Experiment(
            "With 50 variables, where is BIC's λ, compared with the λ of least error?",
            ("Smaller", "The same", "Larger"),
            {"p": "50"},
            _least_error,
        ),
        Experiment(
            "Go from 50 samples to 500. What happens to the λ that BIC picks?",
            ("It grows", "It shrinks"),
            {"n": "500"},
            _more_samples,
        ),
        Experiment(
            "Keep BIC's zeros, but undo the shrinkage of the rest (our *refit*). And the error?",
            ("It rises", "It falls"),
            {"refit": "1"},
            _refit,
        ),
    ),
)
