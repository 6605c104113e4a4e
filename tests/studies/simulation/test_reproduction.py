"""The shipped runs: that they are what today's code gives, and how they meet the paper."""

import io

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.studies.simulation.design import Design, Task, run_task
from mcd.studies.simulation.store import shipped_results
from mcd.studies.simulation.tables import MEASURES, published_figures, to_csv
from tests.browser import ROOT

PAPER = shipped_results("paper")


def gaps(methods, measure, largest_p=100):
    lines = PAPER.summary.query("model != '5' and method in @methods and p <= @largest_p")
    assert len(lines) >= 8
    return lines[measure] / lines[f"paper_{measure}"] - 1


def test_the_shipped_run_is_the_papers_whole_study():
    assert PAPER.design == Design(seed=PAPER.design.seed, as_published=True)
    assert len(PAPER.summary) == PAPER.summary["paper_F"].count() == 5 * 3 * 9
    assert PAPER.summary["replicates"].eq(100).all()


@pytest.mark.parametrize("name", ["paper", "against_n", "against_orders", "consistency"])
def test_shipped_replicates_are_what_the_code_gives(name):
    """After a deliberate change of numbers, rerun them as docs/reproduction.md says."""
    results = shipped_results(name)
    design = results.design
    assert len(results.replicates) == design.size
    for line in results.replicates.groupby("method").sample(3, random_state=0).to_dict("records"):
        task = Task._make(line[field] for field in Task._fields)
        outcome = run_task(task, design.seed, design.as_published)
        np.testing.assert_allclose(outcome[:5], [line[measure] for measure in MEASURES], rtol=1e-4)


def test_s_proposed_and_rlz_are_within_5_percent_but_for_one_cell():
    misses = [
        (*PAPER.summary.loc[line, ["method", "model", "p"]], measure)
        for measure in ("F", "L1", "MAE")
        for line, gap in gaps(["sample", "order_averaged", "cholesky_banding"], measure).items()
        if abs(gap) > 0.05
    ]
    assert misses == [("cholesky_banding", "3", 30, "MAE")]


@pytest.mark.slow
def test_that_cell_reproduces_under_shuffles_as_kind_as_the_papers():
    """The published FSL, 15.55, means that 8 of its 29 neighbouring pairs were correlated."""
    rng, errors = np.random.default_rng(0), []
    while len(errors) < 50:
        order, data = rng.permutation(30), mcd.draw_sample(1, 50, 30, seed=len(errors))
        truth = data.truth[np.ix_(order, order)]
        if np.count_nonzero(np.diag(truth, 1)) == 8:
            fit = mcd.make_estimator("cholesky_banding", bandwidth=1).fit(
                data.values.iloc[:, order]
            )
            errors.append(mcd.losses(fit.covariance_, truth))
    means = pd.DataFrame(errors).mean()
    assert means["FSL"] == pytest.approx(15.55, abs=0.01)
    assert means["MAE"] == pytest.approx(1.68, rel=0.02)


def test_the_thresholding_rivals_are_within_8_percent():
    assert gaps(["hard_threshold"], "F").abs().max() <= 0.08
    assert gaps(["pd_threshold"], "F", largest_p=50).abs().max() <= 0.08


def test_the_other_rivals_are_at_most_10_percent_worse():
    assert gaps(["bic_order", "best_permutation", "isoband", "covariance_lasso"], "F").max() <= 0.1


def test_error_falls_with_n_and_settles_with_m():
    for name in ("against_n", "against_orders"):
        summary = shipped_results(name).summary.query("method == 'order_averaged'")
        for _, errors in summary.groupby("model")["F"]:
            if name == "against_n":
                assert errors.is_monotonic_decreasing
            else:
                assert errors.iloc[0] > errors.iloc[-1] == pytest.approx(errors.iloc[-2], rel=0.02)


def test_the_docs_show_the_shipped_run():
    page = (ROOT / "docs" / "reproduction.md").read_text(encoding="utf-8")
    assert PAPER.design.command() in page
    shown = pd.read_csv(ROOT / "docs" / "reproduction.csv")
    pd.testing.assert_frame_equal(shown, pd.read_csv(io.StringIO(to_csv(PAPER.summary))))


def test_the_published_figures_are_complete():
    figures = published_figures()
    assert figures.groupby(["model", "p"])["method"].nunique().tolist() == [9] * 15
    assert figures[["F", "L1", "MAE", "FSL"]].notna().all(axis=None)
    first = figures.query("model == '1' and p == 30").set_index("method")
    assert first.loc["order_averaged", MEASURES].tolist() == [3.26, 7.10, 1.92, 1.22, 6.75]
    assert pd.isna(first.loc["hard_threshold", "EN"])
