import numpy as np

from mcd.core.runtime.arrays import count_nonzero_pairs
from mcd.studies.regressions import hand_example, walk_order
from mcd.studies.textbook import modified_cholesky
from mcd.ui.framework.lesson import Experiment, Lesson
from mcd.ui.learn.cholesky.regression_steps import current_walk
from mcd.ui.shared.data_source import current_data


def _reversed() -> tuple[int, str]:
    data = hand_example()
    forward = walk_order(data, [0, 1, 2], 0, lasso=False, standardize=False).decomposition
    backward = current_walk(data).decomposition
    before, after = (", ".join(f"{d:.3g}" for d in each.variances) for each in (forward, backward))
    change = np.abs(forward.covariance() - backward.covariance()).max()
    factors_change = not np.allclose(forward.lower, backward.lower)
    evidence = (
        f"D goes from {before} to {after}, but L D L′ moves by {round(change, 9):g}: it is still S."
    )
    return int(factors_change) + int(change > 1e-9), evidence


def _zeros() -> tuple[int, str]:
    walk = current_walk(current_data())
    pairs = len(walk.names) * (len(walk.names) - 1) // 2
    in_factor = pairs - np.count_nonzero(np.tril(walk.decomposition.lower, -1))
    in_product = pairs - count_nonzero_pairs(walk.decomposition.covariance())
    evidence = (
        f"Of {pairs} pairs, {in_factor} are zero in L and {in_product} in L D L′: two variables "
        "covary as soon as they share one residual."
    )
    return int(in_product < in_factor), evidence


def _too_few_samples() -> tuple[int, str]:
    walk = current_walk(current_data())
    zeros = int(np.sum(walk.decomposition.variances == 0))
    evidence = (
        f"{zeros} of its {len(walk.names)} entries are zero. Once there are n − 1 predictors, "
        "least squares fits any variable exactly. The lasso prevents that."
    )
    return int(zeros > 0), evidence


LESSON = Lesson(
    formula=(
        r"x_j = \sum_{k<j} l_{jk}\,\varepsilon_k + \varepsilon_j \qquad \hat\Sigma = L D L'",
        r"\min_{l_j}\ \frac{\lVert\varepsilon_j\rVert^2}{2n} + \eta \sum_{k<j} |l_{jk}|",
    ),
    symbols={
        "x_j": "the n centred values of the variable in place j",
        r"\varepsilon_j": "its residual; D holds its variance",
        "l_{jk}": "its coefficient on an earlier residual: row j of L",
        r"\lVert\cdot\rVert^2": "the sum of squares",
        r"\eta": "the lasso's penalty, chosen anew for each j",
    },
    code=modified_cholesky,
    code_guide="For each variable `j`: regress, then take the residual. The app runs a compiled "
    "form of these lines, which also chooses each `penalty` by cross-validation.",
    experiments=(
        Experiment(
            "Reverse the three variables, with the lasso off. What changes?",
            ("Nothing", "L and D, but not L D L′", "All three"),
            {"hand_order": "CBA", "step": "3"},
            _reversed,
        ),
        Experiment(
            "On 30 variables, the lasso puts zeros in L. How many does L D L′ have?",
            ("At least as many", "Fewer"),
            {"case": "data", "order": "1", "step": "30"},
            _zeros,
        ),
        Experiment(
            "Switch the lasso off, with 20 samples of 30 variables. What happens to D?",
            ("It stays positive", "It runs out: the last entries are zero"),
            {"case": "data", "n": "20", "lasso": "0", "step": "30"},
            _too_few_samples,
        ),
    ),
)
