from mcd.core.losses import losses
from mcd.core.runtime.arrays import soft_threshold
from mcd.data.dataset import Dataset
from mcd.estimators.methods import METHODS, PAPER_METHOD
from mcd.ui.framework.lesson import Experiment, Lesson
from mcd.ui.learn.compare.scores import CHOSEN
from mcd.ui.shared.data_source import SEED, current_data
from mcd.ui.shared.rival_fits import fit_methods

_FACTOR_RIVALS = [PAPER_METHOD, "poet"]


def _errors(methods: list[str], data: Dataset) -> list[float]:
    assert data.truth is not None
    return [losses(fit.covariance, data.truth)["F"] for fit in fit_methods(methods, data)]


def _shuffled() -> tuple[int, str]:
    data, methods = current_data(), ["banding", PAPER_METHOD]
    before, after = _errors(methods, data), _errors(methods, data.shuffled(SEED.value))
    banding, ensemble = (new > 1.3 * old for old, new in zip(before, after, strict=True))
    evidence = (
        f"Banding's error goes from {before[0]:.2f} to {after[0]:.2f}, and the order-averaged "
        f"estimate's from {before[1]:.2f} to {after[1]:.2f}."
    )
    return banding + 2 * ensemble, evidence


def _low_threshold() -> tuple[int, str]:
    (fit,) = fit_methods(["hard_threshold"], current_data())
    evidence = (
        f"Its smallest eigenvalue is {fit.min_eigenvalue:.2f}. Zeroing entries one by one pays no "
        "heed to the matrix as a whole."
    )
    return int(fit.definiteness == "indefinite"), evidence


def _dense_truth() -> tuple[int, str]:
    errors = _errors(CHOSEN.value, current_data())
    listed = " and ".join(f"{error:.1f}" for error in errors)
    return errors.index(min(errors)), f"The errors are {listed}. Each method is a bet on the truth."


LESSON = Lesson(
    formula=(
        r"\text{hard: } \hat\sigma_{ij} = s_{ij}\, \mathbf 1(|s_{ij}| > t)",
        r"\text{soft: } \hat\sigma_{ij} = \operatorname{sign}(s_{ij}) \max(|s_{ij}| - t, 0)",
        r"\text{banding: } \hat\sigma_{ij} = s_{ij}\, \mathbf 1(|i - j| \le k)",
    ),
    symbols={
        "s_{ij}": "the sample covariance of variables i and j",
        r"\hat\sigma_{ij}": "the estimate; the diagonal is left alone",
        r"\mathbf 1(\cdot)": "one if the condition holds, and otherwise zero",
        "t": "the *threshold*, chosen by cross-validation",
        "k": "the *bandwidth*: how many places apart a pair may be",
    },
    code=soft_threshold,
    code_guide="Clipping finds how far each entry must move; the variances are then put back.",
    experiments=(
        Experiment(
            "Take 30 variables, and shuffle them. Whose error rises sharply?",
            ("Nobody's", "Banding's", "The order-averaged estimate's", "Both"),
            {"shuffle": "1"},
            _shuffled,
        ),
        Experiment(
            "With 60 variables, zero every entry below 0.2. Is the result a valid covariance?",
            ("Yes", "No, it is indefinite"),
            {"p": "60", "set_hard_threshold": "0.2", "method": "hard_threshold"},
            _low_threshold,
        ),
        Experiment(
            "Three hidden factors link every pair. POET looks for such factors. Which is nearer?",
            tuple(METHODS[name].label for name in _FACTOR_RIVALS),
            {"model": "factor", "n": "100", "methods": ",".join(_FACTOR_RIVALS)},
            _dense_truth,
        ),
    ),
)
