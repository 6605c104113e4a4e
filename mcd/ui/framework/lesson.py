"""Ends a page with its formula, the code behind it, and experiments to predict and try."""

from collections.abc import Callable

import streamlit as st

from mcd.lesson import exercises
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.ui.framework import settings, temporary
from mcd.ui.framework.browser import scroll_to
from mcd.ui.framework.text import section

TRIED = settings.text("experiment", longest=30)
# An experiment replaces every setting but these.
_KEPT = ("seed", "present", TRIED.key, settings.UPLOAD_PREFIX)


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
        name = f"{page}-{number}"
        if TRIED.value == name and _replaceable() == experiment.link:
            # It came in a link, and ends all the same.
            if not temporary.is_temporary(TRIED.key, TRIED.key):
                temporary.replace(dict.fromkeys([*experiment.link, TRIED.key]))
                _set_up(name, experiment)
            _show_outcome(name, experiment, *solve(experiment))


def _show_outcome(name: str, experiment: Experiment, right: int, evidence: str) -> None:
    guess, answer = st.session_state.get(f"guess-{name}"), experiment.guesses[right]
    verdict = exercises.AS_GUESSED if guess == answer else exercises.NOT_AS_GUESSED
    opening = "" if guess is None else f"{verdict} "
    reveal = st.success if guess in (None, answer) else st.warning
    with st.container(key="outcome", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{experiment.question}**", width="stretch")
            st.button("Back to my settings", key=f"leave-{name}", on_click=_restore)
        reveal(f"{opening}**{answer}.** {evidence}")
        figure = ".tile, .chart, .table"
        if key := experiment.figure:
            figure = f".st-key-{key}, [data-key={key}]"
        scroll_to(figure, occasion=f"{name} {st.session_state.get('tries', 0)}")


def _replaceable() -> dict[str, str]:
    return {key: text for key, text in settings.stored().items() if not key.startswith(_KEPT)}


def _set_up(name: str, experiment: Experiment) -> None:
    st.session_state["tries"] = st.session_state.get("tries", 0) + 1
    with temporary.temporarily(TRIED.key):
        temporary.replace({**dict.fromkeys(_replaceable()), **experiment.link, TRIED.key: name})


def _restore() -> None:
    temporary.end(TRIED.key)
