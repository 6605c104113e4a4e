"""Controls and downloads for a simulation, whether shipped or the visitor's own."""

from collections.abc import Callable, Sequence

import streamlit as st

from mcd.data.models import MODELS
from mcd.estimators.methods import METHODS
from mcd.studies.simulation import store, tables
from mcd.studies.simulation.design import CONTENDERS
from mcd.studies.simulation.results import Results
from mcd.ui.framework import settings
from mcd.ui.framework.settings import T
from mcd.ui.framework.text import PRESENTING, plain


def model_label(model: str) -> str:
    return MODELS[model].label


def pick(
    setting: settings.Setting[T],
    widget: Callable[..., object],
    label: str,
    options: Sequence[T],
    **more: object,
) -> T:
    """Offer those of a setting's values that a run has; a single one needs no control."""
    value = setting.value if setting.value in options else options[0]
    if len(options) > 1:
        settings.bind(widget, label, setting.key, value, setting.set, options=options, **more)
    return value


def explain_methods(names: Sequence[str]) -> None:
    if PRESENTING.value:
        return
    with st.expander("What each method does"):
        for contender in (CONTENDERS[name] for name in names):
            method = METHODS[contender.method]
            source = "This project's" if contender.params else method.citation
            rebuilt = "; rebuilt from its description" if method.reconstruction else ""
            st.markdown(f"**{contender.full_label}.** {contender.explanation} {source}{rebuilt}.")


def show_problems(results: Results) -> None:
    for problem in results.problems():
        st.warning(plain(problem))


def show_command(results: Results) -> None:
    if not PRESENTING.value:
        st.code(results.design.command(), language=None, wrap_lines=True)


def offer_downloads(results: Results, key: str) -> None:
    files = {
        "Summary (CSV)": (store.SUMMARY, lambda: tables.to_csv(results.summary)),
        "Replicates (CSV)": (store.REPLICATES, lambda: tables.to_csv(results.replicates)),
        "Tables (LaTeX)": (store.LATEX, lambda: tables.latex_tables(results)),
    }
    with st.container(horizontal=True):
        for label, (name, text) in files.items():
            st.download_button(label, text, name, key=f"{key}-{name}", on_click="ignore")
