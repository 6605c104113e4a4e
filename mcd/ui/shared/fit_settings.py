"""The visitor's estimator settings."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from mcd.api.analysis import Analysis
from mcd.data.gene_lists import parse_name_lists
from mcd.errors import DataError
from mcd.estimators.fitting import FitOptions
from mcd.estimators.methods import DEFAULT_METHOD, METHODS, PAPER_METHOD
from mcd.pipeline.choices import CHOICES, among
from mcd.ui.framework import settings
from mcd.ui.framework.fragments import redraw
from mcd.ui.shared.data_source import SEED, UPLOADED, chosen_source, seed_in_force
from mcd.wording import counted

_RULES = CHOICES["penalty_rule"].options
_ORDERINGS = {"random": "Random", "groups": "Keep groups in sequence", "own": "My own"}

N_ORDERS = settings.integer("M", 100, 1, 500)
STANDARDIZE = settings.flag("standardize", True)
PENALTY = settings.optional_number("lambda")
RULE = settings.choice("rule", "bic", _RULES)
REFIT = settings.flag("refit")
RESCALE = settings.flag("rescale")
ORDERING = settings.choice("orders", "random", _ORDERINGS)


def estimator_controls(averages: bool) -> None:
    """Draw the settings; a page that shows single orders, and no average, has only one."""
    if not averages:
        _control(STANDARDIZE, st.toggle, "standardize")
        return
    _control(N_ORDERS, st.slider, "n_orders")
    st.session_state["sidebar_slot"] = st.container()
    _control(STANDARDIZE, st.toggle, "standardize")
    with st.expander("Beyond the paper (ours)"):
        _refit_control()
        _control(RESCALE, st.toggle, "rescale")
        _control(RULE, st.selectbox, "penalty_rule", format_func=_RULES.get)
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
    _control(REFIT, st.toggle, "refit")


def _control(setting: settings.Setting[Any], widget: Any, name: str, **options: object) -> None:
    setting.control(widget, CHOICES[name].label, redraw, help=CHOICES[name].help, **options)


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
        seed_in_force().value,
        N_ORDERS.value,
        STANDARDIZE.value,
        RULE.value,
        REFIT.value,
        orders=lists if lists and ordering == "own" else None,
        groups=lists if lists and ordering == "groups" else None,
        rescale=RESCALE.value,
    )


def adopt_settings(saved: Analysis) -> None:
    """Give the lessons the settings of a saved analysis, whose data are the upload."""
    options = saved.options
    # Its data are now an upload, and the Genes page may no longer have the view that was on show.
    kept = saved.settings.keys() - {"source", "genes_view"}
    settings.stored().update(among(saved.settings, kept))
    SEED.set(options.seed)
    if saved.method == DEFAULT_METHOD:
        return  # the lessons teach the paper's estimate, unless another was asked for
    N_ORDERS.set(options.n_orders)
    STANDARDIZE.set(options.standardize)
    RULE.set(options.penalty_rule)
    REFIT.set(options.refit)
    RESCALE.set(options.rescale)
    hand_setting(saved.method).set(saved.value)
    if saved.method != PAPER_METHOD:  # only Compare shows a rival
        settings.stored()["methods"] = f"{PAPER_METHOD},{saved.method}"
    ORDERING.set("own" if options.orders else "groups" if options.groups else None)
    if lists := options.orders or options.groups:
        names: dict[object, str] = dict(enumerate(saved.data.names))  # a list may hold places
        lines = ("".join(f"{names.get(each, each)}\t" for each in line) for line in lists)
        _name_lists().set("\n".join(lines))


def hand_setting(method: str) -> settings.Setting[float | None]:
    """Return the setting that fixes a method's parameter by hand."""
    return PENALTY if method == PAPER_METHOD else settings.optional_number(f"set_{method}")


def penalty_label() -> str:
    rule = "BIC" if RULE.value == "bic" else "cross-validation"
    return f"Penalty λ, by {rule if PENALTY.value is None else 'hand'}"


def announce_changes(methods: Sequence[str]) -> None:
    """Say which settings change these methods' estimates, or single orders, and offer a reset."""
    changes: dict[settings.Setting[Any], str] = {STANDARDIZE: "no standardising"}
    if any(METHODS[method].takes("n_orders") for method in methods):
        changes[N_ORDERS] = counted(N_ORDERS.value, "order")
    if any(METHODS[method].has_variants for method in methods):
        changes |= {
            REFIT: "our refit",
            RESCALE: "our rescaling",
            RULE: "λ by cross-validation",
            ORDERING: "your orders" if ORDERING.value == "own" else "your groups",
        }
    for method in methods:
        name = "λ" if method == PAPER_METHOD else METHODS[method].label
        changes[hand_setting(method)] = f"{name} set by hand"
    changed = [setting for setting in changes if setting.value != setting.default]

    def reset() -> None:
        for setting in changed:
            setting.set(None)
        st.rerun()  # the sidebar too

    if changed:
        st.caption(f"Changed: {', '.join(map(changes.__getitem__, changed))}.", width="content")
        st.button("Reset these", key="reset-changes", type="tertiary", on_click=reset)


def _name_lists() -> settings.Setting[str]:
    """Names from an upload stay out of links."""
    prefix = settings.UPLOAD_PREFIX if chosen_source() == UPLOADED else ""
    return settings.text(f"{prefix}order_lists")
