"""Opens a page on settings under which its claim shows, without changing any default."""

from collections.abc import Collection, Mapping

import streamlit as st

from mcd.ui.framework import temporary
from mcd.ui.framework.settings import stored

_SCENE = "scene"


def enter(
    page: str, scene: Mapping[str, str], together: Collection[str], resets: Collection[str] = ()
) -> None:
    """On arrival at a page, end the last one's temporary settings and open the scene.

    A link that carries settings gets no scene, and the visitor's own choices win over `scene`. The
    keys in `together` count as one choice. If the visitor has not made that choice, the settings
    in `resets` have their defaults on this page, until they are changed here.
    """
    previous = st.session_state.get("scene_page")
    if page == previous:
        return
    # For each page, the keys of its scene that the visitor has overruled.
    declined = st.session_state.setdefault("declined", {})
    if previous is None and stored():
        declined[page] = {*scene, *resets}
    overruled = temporary.end_all().get(_SCENE, set())
    declined.setdefault(previous, set()).update(overruled)
    taken = stored().keys() | declined.get(page, set())
    if not taken.isdisjoint(together):
        taken, resets = taken | set(together), ()
    with temporary.temporarily(_SCENE):
        temporary.replace({key: None for key in resets if key not in declined.get(page, ())})
        temporary.replace({key: text for key, text in scene.items() if key not in taken})
    st.session_state["scene_page"] = page


def has_set(key: str) -> bool:
    """Whether the setting has its value from the page's scene."""
    return temporary.is_temporary(_SCENE, key)
