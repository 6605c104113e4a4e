"""The small scripts and styles that run in the browser."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from mcd.ui.framework.serving import SCRIPTS
from mcd.ui.framework.settings import UPLOAD_PREFIX, stored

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


def show_settings_in_address(if_none: Mapping[str, str]) -> None:
    """`if_none` spells out a default, for a page whose bare address would open a scene."""
    st.session_state["address_if_none"] = if_none
    _write_address("address")


def refresh_address(fragment: str) -> None:
    """Do the same from a fragment, whose controls change settings without a whole run."""
    _write_address(f"address-{fragment}")


def _write_address(element: str) -> None:
    linked = {key: text for key, text in stored().items() if not key.startswith(UPLOAD_PREFIX)}
    query = urlencode(linked or st.session_state["address_if_none"], safe=",")
    run_module("address", element, {"query": query, "page": st.session_state["page"]})


def scroll_to(selector: str, occasion: str) -> None:
    """Bring an element to the top of the window, once for each `occasion`."""
    run_module("scroll", "scroll", {"selector": selector, "occasion": occasion})
