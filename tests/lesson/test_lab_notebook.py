"""The lab notebook runs, its checks catch mistakes, and what it builds is the paper's method."""

import json
from importlib.resources import files

import matplotlib.pyplot as plt
import pytest

from mcd.core.runtime.threads import one_blas_thread

NOTEBOOK = json.loads((files("mcd.lesson") / "lab.ipynb").read_text(encoding="utf-8"))
CODE = "\n".join("".join(c["source"]) for c in NOTEBOOK["cells"] if c["cell_type"] == "code")

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def quietly():
    plt.switch_backend("agg")
    with one_blas_thread():  # its threads would spin against the other tests
        yield
    plt.close("all")


def test_the_rebuilt_method_scores_as_the_librarys_does():
    names = {}
    exec(CODE, names)
    table = names["table"].set_index("method")
    assert table["failures"].sum() == 0
    assert table["F"]["Rebuilt"] == pytest.approx(table["F"]["Proposed"], rel=0.05)
    assert table["F"]["Mine"] != table["F"]["Rebuilt"]


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("lasso_cv(residuals[:, :j]", "lasso_cv(X[:, :j]"),
        ("estimate[np.ix_(order, order)]", "estimate[:]"),
        ("np.maximum(values, nu)", "values"),
        ("np.count_nonzero(np.triu(Sigma))", "np.count_nonzero(Sigma)"),
    ],
    ids=["one order", "average", "ADMM", "BIC"],
)
def test_each_steps_check_catches_a_usual_mistake(right, wrong):
    with pytest.raises(AssertionError, match="Not equal to tolerance"):
        exec(CODE.replace(right, wrong), {})
