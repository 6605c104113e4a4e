import numpy as np

from mcd.core.losses import losses
from mcd.core.runtime.arrays import center_columns, off_diagonal, sample_covariance, to_correlation
from mcd.data.covariates import center_within_classes
from mcd.data.dataset import Dataset
from mcd.data.models import draw_sample
from mcd.studies.comparison import sample_of
from mcd.ui.framework.lesson import Experiment, Lesson
from mcd.ui.shared.data_source import SEED, current_data


def _rank() -> tuple[int, str]:
    data = current_data()
    (n, p), rank = data.values.shape, np.linalg.matrix_rank(sample_of(data))
    evidence = (
        f"S has rank {rank}: {n} centred samples span only that many directions. In the other "
        f"{p - rank} it sees no variance at all, so it is *singular*, with no inverse."
    )
    return int(rank <= n) + int(rank < n), evidence


def _error(data: Dataset) -> float:
    assert data.truth is not None
    return losses(sample_of(data), data.truth)["F"]


def _more_samples() -> tuple[int, str]:
    data = current_data()
    few, many = _error(draw_sample(1, 50, len(data.names), SEED.value)), _error(data)
    nearest = np.argmin(np.abs(np.log(few / many / np.array([2, 4, 16]))))
    return int(nearest), f"It goes from {few:.2f} to {many:.2f}: error shrinks like 1/√n."


def _class_differences() -> tuple[int, str]:
    data = current_data()
    assert data.classes is not None
    values = data.values.to_numpy()
    plain, within = (
        np.abs(off_diagonal(to_correlation(sample_covariance(X)))).mean()
        for X in (center_columns(values), center_within_classes(values, data.classes))
    )
    evidence = (
        f"Their mean size is {plain:.2f}, against {within:.2f} with it: two genes that are both "
        "high in one tumour look linked, even if they are unrelated within it."
    )
    return int(plain > within), evidence


LESSON = Lesson(
    formula=(
        r"s_{jk} = \frac{1}{n}\sum_{i=1}^{n} (x_{ij} - \bar x_j)(x_{ik} - \bar x_k)",
        r"r_{jk} = s_{jk} \big/ \sqrt{s_{jj}\, s_{kk}}",
    ),
    symbols={
        "x_{ij}": "variable j in sample i",
        r"\bar x_j": "its mean, or its mean in that sample's class",
        "s_{jk}": "the covariance of variables j and k",
        "r_{jk}": "their *correlation*: the same, rescaled to lie in −1 to 1",
    },
    code=to_correlation,
    code_guide="A correlation is a covariance divided by the two standard deviations.",
    experiments=(
        Experiment(
            "With 20 samples of 30 variables, in how many independent directions does S vary?",
            ("30", "20", "Fewer than 20"),
            {"n": "20"},
            _rank,
        ),
        Experiment(
            "Go from 50 samples to 800, sixteen times as many. How much of the error of S is left?",
            ("About a half", "About a quarter", "About a sixteenth"),
            {"n": "800"},
            _more_samples,
        ),
        Experiment(
            "Take the 50 most class-related tumour genes, and skip the centring within class. "
            "What happens to their correlations?",
            ("They weaken", "They strengthen"),
            {
                "source": "example",
                "example_keep": "class",
                "example_count": "50",
                "example_center": "0",
            },
            _class_differences,
        ),
    ),
)
