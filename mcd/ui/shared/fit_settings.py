"""The visitor's estimator settings."""

import streamlit as st

from mcd.data.gene_lists import parse_name_lists
from mcd.errors import DataError
from mcd.estimators.fitting import FitOptions
from mcd.ui.framework import settings
from mcd.ui.framework.fragments import redraw
from mcd.ui.shared.data_source import SEED, SOURCE

_RULES = {"bic": "BIC", "cv": "cross-validation"}
_ORDERINGS = {"random": "Random", "groups": "Keep groups in sequence", "own": "My own"}

N_ORDERS = settings.integer("M", 100, 1, 500)
STANDARDIZE = settings.flag("standardize", True)
PENALTY = settings.optional_number("lambda")
RULE = settings.choice("rule", "bic", _RULES)
REFIT = settings.flag("refit")
RESCALE = settings.flag("rescale")
ORDERING = settings.choice("orders", "random", _ORDERINGS)


def estimator_controls() -> None:
    meaning = "More orders give a steadier average."
    N_ORDERS.control(st.slider, "Orders averaged, M", redraw, help=meaning)
    st.session_state["sidebar_slot"] = st.container()
    STANDARDIZE.control(
        st.toggle,
        "Standardise",
        redraw,
        help="Fit on variables of unit variance and scale back, so that units do not matter. "
        "Off is the paper's literal method.",
    )
    with st.expander("Beyond the paper (ours)"):
        _refit_control()
        meaning = "Make correlations sparse, and keep the sample variances."
        RESCALE.control(st.toggle, "Rescale", redraw, help=meaning)
        RULE.control(st.selectbox, "Choose λ by", redraw, format_func=_RULES.get)
        ordering = ORDERING.control(st.selectbox, "Orders", format_func=_ORDERINGS.get)
        if ordering in ("groups", "own"):
            _name_lists().control(
                st.text_area,
                "A group a line, first to last" if ordering == "groups" else "A whole order a line",
                placeholder="X1..X10\nX11, X12" if ordering == "groups" else "X1..X30\nX30..X1",
                help="Separate names by commas. Two dots stand for all the variables between.",
            )


@st.fragment(key="refit")
def _refit_control() -> None:
    meaning = "Keep the zeros, and undo the shrinkage of the rest."
    REFIT.control(st.toggle, "Refit", redraw, help=meaning)


def switch_refit() -> None:
    """Turn the refit on or off from a page's callback, and show that in the sidebar too."""
    REFIT.set(not REFIT.value)
    redraw("refit")


def fit_options() -> FitOptions:
    """Return the settings; names are those of the data that the page has loaded."""
    ordering, lists = ORDERING.value, None
    if ordering in ("groups", "own"):
        try:
            lists = parse_name_lists(_name_lists().value, st.session_state["last_data"].names)
        except DataError as error:
            raise DataError(
                f"{error} Your list is in the sidebar, under Beyond the paper."
            ) from None
    return FitOptions(
        SEED.value,
        N_ORDERS.value,
        STANDARDIZE.value,
        RULE.value,
        REFIT.value,
        orders=lists if lists and ordering == "own" else None,
        groups=lists if lists and ordering == "groups" else None,
        rescale=RESCALE.value,
    )


def penalty_label() -> str:
    return f"Penalty λ, by {_RULES[RULE.value] if PENALTY.value is None else 'hand'}"


def announce_additions() -> None:
    """Say so when the order-averaged estimate is not the paper's."""
    options = fit_options()
    in_use = {
        "a refit": options.refit,
        "rescaling": options.rescale,
        "λ by cross-validation": options.penalty_rule == "cv",
        "your orders": options.orders,
        "your groups": options.groups,
    }
    if additions := [name for name, used in in_use.items() if used]:
        st.caption(f"Beyond the paper: the order-averaged estimate uses {', '.join(additions)}.")


def _name_lists() -> settings.Setting[str]:
    """Names from an upload stay out of links."""
    prefix = settings.UPLOAD_PREFIX if SOURCE.value == "upload" else ""
    return settings.text(f"{prefix}order_lists")
