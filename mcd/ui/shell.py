"""What surrounds every page: navigation, the sidebar, and the last word on errors."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from mcd.errors import DataError
from mcd.lesson.chapters import CHAPTERS, chapter
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.ui.framework import fragments
from mcd.ui.framework.browser import asset, show_address
from mcd.ui.framework.drawing import load_figures
from mcd.ui.framework.lesson import TRIED, end_experiment, show_lesson, show_outcome
from mcd.ui.framework.scheduling import in_turn
from mcd.ui.framework.text import PRESENTING, claim, plain, section
from mcd.ui.shared import history
from mcd.ui.shared.data_source import UPLOADED, chosen_source, source_controls
from mcd.ui.shared.first_start import wait_for_kernel
from mcd.ui.shared.fit_settings import PENALTY, estimator_controls
from mcd.ui.shared.fits import VisitorsLab


class Page(NamedTuple):
    """A line of the navigation. The page's script is pages/NAME.py."""

    title: str
    summary: str


_CHAPTERS = [(name, Page(each.title, each.summary)) for name, each in CHAPTERS.items()]
_ON_REAL_DATA = {
    "data": Page("Data", "Choose the study: a model, an example or your own table."),
    "samples": Page(
        "Samples", "Look for outliers, twins and batches before trusting a correlation."
    ),
}
_CLOSING = list(CHAPTERS).index("genes")
PAGES = {
    **dict(_CHAPTERS[:_CLOSING]),
    **_ON_REAL_DATA,
    **dict(_CHAPTERS[_CLOSING:]),
    "talk": Page("Talk", "Give the whole idea from a clicker, one step a click."),
    "analyse": Page("Analyse", "Find the modules of your own study, and their names."),
}


@in_turn()
def run_app() -> None:
    st.set_page_config(
        "Sparse covariance",
        layout="wide",
        initial_sidebar_state="collapsed" if PRESENTING.value else "auto",
    )
    fragments.page_begins()
    load_figures()
    page = _navigation()
    name = st.session_state["page"] = page.url_path or "home"
    _arrive_at(name)
    history.recover(opens_on_upload=name in ("analyse", "genes", *_ON_REAL_DATA))
    style = asset("app.css") + (asset("presenting.css") if PRESENTING.value else "")
    st.html(f"<style>{style}</style>")
    with st.container():
        history.settle()
    history.store()
    if name not in ("talk", "analyse", "samples"):  # these need the whole width
        _sidebar()
    show_address()
    if name not in ("analyse", "samples"):  # the workbench fits only on request
        wait_for_kernel()
    st.session_state["shell_has_run"] = True
    try:
        page.run()
    except DataError as error:
        st.error(plain(error))


def _arrive_at(page: str) -> None:
    """Leave behind what belongs to the last page: an experiment, and a λ reached by dragging."""
    if (last := st.session_state.get("last_page")) not in (None, page):
        if TRIED.value.startswith(last):
            end_experiment()
        if last in ("home", "bic") and PENALTY.value is not None:
            PENALTY.set(st.session_state.get("penalty_on_arrival"))
    if last != page:
        st.session_state["penalty_on_arrival"] = PENALTY.value if last else None
    st.session_state["last_page"] = page


def enter_page() -> None:
    """Start every page script with this."""
    # On a fresh server, a file in pages/ runs without app.py if it is the first to be visited.
    if not st.session_state.pop("shell_has_run", False):
        run_app()
        st.stop()


def end_page() -> None:
    """End every page script with this: it adds the lesson, and a link to the next page."""
    page = st.session_state["page"]
    if not PRESENTING.value and (lesson := lesson_of(page)):
        show_lesson(page, lesson)
        show_outcome(page, lesson, _solve)
    link_onward()
    fragments.page_ends()


def show_chapter(content: Callable[[], str | None]) -> None:
    """Run a chapter's page. `content` returns its heading, unless that is always the usual one."""

    @fragments.redraws_alone
    def body() -> None:
        restate = claim(chapter(st.session_state["page"]).CLAIM)
        if heading := content():
            restate(heading)

    enter_page()
    body()
    end_page()


def link_onward() -> None:
    """Link to the next page, or from the first page to all."""
    page, names = st.session_state["page"], list(PAGES)
    if page == "home" and not PRESENTING.value:
        _link_to_every_page()
        return
    names.remove("samples")  # it leaves the lessons for the workbench
    following = names[(names.index(page) + 1) % len(names)]
    title, summary = PAGES[following]
    st.page_link(f"pages/{following}.py", label=f"**Next: {title} →** {summary}")


def link_to_routes() -> None:
    """Say what the app's two routes are, and link to each."""
    if PRESENTING.value:
        return
    with st.container(horizontal=True, gap="xsmall"):
        st.page_link("pages/cholesky.py", label="**Learn →** How this works, step by step.")
        link_to_analyse()


def link_to_analyse() -> None:
    label = "**Analyse →** Find which genes move together in your own expression table."
    st.page_link("pages/analyse.py", label=label)


def lesson_of(page: str) -> Lesson | None:
    return chapter(page).LESSON if page in CHAPTERS else None


def _solve(experiment: Experiment) -> Answer:
    lab = VisitorsLab(as_published=True)
    return experiment.answer(lab, lab.sample(experiment.link))


def _link_to_every_page() -> None:
    section("Where to go next")
    grid = st.grid(4, min_column_width=170)
    for name, (title, summary) in list(PAGES.items())[1:]:
        grid.page_link(f"pages/{name}.py", label=f"**{title} →** {summary}")


def _sidebar() -> None:
    page = st.session_state["page"]
    with st.sidebar:
        if page in CHAPTERS and CHAPTERS[page].draws_own_data:
            st.caption("This page draws its own samples. Your data are kept for the other pages.")
        else:
            _data_controls(page)
        PRESENTING.control(st.toggle, "Presentation mode", help="Large type and no prose.")
        history.forget_control()


def _data_controls(page: str) -> None:
    history.lesson_genes_control()
    if page == "data":  # it has these controls itself, and fits nothing
        return
    source_controls()
    if chosen_source() == UPLOADED:
        st.page_link("pages/data.py", label="**Data →** Drop or correct a table")
    estimator_controls(averages=page not in ("cholesky", "orders"))


def _navigation() -> st.Page:
    """Show the workbench and every step of the lesson along the top, with no menu to open."""
    pages = [
        st.Page(
            f"pages/{name}.py",
            title=PAGES[name].title,
            default=name == "home",
            visibility="hidden" if name == "samples" else "visible",
        )
        for name in sorted(PAGES, key=lambda name: name != "analyse")
    ]
    return st.navigation(pages, position="top", expanded=True)
