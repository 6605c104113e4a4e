from mcd.core.runtime.arrays import count_nonzero_pairs
from mcd.studies.textbook import mean_of_orders
from mcd.ui.framework.lesson import Experiment, Lesson
from mcd.ui.shared.data_source import current_data
from mcd.ui.shared.order_study import order_study


def _without_lasso() -> tuple[int, str]:
    free, penalized = (
        order_study(current_data(), 20, lasso).spread.max() for lasso in (False, True)
    )
    evidence = (
        f"The largest standard deviation of an entry is {free:.2g}, against {penalized:.2g} with "
        "the lasso. Every order gives S."
    )
    return int(free > 0) + int(free > penalized), evidence


def _orders_beaten() -> tuple[int, str]:
    study = order_study(current_data(), 100)
    evidence = (
        f"It beats {study.orders_beaten} of {study.count}. Their mistakes differ, and so partly "
        "cancel."
    )
    return int(study.orders_beaten > 25) + int(study.orders_beaten > 75), evidence


def _zeros() -> tuple[int, str]:
    study = order_study(current_data(), 50)
    single, average = map(count_nonzero_pairs, (study.latest[-1].covariance, study.average))
    evidence = (
        f"The mean has {average} non-zero pairs, and the last order {single}. A pair stays zero "
        "only if every order agrees. That is why the next step thresholds the mean."
    )
    return int(average > single), evidence


LESSON = Lesson(
    formula=(
        r"\hat\Sigma_k = P_k\, L_k D_k L_k'\, P_k'",
        r"\bar\Sigma = \frac{1}{M} \sum_{k=1}^{M} \hat\Sigma_k",
    ),
    symbols={
        "L_k, D_k": "the coefficients and residual variances in order k",
        "P_k": "the *permutation* that puts the variables back in place",
        "M": "the number of orders, drawn at random",
        r"\bar\Sigma": "their mean",
    },
    code=mean_of_orders,
    code_guide="`modified_cholesky` is on the Cholesky page. The app fits the orders in parallel.",
    experiments=(
        Experiment(
            "Switch the lasso off. How much do the orders then disagree?",
            ("Not at all", "Less than before", "More than before"),
            {"lasso": "0"},
            _without_lasso,
        ),
        Experiment(
            "Average 100 orders. How many of them is their mean more accurate than?",
            ("A few", "About half", "Nearly all"),
            {"shuffles": "100"},
            _orders_beaten,
            figure="errors",
        ),
        Experiment(
            "Each order has many zeros. How many has the mean of 50?",
            ("At least as many", "Fewer"),
            {"shuffles": "50"},
            _zeros,
            figure="average",
        ),
    ),
)
