import numpy as np

from mcd.core import admm
from mcd.studies.convergence import MAX_ITERATIONS
from mcd.ui.framework.lesson import Experiment, Lesson
from mcd.ui.learn.admm.problem import TAU, current_problem
from mcd.ui.shared.data_source import current_data


def _raised_floor() -> tuple[int, str]:
    problem = current_problem(current_data())
    trace = problem.trace(TAU.value)
    smallest = np.linalg.eigvalsh(trace.result.covariance)[0]
    evidence = (
        f"It ends at {smallest:.2f}, where thresholding alone gives "
        f"{trace.unconstrained_eigenvalue:.2f}. The nearest allowed matrix rests on the floor."
    )
    return int(smallest > problem.floor - 1e-3) + int(smallest > problem.floor + 1e-3), evidence


def _small_steps() -> tuple[int, str]:
    problem = current_problem(current_data())
    slow, usual = problem.trace(TAU.value).result, problem.trace(TAU.default).result
    change = np.abs(slow.covariance - usual.covariance).max()
    evidence = (
        f"It takes {slow.n_iter} iterations instead of {usual.n_iter}, and the largest "
        f"difference in an entry is {change:.1g}. The problem is *convex*: it has one solution."
    )
    return int(change < 1e-3), evidence


def _few_samples() -> tuple[int, str]:
    trace = current_problem(current_data()).trace(TAU.value)
    evidence = (
        f"Thresholding alone leaves a smallest eigenvalue of {trace.unconstrained_eigenvalue:.2g}. "
        "Unlike S, an average of lasso decompositions is far from singular."
    )
    return int(not trace.result.floor_binds), evidence


LESSON = Lesson(
    formula=(
        r"\min_{\Sigma \succeq \nu I}\ \tfrac12 \lVert \Sigma - \bar\Sigma \rVert^2"
        r" + \lambda \sum_{i \ne j} |\sigma_{ij}|",
        r"\begin{aligned} \Phi &\gets (\Sigma + \tau\Lambda)_+ \\"
        r" \Sigma &\gets s\big(\tau(\bar\Sigma - \Lambda) + \Phi,\ \lambda\tau\big) / (\tau + 1) \\"
        r" \Lambda &\gets \Lambda - (\Phi - \Sigma) / \tau \end{aligned}",
    ),
    symbols={
        r"\bar\Sigma": "the mean of the orders",
        r"\lambda": "the penalty on each entry σ off the diagonal",
        r"\Sigma \succeq \nu I": "no eigenvalue is below the floor ν",
        r"(\cdot)_+": "raises the low eigenvalues to ν",
        r"s(\cdot, t)": "*soft thresholding*: moves pairs toward zero by t",
        r"\Lambda": "the running sum of the copies' disagreement",
        r"\tau": "the step size",
    },
    code=admm.iterate,
    code_guide="The loop is the formula's three lines; `multiplier` is Λ.",
    experiments=(
        Experiment(
            "Raise the floor ν to 0.6. Where does the smallest eigenvalue end up?",
            ("Below 0.6", "At 0.6", "Above 0.6"),
            {"nu": "0.6", "iteration": str(MAX_ITERATIONS)},
            _raised_floor,
        ),
        Experiment(
            "At the paper's floor, make the step size τ twenty times smaller. What changes?",
            ("The estimate", "Only the number of iterations"),
            {"tau": "0.1"},
            _small_steps,
            figure="taus",
        ),
        Experiment(
            "With 20 samples of 50 variables, S is singular. Does the paper's floor bind?",
            ("Yes", "No"),
            {"n": "20", "p": "50"},
            _few_samples,
        ),
    ),
)
