"""Time the paper's fit at n = 50, p = 100, M = 100 against loops over LassoCV and cv.glmnet.

    python benchmarks/fit_speed.py [--repeats 9] [--loop-orders 5]

Times are wall-clock medians after compiling, so run it on a quiet machine. The loops are timed
on a few orders and scaled to 100. R is used if `Rscript` and its glmnet package are installed.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from tables import add_row, start_table
from threadpoolctl import threadpool_limits

import mcd
from mcd.core.cholesky import decompose_each
from mcd.core.ensemble import random_order
from mcd.core.runtime.arrays import Floats, center_columns
from mcd.estimators.tuning import shuffled_folds

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.reference import lasso_cv_loop

N, P, M = 50, 100, 100

# glmnet needs two predictors, so the first two variables are left as they are.
GLMNET_LOOP = """
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
X <- as.matrix(read.table(arguments[1]))
set.seed(0)
folds <- sample(rep_len(1:5, nrow(X)))
one_order <- function() {
  E <- X[, sample(ncol(X))]
  for (j in 3:ncol(E)) {
    Z <- E[, 1:(j - 1)]
    fit <- cv.glmnet(Z, E[, j], foldid = folds, nlambda = 30, lambda.min.ratio = 0.01,
                     intercept = FALSE, standardize = FALSE)
    E[, j] <- E[, j] - predict(fit, Z, s = "lambda.min")
  }
}
cat(median(replicate(as.integer(arguments[2]), system.time(one_order())[["elapsed"]])))
"""


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def glmnet_seconds_per_order(X: Floats, n_orders: int) -> float | None:
    if shutil.which("Rscript") is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        script, data = Path(folder, "loop.R"), Path(folder, "X.txt")
        script.write_text(GLMNET_LOOP)
        np.savetxt(data, X)
        run = subprocess.run(["Rscript", script, data, str(n_orders)], capture_output=True)
    if run.returncode:
        print(f"cv.glmnet was left out: {run.stderr.decode().strip()}", file=sys.stderr)
        return None
    return float(run.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=9, help="timings of each of our fits")
    parser.add_argument("--loop-orders", type=int, default=5, help="orders to time each loop on")
    options = parser.parse_args()
    X = center_columns(mcd.draw_sample(3, N, P, seed=0).values.to_numpy())
    X /= X.std(axis=0)
    folds, orders = shuffled_folds(N, 5, seed=0), [random_order(0, P, i) for i in range(M)]

    def papers_fit(n_jobs: int) -> None:
        mcd.OrderAveragedCovariance(M, n_jobs=n_jobs, penalty="bic", random_state=0).fit(X)

    def whole_grid() -> None:
        total = np.zeros((P, P))
        for decomposition in decompose_each(X, orders, folds, patience=None):
            decomposition.add_to(total)

    papers_fit(2)
    rounds = [
        (seconds(whole_grid), seconds(papers_fit, 1), seconds(papers_fit, 2))
        for _ in range(options.repeats)
    ]
    like_for_like, one_thread, two_threads = np.median(rounds, axis=0)
    warnings.simplefilter("ignore", ConvergenceWarning)
    with threadpool_limits(1):
        some = orders[: options.loop_orders]
        loop = M * statistics.median(seconds(lasso_cv_loop, X, order, folds) for order in some)
    glmnet = glmnet_seconds_per_order(X, options.loop_orders)

    start_table(
        f"Model 3, n = {N}, p = {P}, M = {M}; the loops are scaled from {len(some)} orders",
        *("Job", "Threads", "Seconds", "Times faster than `LassoCV`"),
    )
    for job, threads, taken in [
        ("Loop over scikit-learn's `LassoCV`", 1, loop),
        ("Loop over R's `cv.glmnet`", 1, glmnet and M * glmnet),
        ("The same work in the kernel (`patience=None`)", 1, like_for_like),
        ("The paper's fit, with the choice of λ", 1, one_thread),
        ("The paper's fit, with the choice of λ", 2, two_threads),
    ]:
        if taken:
            add_row(job, threads, f"{taken:.3g}", f"{loop / taken:,.1f}")
    print(f"\nTwo threads are {one_thread / two_threads:.2f} times as fast as one.")


if __name__ == "__main__":
    main()
