"""The pictures of the samples, and the controls that exclude them or adjust for a covariate."""

from functools import partial

import pandas as pd
import streamlit as st

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.samples import SampleCheck, shares_explained
from mcd.api.analysis import Analysis
from mcd.data.dataset import Dataset
from mcd.data.preparation import Recipe
from mcd.plots.samples import component_figure, likeness_figure
from mcd.ui.analyse.cautions import can_change_recipe, change_recipe
from mcd.ui.framework import settings
from mcd.ui.framework.chart import chart
from mcd.ui.framework.text import aside, plain, prose, section
from mcd.ui.shared.data_source import SOURCE

_MOST_IN_HEATMAP, _MOST_BUTTONS = 300, 12
_HEIGHT = 400
SECOND_COMPONENT = settings.choice("samples_component", 2, (2, 3, 4))


def show_pictures(check: SampleCheck, whole: Dataset, recipe: Recipe) -> None:
    covariates = classes_and_covariates(whole)
    with st.container(horizontal=True):
        covariate = _colour_control(check, covariates)
        SECOND_COMPONENT.control(st.selectbox, "PC1 against", format_func="PC{}".format, width=120)
    left, right = st.columns([1.25, 1], gap="medium")
    with left:
        st.markdown("**Principal components**")
        figure = component_figure(
            check, covariate, min(SECOND_COMPONENT.value, len(check.explained))
        )
        names = check.table.index.astype(str)
        pick = partial(_exclude_at, recipe, names) if can_change_recipe() else None
        chart(figure, "samples-components", "The samples' principal components", _HEIGHT, pick)
        aside(
            f"Each point is a sample, placed by {check.scaled.shape[1]:,} standardised variables; "
            "flagged ones are ringed." + " **Click one to exclude it.**" * can_change_recipe()
        )
    with right:
        st.markdown("**Sample against sample**")
        if len(check.table) > _MOST_IN_HEATMAP:
            st.info(f"More than {_MOST_IN_HEATMAP} samples are too many to draw pair by pair.")
            return
        figure = likeness_figure(check, covariate)
        chart(figure, "samples-likeness", "Correlations between the samples", _HEIGHT)
        aside("Orange samples are alike. Twins are dark spots off the diagonal.")


def show_flags(check: SampleCheck, analysis: Analysis) -> None:
    flags, recipe = check.flags, analysis.recipe
    section(f"{len(flags) or 'No'} sample{' is' if len(flags) < 2 else 's are'} flagged")
    prose(
        "An **outlier** lies far from its neighbours, and **near twins** are far closer than any "
        "others. A flag is a reason to look at the lab book: an unusual sample may be the finding."
    )
    if not can_change_recipe():
        for sample, flag in list(flags.items())[:_MOST_BUTTONS]:
            st.markdown(f"**{plain(sample)}**: {plain(flag)}")
        return
    grid = st.grid(4, min_column_width=200)
    for number, (sample, flag) in enumerate(list(flags.items())[:_MOST_BUTTONS]):
        with grid.cell(), st.container(border=True, gap="xsmall"):
            st.markdown(f"**{plain(sample)}**  \n{plain(flag)}", width="stretch")
            changes = {"exclude": (*recipe.exclude, sample)}
            st.button("Exclude", key=f"exclude-{number}", on_click=change_recipe, args=(changes,))
    if len(flags) > _MOST_BUTTONS:
        aside(f"The first {_MOST_BUTTONS} are shown. The table below has all.")


def exclusion_control(analysis: Analysis) -> None:
    excluded = analysis.recipe.exclude
    with st.container(horizontal=True, vertical_alignment="bottom"):
        settings.bind(
            st.multiselect,
            "Excluded samples",
            "samples_excluded",
            list(excluded),
            lambda names: change_recipe({"exclude": names}),
            options=[str(name) for name in analysis.raw.values.index],
            placeholder="None",
            filter_mode="contains",
            select_all=False,
        )
        if excluded:
            label, changes = f"Bring back {plain(excluded[-1])}", {"exclude": excluded[:-1]}
            st.button(label, on_click=change_recipe, args=(changes,))


def show_covariates(check: SampleCheck, whole: Dataset, analysis: Analysis) -> None:
    covariates, adjusted = classes_and_covariates(whole), analysis.recipe.adjust_for
    if not covariates.empty:
        shares = shares_explained(check, covariates).rename_axis("Covariate")
        bar = partial(st.column_config.ProgressColumn, format="%.0f%%", min_value=0, max_value=100)
        config = {column: bar(column) for column in shares.columns}
        st.dataframe(100 * shares, column_config=config, alt="What each covariate explains")
        aside(
            "The share of each component that the classes or a covariate explains, beyond chance."
        )
    if options := list(dict.fromkeys([*analysis.raw.covariate_table.columns, *adjusted])):
        settings.bind(
            st.multiselect,
            "Adjust for",
            "samples_adjusted",
            list(adjusted),
            lambda names: change_recipe({"adjust_for": names}),
            options=options,
            placeholder="Nothing",
            help="Removes the covariate's effect from every variable, on every page.",
            select_all=False,
            width=420,
        )
    else:
        prose(
            "These data have no **covariates**, such as a batch or an age. They come from columns "
            "of an uploaded table, or from a sample sheet added on the Data page."
        )


def _colour_control(check: SampleCheck, covariates: pd.DataFrame) -> pd.Series | None:
    if covariates.empty:
        return None
    prefix, names = settings.UPLOAD_PREFIX * (SOURCE.value == "upload"), list(covariates.columns)
    chosen = settings.text(f"{prefix}samples_colour")
    telling = (shares_explained(check, covariates) @ check.explained).idxmax()
    name = chosen.value if chosen.value in names else telling
    settings.bind(st.selectbox, "Colour by", chosen.key, name, chosen.set, options=names, width=240)
    return covariates[name]


def _exclude_at(recipe: Recipe, names: pd.Index, place: int) -> None:
    if 0 <= place < len(names):
        change_recipe({"exclude": (*recipe.exclude, names[place])})
