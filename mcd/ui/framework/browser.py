"""The small scripts and styles that run in the browser."""

import secrets
import time
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import parse_qsl, urlencode

import streamlit as st

from mcd.ui.framework.serving import SCRIPTS
from mcd.ui.framework.settings import linked, relink

# Relative to the address first loaded: Streamlit may since have dropped a folder's last slash.
_LOADER = """
const [first] = performance.getEntriesByType("navigation");
export default (await import(new URL("{}", first.name))).default;
"""


@cache
def asset(name: str) -> str:
    return (files("mcd.ui.framework") / "assets" / name).read_text(encoding="utf-8")


def run_module(
    name: str, key: str, data: object, html: str = "", css: str = "", **callbacks: Any
) -> None:
    """Hand `data` to assets/NAME.js in the browser, with an element that holds `html`."""
    script = _LOADER.format(f"{SCRIPTS}/ui/framework/assets/{name}.js")
    # Registered on every use: the registry belongs to the running server, not to this module.
    mount = st.components.v2.component(
        f"mcd_{name}", html=html or None, css=css or None, js=script, isolate_styles=False
    )
    mount(key=key, data=data, **callbacks)


def show_address(element: str = "address") -> None:
    """Write the settings into the address; a fragment does so with an `element` of its own.

    The browser answers with its own address instead if that is the newer: after Back or Forward,
    or when the server has restarted. It tells by `visit`, which both sides then share again.
    """

    def adopt() -> None:
        match st.session_state[element].get("opened"):
            case [str(visit), str(query)]:
                # Work on a study is no part of a view, and only Undo takes it back.
                link = dict(parse_qsl(query, keep_blank_values=True))
                relink(link, keeps=lambda key: "_study_" in key)
                st.session_state.update(visit=visit, last_page=None)
                st.rerun()

    data = {
        "query": urlencode(linked(), safe=","),
        "visit": st.session_state.setdefault("visit", secrets.token_hex(8)),
        "run": time.monotonic(),  # or the script would not run again while the rest is the same
    }
    run_module("address", element, data, on_opened_change=adopt)


def scroll_to(selector: str, occasion: str) -> None:
    """Bring an element to the top of the window, once for each `occasion`."""
    run_module("scroll", "scroll", {"selector": selector, "occasion": occasion})
