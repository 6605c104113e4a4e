"""Rerun the classification of Kang and Deng's section 6, and set it beside their table.

    python benchmarks/prostate_lda.py [FILE] [--splits 50] [--seed 0]

FILE is prostate_preprocessed.txt; without it, the file is downloaded. Errors are in percent, with
their standard errors over the splits.
"""

import argparse

import mcd
from mcd.analysis.classification import CLASSIFIERS, Protocol, error_table, lda_errors
from mcd.estimators.fitting import FitOptions

PUBLISHED = {
    "bic_order": "31.7 (1.58)",
    "best_permutation": "15.6 (1.06)",
    "covariance_lasso": "14.9 (1.01)",
    "pd_threshold": "16.2 (0.97)",
    "cholesky_banding": "14.4 (1.04)",
    "order_averaged": "14.7 (0.95)",
}
NOT_IN_THE_PAPER = (
    "trends_sparse",
    "order_averaged_cv",
    "cholesky_banding_1",
    "diagonal",
    "ledoit_wolf",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", nargs="?")
    parser.add_argument("--splits", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    table = mcd.read_table(arguments.file) if arguments.file else mcd.fetch_prostate()
    data = mcd.Dataset("Prostate cancer", table.values, table.classes)
    protocol = Protocol(arguments.splits, n_genes=100, n_train=50)

    print("| Covariance | Paper | Standardised (default) | Not standardised |\n|---|---|---|---|")
    for name in (*PUBLISHED, *NOT_IN_THE_PAPER):
        cells = [CLASSIFIERS[name], PUBLISHED.get(name, "")]
        for standardize in (True, False):
            errors = lda_errors(name, data, protocol, FitOptions(arguments.seed, 100, standardize))
            cells.append("{:.1f} ({:.2f})".format(*error_table({name: errors}).iloc[0]))
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
