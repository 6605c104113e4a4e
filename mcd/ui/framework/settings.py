"""A visitor's choices, kept across pages and written into the page's address.

Choices are stored as the text that a link carries, and are checked each time they are read, so
neither a link nor a browser can push one out of bounds. A link omits defaults, so a changed default
changes what existing links show.
"""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

import streamlit as st

T = TypeVar("T")

UPLOAD_PREFIX = "upload_"
"""Settings that describe an uploaded file stay out of links, as the file does."""


def stored() -> dict[str, str]:
    """Return the choices that differ from their defaults; the first call reads the link."""
    if "choices" not in st.session_state:
        st.session_state["choices"] = _linkable(st.query_params.to_dict())
    return st.session_state["choices"]


def linked() -> dict[str, str]:
    """Return the choices that the address shows."""
    return _linkable(stored())


def relink(link: Mapping[str, str], keeps: Callable[[str], bool]) -> None:
    """Put a link's choices in place of the address's, but for the keys that `keeps` spares."""
    shown = linked()
    kept = {key: text for key, text in stored().items() if keeps(key) or key not in shown}
    st.session_state["choices"] = _linkable(link) | kept


def _linkable(choices: Mapping[str, str]) -> dict[str, str]:
    return {key: text for key, text in choices.items() if not key.startswith(UPLOAD_PREFIX)}


def forget(prefix: str) -> None:
    """Return every setting whose key starts with `prefix` to its default."""
    for key in [key for key in stored() if key.startswith(prefix)]:
        del stored()[key]


@dataclass(frozen=True)
class Setting(Generic[T]):
    key: str
    default: T
    parse: Callable[[str], T]
    """Raises ValueError for text that is not allowed."""
    write: Callable[[T], str] = str
    limits: tuple[tuple[str, object], ...] = ()
    """The arguments that hold a widget to the same values."""

    @property
    def value(self) -> T:
        if self.key not in stored():
            return self.default
        try:
            return self.parse(stored()[self.key])
        except ValueError:
            del stored()[self.key]
            st.toast(f"The setting `{self.key}` could not be used, so it has its default value.")
            return self.default

    def set(self, value: T | None) -> None:
        """Store a choice; None returns to the default."""
        if value is None or value == self.default:
            stored().pop(self.key, None)
        else:
            stored()[self.key] = self.write(value)

    def control(
        self,
        widget: Callable[..., object],
        label: str,
        then: Callable[[], None] | None = None,
        **options: object,
    ) -> T:
        """Draw a Streamlit widget that shows and changes this setting; `then` follows a change."""

        def change(value: T | None) -> None:
            self.set(value)
            if then:
                then()

        value = self.value
        bind(widget, label, self.key, value, change, **dict(self.limits), **options)
        return value


def bind(
    widget: Callable[..., object],
    label: str,
    name: str,
    value: object,
    on_change: Callable[..., None],
    **options: object,
) -> None:
    """Draw a widget that shows `value` and reports the visitor's changes."""
    key = f"{name}-on-{st.session_state.get('page')}"
    # Assigning on every run would snatch a slider from under the pointer.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    widget(label, key=key, on_change=lambda: on_change(st.session_state[key]), **options)


def integer(key: str, default: int, low: int, high: int) -> Setting[int]:
    limits = (("min_value", low), ("max_value", high))
    return Setting(key, default, lambda text: int(_within(int(text), low, high)), limits=limits)


def optional_number(key: str, high: float = math.inf) -> Setting[float | None]:
    """A value set by hand, or None to leave it to the method."""
    return Setting(key, None, lambda text: _within(float(text), 0.0, high))


def flag(key: str, default: bool = False) -> Setting[bool]:
    return Setting(key, default, lambda text: _among(text, (0, 1)) == 1, lambda on: str(int(on)))


def choice(key: str, default: T, options: Iterable[T]) -> Setting[T]:
    allowed = tuple(options)
    return Setting(key, default, lambda text: _among(text, allowed), limits=(("options", allowed),))


def choices(key: str, default: list[T], options: Iterable[T]) -> Setting[list[T]]:
    """Several of `options`, whose text must hold no comma."""
    allowed = tuple(options)

    def parse(text: str) -> list[T]:
        return [_among(item, allowed) for item in dict.fromkeys(text.split(",")) if item]

    def write(items: list[T]) -> str:
        return ",".join(map(str, items))

    return Setting(key, default, parse, write, (("options", allowed),))


def text(key: str, default: str = "", longest: int = 20_000) -> Setting[str]:
    return Setting(key, default, lambda value: value[:longest], limits=(("max_chars", longest),))


def names(key: str) -> Setting[tuple[str, ...]]:
    """Names from the data, whatever characters they hold."""

    def parse(text: str) -> tuple[str, ...]:
        if not isinstance(items := json.loads(text), list):
            raise ValueError(text)
        return tuple(dict.fromkeys(map(str, items)))

    return Setting(key, (), parse, json.dumps)


def _within(value: float, low: float, high: float) -> float:
    if not (low <= value <= high and math.isfinite(value)):
        raise ValueError(value)
    return value


def _among(text: str, options: tuple[T, ...]) -> T:
    """Return the option that is so written; 1.0 may be written as 1."""
    written = [str(option) for option in options]
    return options[written.index(text if text in written else str(float(text)))]
