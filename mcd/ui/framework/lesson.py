"""Ends a page with its formula, the code behind it, and experiments to predict and try."""

from collections.abc import Callable, Mapping
from urllib.parse import parse_qsl, urlencode

import streamlit as st

from mcd.lesson import exercises
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.ui.framework import settings
from mcd.ui.framework.browser import scroll_to
from mcd.ui.framework.text import PRESENTING, section

TRIED = settings.text("experiment", longest=30)
_OWN = "back"
"""The key under which the address holds the settings that an experiment has replaced."""
_VIEWPOINTS = ("step", "iteration", "half", "view", "method", "repeat")
"""These settings choose what to look at, and change no result."""


def show_lesson(page: str, lesson: Lesson) -> None:
    section(exercises.FORMULA)
    with st.grid(2, min_column_width=340):
        st.latex(r"\begin{gathered}" + r"\\[0.8em]".join(lesson.formula) + r"\end{gathered}")
        st.markdown("  \n".join(f"${key}$ · {text}" for key, text in lesson.symbols.items()))
    section(exercises.CODE)
    st.markdown(lesson.code_guide)
    st.html(exercises.listing(lesson.code))  # st.code would load 1.5 MB of grammars
    section(exercises.EXPERIMENTS)
    grid = st.grid(len(lesson.experiments), min_column_width=250, border=True)
    for number, experiment in enumerate(lesson.experiments, start=1):
        name = f"{page}-{number}"
        with grid.cell():
            st.radio(experiment.question, experiment.guesses, None, key=f"guess-{name}")
            st.button("Try it", key=f"try-{name}", on_click=_set_up, args=(name, experiment))


def show_outcome(page: str, lesson: Lesson, solve: Callable[[Experiment], Answer]) -> None:
    """Pin the question on trial and its answer to the window, under the figure that shows it."""
    for number, experiment in enumerate(lesson.experiments, start=1):
        if (name := f"{page}-{number}") == TRIED.value:
            _show_outcome(name, experiment, *solve(experiment))


def _show_outcome(name: str, experiment: Experiment, right: int, evidence: str) -> None:
    guess, answer = st.session_state.get(f"guess-{name}"), experiment.guesses[right]
    verdict = exercises.AS_GUESSED if guess == answer else exercises.NOT_AS_GUESSED
    opening = "" if guess is None else f"{verdict} "
    reveal = st.success if guess in (None, answer) else st.warning
    with st.container(key="outcome", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{experiment.question}**", width="stretch")
            if has_moved := _deciding(settings.linked()) != _deciding(experiment.link):
                st.button("Set it up again", on_click=_set_up, args=(name, experiment))
            st.button("Back to my settings", key=f"leave-{name}", on_click=end_experiment)
        since = " *That is before your changes to the page.*" if has_moved else ""
        reveal(f"{opening}**{answer}.** {evidence}{since}")
        figure = "h1"  # the first figure is under it, with its controls
        if key := experiment.figure:
            figure = f".st-key-{key}, [data-key={key}]"
        scroll_to(figure, occasion=f"{name} {st.session_state.get('tries', 0)}")


def end_experiment() -> None:
    """Give the visitor's own settings back, if an experiment has replaced them."""
    if TRIED.value:
        own = parse_qsl(settings.stored().get(_OWN, ""), keep_blank_values=True)
        settings.relink(dict(own), keeps=_is_kept)


def _set_up(name: str, experiment: Experiment) -> None:
    st.session_state["tries"] = st.session_state.get("tries", 0) + 1
    end_experiment()
    own = urlencode({key: text for key, text in settings.linked().items() if not _is_kept(key)})
    way_back = {_OWN: own} if own else {}
    settings.relink({**experiment.link, TRIED.key: name, **way_back}, keeps=_is_kept)


def _is_kept(key: str) -> bool:
    """Whether a setting stays the visitor's own through an experiment."""
    return key.endswith("seed") or key == PRESENTING.key


def _deciding(link: Mapping[str, str]) -> dict[str, str]:
    """Return the settings on which an answer depends."""
    others = (TRIED.key, _OWN, *_VIEWPOINTS)
    return {key: text for key, text in link.items() if not _is_kept(key) and key not in others}
