"""Cautions, each beside the button that answers it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from mcd.api.analysis import Analysis
from mcd.errors import Caution, DataError
from mcd.reading.notes import counted
from mcd.ui.framework.text import PRESENTING, plain
from mcd.ui.shared import data_source as source

_UNFOLDED = 2


def can_change_recipe() -> bool:
    return source.SOURCE.value != "model"


def change_recipe(changes: Mapping[str, Any]) -> None:
    """A change that cannot be made is explained, and the analysis stays as it is."""
    try:
        raw = source.raw_data()
        recipe = source.recipe_settings(raw)
        changed = replace(recipe.value, **changes)
        source.prepared(raw, changed)
    except DataError as error:
        st.session_state["refusal"] = str(error)
    else:
        st.session_state["recipe_change"] = (raw.digest, recipe.value, changed)
        recipe.set(changed)


def undo_button(analysis: Analysis) -> None:
    """Offer to take back the last change, for as long as it stands."""
    digest, before, after = st.session_state.get("recipe_change", (None, None, None))

    def undo() -> None:
        change_recipe(vars(before))
        del st.session_state["recipe_change"]

    if (digest, after) == (analysis.raw.digest, analysis.recipe):
        st.button("Undo the last change", on_click=undo)


def say_if_refused() -> None:
    with st.container():
        if refusal := st.session_state.pop("refusal", None):
            st.error(f"{plain(refusal)} Nothing was changed.")


def show_cautions(cautions: Sequence[Caution]) -> None:
    """Show the gravest, and fold the rest."""
    count = 0 if PRESENTING.value else _UNFOLDED + (len(cautions) == _UNFOLDED + 1)
    with st.container(gap="xsmall"):
        for number, caution in enumerate(cautions[:count]):
            caution_row(caution, number)
        if rest := cautions[count:]:
            with st.expander(f"⚠ {counted(len(rest), 'more caution' if count else 'caution')}"):
                for number, caution in enumerate(rest, start=count):
                    caution_row(caution, number)


def caution_row(caution: Caution, number: int) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key=f"caution-{number}"):
        st.markdown(f"⚠ {plain(caution.text)}", width="stretch")
        if caution.keywords and can_change_recipe():
            key = f"remedy-{number}"
            st.button(caution.action, key=key, on_click=change_recipe, args=(caution.keywords,))
