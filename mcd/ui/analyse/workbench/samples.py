"""The map of the samples, with its flags."""

import streamlit as st

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.samples import samples_verdict
from mcd.api.analysis import Analysis
from mcd.pipeline.stages import SAMPLES
from mcd.plots.samples import component_figure
from mcd.reports.view import View
from mcd.ui.analyse.workbench import study
from mcd.ui.framework import settings
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import plain

_MOST_BUTTONS = 8


def show_samples(analysis: Analysis, view: View) -> None:
    check, columns = analysis[SAMPLES], classes_and_covariates(analysis.data)
    colour = settings.text(f"{study.prefix()}colour")
    name = colour.value if colour.value in columns else next(iter(columns), None)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{samples_verdict(check)}**", width="stretch")
        if columns.shape[1] > 1:
            box = {"options": list(columns), "label_visibility": "collapsed", "width": 190}
            box["format_func"] = "Colour by {}".format
            settings.bind(st.selectbox, "Colour by", colour.key, name, colour.set, **box)
    figure = component_figure(check, None if name is None else columns[name])
    chart(figure, "study-samples", "The samples' first two principal components", 400)
    st.caption(
        "Each point is a sample, and alike samples lie together. A ring is a flag: a reason to "
        "look at the lab book, as an unusual sample may be the finding."
    )
    for number, (sample, flag) in enumerate(list(check.flags.items())[:_MOST_BUTTONS]):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{plain(sample)}**: {plain(flag)}", width="stretch")
            changes = {"exclude": [*analysis.recipe.exclude, sample]}
            st.button("Leave out", key=f"leave-{number}", on_click=study.change, kwargs=changes)
    if len(check.flags) > _MOST_BUTTONS:
        st.caption(f"The first {_MOST_BUTTONS} are shown; samples.csv has all.")
