"""Ends a page with its formula, the code behind it, and experiments to predict and try."""

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

import streamlit as st
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from mcd.ui.framework import settings
from mcd.ui.framework.text import section

TRIED = settings.text("experiment", longest=30)
# An experiment replaces every setting but these.
_KEPT = ("seed", "present", TRIED.key, settings.UPLOAD_PREFIX)


@dataclass(frozen=True)
class Experiment:
    question: str
    guesses: tuple[str, ...]
    link: Mapping[str, str]
    """The settings that it needs, where they differ from the defaults."""
    answer: Callable[[], tuple[int, str]]
    """Finds which guess is right, and the evidence, from the result under those settings."""


@dataclass(frozen=True)
class Lesson:
    formula: tuple[str, ...]
    """LaTeX, a line each."""
    symbols: Mapping[str, str]
    code: Callable[..., object]
    code_guide: str
    experiments: tuple[Experiment, ...]


def show_lesson(page: str, lesson: Lesson) -> None:
    section("The formula")
    formula, symbols = st.columns([1.1, 1], gap="medium")
    for line in lesson.formula:
        formula.latex(line)
    symbols.markdown("  \n".join(f"${key}$ · {text}" for key, text in lesson.symbols.items()))
    section("The code that does it")
    st.markdown(lesson.code_guide)
    st.html(_listing(lesson.code))
    section("Predict, then try")
    grid = st.grid(len(lesson.experiments), min_column_width=250)
    for number, experiment in enumerate(lesson.experiments, start=1):
        with grid.cell(), st.container(border=True):
            _show_experiment(f"{page}-{number}", experiment)


@cache
def _listing(function: Callable[..., object]) -> str:
    """Return the function as it is in the package, without its docstring.

    `st.code` would make every first visit load 1.5 MB of grammars.
    """
    source = textwrap.dedent(inspect.getsource(function))
    path = function.__module__.replace(".", "/")
    source = f"# {path}.py\n" + re.sub(r' *""".*?"""\n', "", source, count=1, flags=re.DOTALL)
    return highlight(source, PythonLexer(), HtmlFormatter(cssclass="listing"))


def _show_experiment(name: str, experiment: Experiment) -> None:
    guess = st.radio(experiment.question, experiment.guesses, None, key=f"guess-{name}")
    if TRIED.value != name or _replaceable() != experiment.link:
        st.button("Try it", key=f"try-{name}", on_click=_set_up, args=(name, experiment))
        return
    right, evidence = experiment.answer()
    answer = experiment.guesses[right]
    verdict = "" if guess is None else "As you said. " if guess == answer else "Not as you said. "
    reveal = st.success if guess in (None, answer) else st.warning
    reveal(f"{verdict}**{answer}.** {evidence}")
    st.caption("The figures above now show this. Another seed repeats the experiment.")
    st.button("Back to my settings", key=f"leave-{name}", on_click=_restore)


def _replaceable() -> dict[str, str]:
    return {key: text for key, text in settings.stored().items() if not key.startswith(_KEPT)}


def _replace_with(link: Mapping[str, str]) -> None:
    for key in _replaceable():
        del settings.stored()[key]
    settings.stored().update(link)


def _set_up(name: str, experiment: Experiment) -> None:
    # Going from one experiment straight to another keeps the visitor's own settings in store.
    if _replaceable() != st.session_state.get("experiment_link"):
        st.session_state["own_settings"] = _replaceable()
    st.session_state["experiment_link"] = dict(experiment.link)
    _replace_with(experiment.link)
    TRIED.set(name)


def _restore() -> None:
    st.session_state.pop("experiment_link", None)
    _replace_with(st.session_state.pop("own_settings", {}))
    TRIED.set(None)
