"""The whole method once more, and what to use when."""

from functools import partial
from importlib.resources import files

import pandas as pd

from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit
from mcd.lesson import CITATION, blocks, matrices, real_data
from mcd.lesson.blocks import View
from mcd.lesson.lab import Lab, as_shown, labels_of, quantity_shown
from mcd.plots.heatmaps import colour_limit

CLAIM = "No natural order? Then average over orders"
TAKE_HOME = {
    "Regress.": "A chain of lasso regressions always builds a valid covariance matrix.",
    "Average.": "Orders disagree. Their mean needs no order, and beats their average error.",
    "Threshold.": "A penalty sets weak pairs to zero, and ADMM keeps the matrix valid.",
    "Then test.": "The zeros cost some error and some true pairs, and a pair kept is no discovery.",
}
LESSON = None
_NOTEBOOK = "lab.ipynb"
_WHAT_TO_USE = {
    "A valid, sparse matrix of variables with no order": "The order-averaged estimate",
    "The same, with less error": "Our refit, or λ by cross-validation",
    "A matrix of variables with a true order, such as times": "Banding",
    "A matrix of real genes, where trends link every pair": "Our trends + sparse estimate",
    "The inverse, where few pairs are linked directly": "The order-averaged inverse",
    "A list of pairs to report": "A test at a false discovery rate",
}


def view(lab: Lab, data: Dataset, fit: Fit) -> View:
    stages = {
        "One order": lab.orders(data, 1).latest[0].covariance,
        "The mean of the orders": fit.ensemble.average_,
        "The estimate": fit.covariance,
    }
    shown = {title: as_shown(matrix, data) for title, matrix in stages.items()}
    limit = colour_limit(shown.values())
    heatmap = partial(matrices.heatmap, names=labels_of(data), limit=limit)
    tiles = [
        heatmap(f"stage-{i}", title, matrix) for i, (title, matrix) in enumerate(shown.items())
    ]
    tiles.append(matrices.network("claims", "The pairs that it keeps", "stage-2", data.truth))
    steps = (
        blocks.column(tile, blocks.text(f"**{lead}** {rest}"))
        for tile, (lead, rest) in zip(tiles, TAKE_HOME.items(), strict=True)
    )
    keys = [matrices.colour_key(limit, quantity_shown(data))]
    if data.truth is not None:
        keys.append(matrices.support_key("no line: rightly zero"))
    notebook = (files("mcd.lesson") / _NOTEBOOK).read_text(encoding="utf-8")
    advice = pd.Series(_WHAT_TO_USE, name="Use").rename_axis("If you need").to_frame()
    return View(
        CLAIM,
        [
            blocks.row(steps, least=150),
            blocks.row(keys, least=400),
            *([real_data.both(lab, data, fit)] if data.truth is None else []),
            *real_data.own_order(data),
            blocks.heading("No method suits every truth"),
            blocks.table(advice, "What to use when") | {"words": True},
            blocks.note(
                f"The method is from {CITATION} The trends, the refit, λ by cross-validation and "
                "the tests are this project's additions."
            ),
            blocks.heading("Now try a method of your own"),
            blocks.text(
                "In the lab notebook you build the method in plain NumPy, in four steps that are "
                "each checked against the library. Then you change it, and enter your version in "
                "the paper's tables. It needs Jupyter and this project's Python package."
            ),
            blocks.download("Download the lab notebook", _NOTEBOOK, notebook),
        ],
    )


def read(lab: Lab, data: Dataset) -> View:
    return view(lab, data, lab.fit(data))
