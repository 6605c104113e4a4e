"""The controls that describe a visitor's own simulation. Their limits keep each fit short."""

import streamlit as st

from mcd.data.models import MODELS
from mcd.errors import DataError
from mcd.estimators.methods import PAPER_METHOD
from mcd.studies.simulation.design import CONTENDERS, Design
from mcd.ui.framework import settings
from mcd.ui.learn.simulation.views import model_label

SAMPLE_SIZES = (10, 25, 50, 100, 200, 400)
DIMENSIONS = (5, 10, 20, 30, 50, 100)
MOST_FITS = 15_000
"""A little more than the paper's whole study."""

_FIRST_METHODS = ["sample", "hard_threshold", "cholesky_banding", PAPER_METHOD]
CHOSEN_MODELS = settings.choices("sim_models", ["3"], MODELS)
METHODS = settings.choices("sim_methods", [*_FIRST_METHODS, "order_averaged_refit"], CONTENDERS)
N = settings.choices("sim_n", [50], SAMPLE_SIZES)
P = settings.choices("sim_p", [30], DIMENSIONS)
ORDERS = settings.choices("sim_M", [100], (1, 2, 5, 10, 30, 50, 100))
REPLICATES = settings.integer("sim_replicates", 20, 1, 200)
SEED = settings.integer("sim_seed", 0, 0, 2**32 - 1)
AS_PUBLISHED = settings.flag("sim_as_published")


def design_controls(disabled: bool) -> Design | None:
    """Return the design on show, or None, with the reason, if it cannot be run here."""
    left, right = st.columns([2, 3])
    models = CHOSEN_MODELS.control(
        left.multiselect, "Models", format_func=model_label, disabled=disabled, wrap=True
    )
    methods = METHODS.control(
        right.multiselect,
        "Methods",
        format_func=lambda name: CONTENDERS[name].full_label,
        disabled=disabled,
        wrap=True,
    )
    grid = st.grid(5, min_column_width=150)
    n = N.control(grid.cell().multiselect, "Samples, n", disabled=disabled, wrap=True)
    p = P.control(grid.cell().multiselect, "Variables, p", disabled=disabled, wrap=True)
    orders = ORDERS.control(grid.cell().multiselect, "Orders, M", disabled=disabled, wrap=True)
    replicates = REPLICATES.control(grid.cell().number_input, "Replicates", disabled=disabled)
    seed = SEED.control(grid.cell().number_input, "Seed", disabled=disabled)
    as_published = AS_PUBLISHED.control(
        st.toggle,
        "As published",
        help="As in the paper: variables are not standardised, Cholesky banding (RLZ) is held at "
        "bandwidth 1, and S is divided by n − 1.",
        disabled=disabled,
    )
    try:
        lists = tuple(models), tuple(n), tuple(p), tuple(methods), tuple(orders)
        design = Design(*lists, replicates, seed, as_published)
    except DataError as error:
        st.info(str(error))
        return None
    if design.size > MOST_FITS:
        st.info(
            f"That is {design.size:,} fits, and this page runs at most {MOST_FITS:,}. Choose "
            f"fewer, or run it in a terminal: `{design.command()}`"
        )
        return None
    return design
