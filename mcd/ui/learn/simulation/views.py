"""A simulation's results as tables and figures, whether shipped or the visitor's own."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import pandas as pd
import streamlit as st

from mcd.data.models import MODELS
from mcd.estimators.methods import METHODS
from mcd.plots.simulation import distribution_figure, trend_figure
from mcd.studies.simulation import findings, store, tables
from mcd.studies.simulation.contenders import CONTENDERS
from mcd.studies.simulation.results import Results
from mcd.ui.framework import settings
from mcd.ui.framework.chart import chart
from mcd.ui.framework.settings import T
from mcd.ui.framework.text import PRESENTING, plain, prose


class Case(NamedTuple):
    model: str
    n: int
    p: int

    def lines(self, results: Results, free: str | None = None) -> pd.DataFrame:
        """Return this case's lines of the summary, at every value of the `free` field."""
        summary = results.summary
        fixed = {name: value for name, value in self._asdict().items() if name != free}
        return summary[(summary[list(fixed)] == pd.Series(fixed)).all(axis=1)]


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


def show_table(results: Results, case: Case) -> None:
    lines = case.lines(results)
    table = tables.beside_published(lines, results.design, "short" if PRESENTING.value else "full")
    for column in table:
        style = ":gray[{}]" if column.endswith("paper") else "{}"
        table[column] = [
            cell and style.format(cell.replace(" ", "\u00a0")) for cell in table[column]
        ]
    st.table(table, border="horizontal", alt="Each method's mean errors, and the paper's")
    agreement = findings.describe_agreement(lines)
    st.markdown(f"{agreement} {findings.describe_lowest(lines, results.design, 'F')}".strip())
    st.caption(
        f"{_describe_run(results, lines, case)} Means (standard errors); lower is better, and the "
        "best two are bold. A dash: undefined in at least one replicate."
    )
    if agreement and not results.design.as_published:
        st.caption("The paper tuned differently: switch on **As published** to do as it did.")
    elif reasons := findings.explain_departures(lines):
        prose("\n".join(f"- {reason}" for reason in reasons))


def show_distributions(results: Results, case: Case, measure: str, key: str) -> None:
    lines = case.lines(results)
    chart(distribution_figure(results, lines, measure), key, f"{measure} in each replicate")
    st.markdown(findings.describe_lowest(lines, results.design, measure))
    if measure == "EN" and (missing := (lines["replicates"] - lines["positive_definite"]).sum()):
        st.caption(f"Not drawn: {missing:,} estimates that were not positive definite.")


def show_trend(results: Results, case: Case, measure: str, against: str, key: str) -> None:
    """Draw the error against "n" or "orders"."""
    lines = case.lines(results, free=against)
    lines = lines[lines[against] > 0]
    figure = trend_figure(lines, results.design, measure, against)
    chart(figure, key, f"Mean {measure} against {figure.layout.xaxis.title.text}")
    st.markdown(findings.describe_trend(lines, results.design, measure, against))
    if not lines.empty:
        st.caption(_describe_run(results, lines, case, with_n=against != "n"))


def _describe_run(results: Results, lines: pd.DataFrame, case: Case, with_n: bool = True) -> str:
    design, n = results.design, f"n = {case.n}, " if with_n else ""
    tuning = "as published" if design.as_published else "standardised, and every method tuned"
    return (
        f"{model_label(case.model)}, {n}p = {case.p}; {tables.describe_count(lines)} from seed "
        f"{design.seed}; {tuning}."
    )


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
