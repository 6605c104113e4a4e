"""Settings that last only while the visitor stays on a page: a scene, an experiment, a sweep.

A loan is stored like any other choice, so the address always says what is on the screen. When it
ends, each setting goes back to what it was, unless the visitor has changed it since.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import streamlit as st

from mcd.ui.framework.settings import stored

Changes = dict[str, tuple[str | None, str | None]]
"""For each key, its text before the loan and under it; None is the default."""


@contextmanager
def on_loan(name: str) -> Iterator[None]:
    """Make what the block changes temporary. Under a name in use, it extends that loan."""
    before = dict(stored())
    yield
    changes = _loans().setdefault(name, {})
    for key in before.keys() | stored().keys():
        if (own := before.get(key)) != (lent := stored().get(key)):
            is_extended = key in changes and changes[key][1] == own
            changes[key] = (changes[key][0] if is_extended else own, lent)


def is_lent(name: str, key: str) -> bool:
    """Whether the setting has another value than its own because of this loan."""
    own, lent = _loans().get(name, {}).get(key, (None, None))
    return own != lent == stored().get(key)


def keep(name: str) -> None:
    """Make a loan's settings the visitor's own."""
    _loans().pop(name, None)


def give_back(name: str) -> set[str]:
    """End a loan, and return the keys that the visitor has changed since, which stay."""
    changes = _loans().pop(name, {})
    changed = {key for key, (_, lent) in changes.items() if stored().get(key) != lent}
    replace({key: own for key, (own, _) in changes.items() if key not in changed})
    return changed


def give_all_back() -> dict[str, set[str]]:
    return {name: give_back(name) for name in reversed(list(_loans()))}


def replace(texts: Mapping[str, str | None]) -> None:
    for key, text in texts.items():
        if text is None:
            stored().pop(key, None)
        else:
            stored()[key] = text


def _loans() -> dict[str, Changes]:
    return st.session_state.setdefault("loans", {})
