"""Redraws the body of a page alone, without the navigation, the sidebar or the exercises."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import streamlit as st

from mcd.errors import DataError
from mcd.ui.framework.browser import show_address
from mcd.ui.framework.lesson import TRIED
from mcd.ui.framework.scheduling import in_turn
from mcd.ui.framework.text import plain

P = ParamSpec("P")

BODY = "body"
"""The name of a page's function that draws all that depends on the data and the settings."""


def page_begins() -> None:
    st.session_state.update(fragments=set(), is_page_whole=False)


def page_ends() -> None:
    st.session_state["is_page_whole"] = True


def redraws_alone(part: Callable[P, None]) -> Callable[P, None]:
    """Make part of a page a fragment, which does for itself what the shell does for a whole run.

    A control in it that changes something in the sidebar must use `redraw`.
    """
    name, has_run = part.__name__, False

    @wraps(part)
    def run(*arguments: P.args, **options: P.kwargs) -> None:
        nonlocal has_run
        if has_run and not _may_redraw_in_part():
            st.rerun()
        has_run = True
        st.session_state["fragments"].add(name)
        with in_turn():
            show_address(f"address-{name}")
            try:
                part(*arguments, **options)
            except DataError as error:
                st.error(plain(error))

    return st.fragment(run, key=name)


def redraw(*others: str) -> None:
    """From a callback, redraw the body and the fragments with these keys, or else the page."""
    if BODY in st.session_state["fragments"] and _may_redraw_in_part():
        st.rerun([BODY, *others])
    st.rerun()


def _may_redraw_in_part() -> bool:
    """A page that stopped to ask has no end yet, and an experiment's answer may no longer apply."""
    return st.session_state["is_page_whole"] and not TRIED.value
