"""The formula, the code and the experiments that end the Genes page."""

import numpy as np

from mcd.analysis.classification import lda_predict
from mcd.analysis.network import block_strengths, edge_table
from mcd.core.runtime.arrays import count_nonzero_pairs, off_diagonal, to_correlation
from mcd.lesson.exercises import Experiment, Lesson
from mcd.ui.shared.fits import ensemble_fit
from mcd.ui.shared.lesson_data import current_data

_STRONGEST = 30


def _blocks() -> tuple[int, str]:
    correlation = to_correlation(ensemble_fit(current_data()).covariance)
    most, least, between = block_strengths(correlation, len(correlation) // 2)
    evidence = (
        f"The mean size of a correlation is {most:.3f} in the first group, {least:.3f} in the "
        f"second, and {between:.3f} between them. Marking a tumour is one thing, and moving "
        "together within it another."
    )
    return int(np.argmax([most, least, between])), evidence


def _strongest_pairs() -> tuple[int, str]:
    data = current_data()
    assert data.truth is not None
    edges = edge_table(ensemble_fit(data).covariance, data, most=_STRONGEST)
    ends = tuple(data.values.columns.get_indexer(edges[end]) for end in ("source", "target"))
    real = np.count_nonzero(data.truth[ends])
    evidence = f"{real} of {len(edges)} are. The spurious pairs are mostly among the weak ones."
    return int(real > 0.25 * len(edges)) + int(real > 0.75 * len(edges)), evidence


def _inverse() -> tuple[int, str]:
    estimator = ensemble_fit(current_data()).estimator
    inverse = off_diagonal(to_correlation(estimator.precision_))
    kept, linked = count_nonzero_pairs(estimator.covariance_), np.sum(np.abs(inverse) > 1e-12)
    evidence = (
        f"The estimate has {kept} non-zero pairs, and its inverse {linked}. Two uncorrelated genes "
        "become dependent once you know a third that goes with both."
    )
    return int(linked > kept), evidence


LESSON = Lesson(
    formula=(
        r"r_{jk} = \hat\sigma_{jk} \big/ \sqrt{\hat\sigma_{jj}\, \hat\sigma_{kk}}",
        r"\delta_c(x) = x'\hat\Sigma^{-1}\mu_c - \tfrac12 \mu_c'\hat\Sigma^{-1}\mu_c + \log \pi_c",
    ),
    symbols={
        "r_{jk}": "the correlation of genes j and k in the estimate",
        r"\hat\Sigma, \hat\sigma_{jk}": "the estimate, and its entries",
        r"\delta_c(x)": "a new sample x's score for class c",
        r"\mu_c, \pi_c": "that class's mean, and its share of the samples",
    },
    code=lda_predict,
    code_guide="**Linear discriminant analysis** (LDA) gives a sample the class of highest score. "
    "It needs the inverse of the estimate, and that is why the estimate matters.",
    experiments=(
        Experiment(
            "Put the 50 most class-related tumour genes before the 50 least. Where are the "
            "correlations strongest, once the classes' means are removed?",
            ("Among the most", "Among the least", "Between the groups"),
            {"source": "example", "genes_order": "screening"},
            _blocks,
        ),
        Experiment(
            f"Simulate blocks of five co-regulated genes. How many of the {_STRONGEST} strongest "
            "pairs are real?",
            ("A few", "About half", "Nearly all"),
            {"source": "model", "model": "blocks"},
            _strongest_pairs,
        ),
        Experiment(
            "Simulate hub genes, whose partners are uncorrelated. Does the estimate's inverse have "
            "the same zeros as the estimate?",
            ("Yes", "No, it has fewer"),
            {"source": "model", "model": "hub", "n": "200"},
            _inverse,
        ),
    ),
)
