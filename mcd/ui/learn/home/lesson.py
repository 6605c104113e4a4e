from mcd.core.losses import losses
from mcd.core.runtime.arrays import sample_covariance
from mcd.data.dataset import Dataset
from mcd.data.models import draw_sample
from mcd.studies.comparison import sample_of
from mcd.ui.framework.lesson import Experiment, Lesson
from mcd.ui.shared.data_source import SEED, current_data
from mcd.ui.shared.fits import ensemble_fit


def _errors(data: Dataset) -> tuple[float, float]:
    """Return the errors of S and of the order-averaged estimate."""
    assert data.truth is not None
    sample, ensemble = sample_of(data), ensemble_fit(data).covariance
    return losses(sample, data.truth)["F"], losses(ensemble, data.truth)["F"]


def _which_wins() -> tuple[int, str]:
    sample, ensemble = _errors(current_data())
    evidence = f"Their errors are {sample:.1f} for S and {ensemble:.1f} for the estimate."
    return int(ensemble < sample), evidence


def _hidden_band() -> tuple[int, str]:
    data = current_data()
    n, p = data.values.shape
    shuffled, banded = _errors(data)[1], _errors(draw_sample(1, n, p, SEED.value))[1]
    evidence = (
        f"It is {shuffled:.2f} here and {banded:.2f} with the band in view: the method never "
        "uses the order that the variables come in."
    )
    return int(shuffled < 1.3 * banded), evidence


LESSON = Lesson(
    formula=(
        r"S = \frac{1}{n} X'X \qquad \bar\Sigma = \frac{1}{M}\sum_{k=1}^{M} \hat\Sigma_k",
        r"\hat\Sigma = \text{the sparse, valid matrix nearest } \bar\Sigma",
    ),
    symbols={
        "X": "the data, centred: n samples in rows, p variables in columns",
        r"\hat\Sigma_k": "the estimate from the k-th random order",
        r"\bar\Sigma": "the mean of M orders",
        r"\hat\Sigma": "the order-averaged estimate; *sparse* means mostly zero",
    },
    code=sample_covariance,
    code_guide="S takes one line. The pages that follow each show their step of the method.",
    experiments=(
        Experiment(
            "With 100 variables and only 50 samples, which is nearer to the truth?",
            ("The sample covariance", "The order-averaged estimate"),
            {"p": "100"},
            _which_wins,
        ),
        Experiment(
            "Shuffle the variables, so that no band shows. What happens to the estimate's error?",
            ("It is much larger", "It is about the same"),
            {"model": "3"},
            _hidden_band,
        ),
        Experiment(
            "Hidden factors link every pair, so the truth has no zeros. Which is nearer now?",
            ("The sample covariance", "The order-averaged estimate"),
            {"model": "factor", "n": "100"},
            _which_wins,
        ),
    ),
)
