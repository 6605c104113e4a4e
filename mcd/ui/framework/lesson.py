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

from mcd.ui.framework import loans, settings
from mcd.ui.framework.browser import scroll_to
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
    figure: str | None = None
    """The key of the chart that shows the result, if it is not the page's first."""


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
    with st.grid(2, min_column_width=340):
        st.latex(r"\begin{gathered}" + r"\\[0.8em]".join(lesson.formula) + r"\end{gathered}")
        st.markdown("  \n".join(f"${key}$ · {text}" for key, text in lesson.symbols.items()))
    section("The code that does it")
    st.markdown(lesson.code_guide)
    st.html(_listing(lesson.code))
    section("Predict, then try")
    grid = st.grid(len(lesson.experiments), min_column_width=250, border=True)
    for number, experiment in enumerate(lesson.experiments, start=1):
        name = f"{page}-{number}"
        with grid.cell():
            st.radio(experiment.question, experiment.guesses, None, key=f"guess-{name}")
            st.button("Try it", key=f"try-{name}", on_click=_set_up, args=(name, experiment))


def show_outcome(page: str, lesson: Lesson) -> None:
    """Pin the question on trial and its answer to the window, under the figure that shows it."""
    for number, experiment in enumerate(lesson.experiments, start=1):
        name = f"{page}-{number}"
        if TRIED.value == name and _replaceable() == experiment.link:
            if not loans.is_lent(TRIED.key, TRIED.key):  # it came in a link, and ends all the same
                loans.replace(dict.fromkeys([*experiment.link, TRIED.key]))
                _set_up(name, experiment)
            _show_outcome(name, experiment)


@cache
def _listing(function: Callable[..., object]) -> str:
    """Return the function as it is in the package, without its docstring.

    `st.code` would make every first visit load 1.5 MB of grammars.
    """
    source = textwrap.dedent(inspect.getsource(function))
    path = function.__module__.replace(".", "/")
    source = f"# {path}.py\n" + re.sub(r' *""".*?"""\n', "", source, count=1, flags=re.DOTALL)
    return highlight(source, PythonLexer(), HtmlFormatter(cssclass="listing"))


def _show_outcome(name: str, experiment: Experiment) -> None:
    right, evidence = experiment.answer()
    guess, answer = st.session_state.get(f"guess-{name}"), experiment.guesses[right]
    verdict = "" if guess is None else "As you said. " if guess == answer else "Not as you said. "
    reveal = st.success if guess in (None, answer) else st.warning
    with st.container(key="outcome", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{experiment.question}**", width="stretch")
            st.button("Back to my settings", key=f"leave-{name}", on_click=_restore)
        reveal(f"{verdict}**{answer}.** {evidence}")
        figure = f".st-key-{experiment.figure}" if experiment.figure else ".chart"
        scroll_to(figure, occasion=f"{name} {st.session_state.get('tries', 0)}")


def _replaceable() -> dict[str, str]:
    return {key: text for key, text in settings.stored().items() if not key.startswith(_KEPT)}


def _set_up(name: str, experiment: Experiment) -> None:
    st.session_state["tries"] = st.session_state.get("tries", 0) + 1
    with loans.on_loan(TRIED.key):
        loans.replace({**dict.fromkeys(_replaceable()), **experiment.link, TRIED.key: name})


def _restore() -> None:
    loans.give_back(TRIED.key)
