"""Settings that last only while the visitor stays on a page: a scene, an experiment, a sweep.

They are stored like any other choice, so the address always says what is on the screen. When they
end, each setting goes back to what it was, unless the visitor has changed it since.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

import streamlit as st

from mcd.ui.framework.settings import stored

Changes = dict[str, tuple[str | None, str | None]]
"""For each key, the visitor's own text and the temporary one; None is the default."""
_SCENE = "scene"


@contextmanager
def temporarily(name: str) -> Iterator[None]:
    """Make what the block changes temporary. Under a name in use, it adds to those changes."""
    before = dict(stored())
    yield
    changes = _changes().setdefault(name, {})
    for key in before.keys() | stored().keys():
        if (own := before.get(key)) != (new := stored().get(key)):
            is_extended = key in changes and changes[key][1] == own
            changes[key] = (changes[key][0] if is_extended else own, new)


def is_temporary(name: str, key: str) -> bool:
    """Whether the setting has another value than its own because of the named changes."""
    own, new = _changes().get(name, {}).get(key, (None, None))
    return own != new == stored().get(key)


def end(name: str) -> set[str]:
    """Take back the named changes. Return the keys that the visitor has set since, which stay."""
    changes = _changes().pop(name, {})
    changed = {key for key, (_, new) in changes.items() if stored().get(key) != new}
    replace({key: own for key, (own, _) in changes.items() if key not in changed})
    return changed


def replace(texts: Mapping[str, str | None]) -> None:
    for key, text in texts.items():
        if text is None:
            stored().pop(key, None)
        else:
            stored()[key] = text


def _changes() -> dict[str, Changes]:
    return st.session_state.setdefault("temporary", {})


def open_scene(
    page: str, scene: Mapping[str, str], together: Collection[str], resets: Collection[str] = ()
) -> None:
    """On arrival at a page, end the last one's temporary settings and open its scene.

    A scene is the settings under which the page's claim shows. A link that carries settings gets
    none, and the visitor's own choices win over it. The keys in `together` count as one choice. If
    the visitor has not made that choice, the settings in `resets` have their defaults on this page,
    until they are changed here.
    """
    previous = st.session_state.get("scene_page")
    if page == previous:
        return
    # For each page, the keys of its scene that the visitor has overruled.
    declined = st.session_state.setdefault("declined", {})
    if previous is None and stored():
        declined[page] = {*scene, *resets}
    overruled = {name: end(name) for name in reversed(list(_changes()))}.get(_SCENE, set())
    declined.setdefault(previous, set()).update(overruled)
    taken = stored().keys() | declined.get(page, set())
    if not taken.isdisjoint(together):
        taken, resets = taken | set(together), ()
    with temporarily(_SCENE):
        replace({key: None for key in resets if key not in declined.get(page, ())})
        replace({key: text for key, text in scene.items() if key not in taken})
    st.session_state["scene_page"] = page


def is_from_scene(key: str) -> bool:
    """Whether the setting has its value from the page's scene."""
    return is_temporary(_SCENE, key)
