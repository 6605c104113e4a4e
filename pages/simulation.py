"""The paper's simulation study, rerun, and a lab for the visitor's own.

The browser's timer asks for each turn of a run's work, so a run ends when its page is left.
"""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from mcd.data.models import MODELS
from mcd.estimators.methods import PAPER_METHOD
from mcd.lesson.chapters import simulation
from mcd.studies.simulation import tables
from mcd.studies.simulation.design import CONTENDERS, Design
from mcd.studies.simulation.store import LiveRun, shipped_results
from mcd.studies.simulation.tables import Results
from mcd.ui.framework import settings
from mcd.ui.framework.drawing import draw
from mcd.ui.framework.fragments import redraws_alone
from mcd.ui.framework.scheduling import in_turn
from mcd.ui.framework.text import PRESENTING, claim, plain, prose
from mcd.ui.shell import end_page, enter_page

paper = shipped_results("paper")
MODEL = settings.choice("sim_model", "1", paper.design.models)
P = settings.choice("sim_table_p", 30, paper.design.p)

# The visitor's own run is one table, whose limits keep each fit short.
_FIRST_METHODS = ["sample", "hard_threshold", "cholesky_banding", PAPER_METHOD]
OWN_MODEL = settings.choice("sim_models", "3", MODELS)
OWN_METHODS = settings.choices("sim_methods", [*_FIRST_METHODS, "order_averaged_refit"], CONTENDERS)
NUMBERS = {
    "Samples, n": settings.integer("sim_n", 50, 10, 400),
    "Variables, p": settings.integer("sim_p", 30, 5, 100),
    "Orders, M": settings.integer("sim_M", 100, 1, 100),
    "Replicates": settings.integer("sim_replicates", 20, 1, 200),
    "Seed": settings.integer("sim_seed", 0, 0, 2**32 - 1),
}
AS_PUBLISHED = settings.flag("sim_as_published")

_REDRAW_SECONDS = 1.0
_TURN_SECONDS = 0.8
_RUN, _STOP_BUTTON = "simulation_run", "simulation-stop"


def model_label(model: str) -> str:
    return MODELS[model].label


def explain_methods(names: Sequence[str]) -> None:
    if PRESENTING.value:
        return
    with st.expander("What each method does"):
        for name in names:
            method, label = CONTENDERS[name], tables.method_label(name, "full")
            rebuilt = "; rebuilt from its description" if method.reconstruction else ""
            st.markdown(f"**{label}.** {method.explanation} {method.citation}{rebuilt}.")


def offer_downloads(results: Results, key: str) -> None:
    with st.container(horizontal=True):
        for name, write in tables.FILES.items():
            text = partial(write, results)
            st.download_button(name, text, name, key=f"{key}-{name}", on_click="ignore")


def design_controls(disabled: bool) -> Design | None:
    """Return the design on show, or None if it has no method."""
    left, right = st.columns([2, 3])
    model = OWN_MODEL.control(left.selectbox, "Model", format_func=model_label, disabled=disabled)
    methods = OWN_METHODS.control(
        right.multiselect,
        "Methods",
        format_func=partial(tables.method_label, style="full"),
        disabled=disabled,
        wrap=True,
    )
    grid = st.grid(5, min_column_width=150)
    n, p, orders, replicates, seed = (
        setting.control(grid.cell().number_input, label, disabled=disabled)
        for label, setting in NUMBERS.items()
    )
    as_published = AS_PUBLISHED.control(
        st.toggle,
        "As published",
        help="As in the paper: variables are not standardised, Cholesky banding (RLZ) is held at "
        "bandwidth 1, and S is divided by n − 1.",
        disabled=disabled,
    )
    if not methods:
        st.info("Choose at least one method.")
        return None
    return Design((model,), (n,), (p,), tuple(methods), (orders,), replicates, seed, as_published)


def own_simulation() -> None:
    run: LiveRun | None = st.session_state.get(_RUN)
    # Streamlit forgets a page's buttons when the page is left: coming back must not restart a run.
    if run and (run.finished or _STOP_BUTTON not in st.session_state):
        run.going = False
    design = design_controls(disabled=bool(run and run.going))
    _buttons(run, design)
    if run is None:
        return
    if design != run.design:
        st.caption("The results below are from your earlier settings.")
    st.fragment(_show_and_advance, run_every=_REDRAW_SECONDS if run.going else None)(run)


def _buttons(run: LiveRun | None, design: Design | None) -> None:
    going = bool(run and run.going)
    kept = len(run.reusable_for(design)) if run and design else 0
    on_show = bool(run and run.finished and run.design == design)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Continue" if kept and not going and not on_show else "Run",
            key="simulation-start",
            type="primary",
            disabled=design is None or going or on_show,
            on_click=_start,
            args=(design,),
        )
        st.button("Stop", key=_STOP_BUTTON, disabled=not going, on_click=_stop)
        if design and not going and not on_show:
            st.caption(f"{design.size - kept:,} fits to do.")


def _start(design: Design) -> None:
    _stop()
    earlier: LiveRun | None = st.session_state.get(_RUN)
    kept = dict(earlier.reusable_for(design)) if earlier else {}
    st.session_state[_RUN] = LiveRun(design, kept, going=True)


def _stop() -> None:
    if _RUN in st.session_state:
        st.session_state[_RUN].going = False


@in_turn()
def _show_and_advance(run: LiveRun) -> None:
    """Draw before working, because Streamlit dims whatever is waiting to be redrawn."""
    results, going = run.results(), run.going
    done, total = len(results.replicates), run.design.size
    state = "Finished" if done == total else "Running" if going else "Stopped"
    st.progress(done / total, f"{state}: {done:,} of {total:,} fits")
    if done:
        draw(simulation.table(run.design, results.summary, PRESENTING.value), "own")
    for problem in results.problems():
        st.warning(plain(problem))
    if going:
        run.take_turn(_TURN_SECONDS)
        if run.finished:
            st.rerun()
    elif done:
        offer_downloads(results, "own")
        if not PRESENTING.value:
            st.code(run.design.command(), language=None, wrap_lines=True)


@redraws_alone
def shipped_study() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        model = MODEL.control(st.selectbox, "True matrix", format_func=model_label, width=270)
        p = P.control(st.segmented_control, "Variables, p", required=True)
        st.markdown("[The theorem at work ↓](#theorem) · [Run your own ↓](#own)")
    draw(simulation.the_tables(model, p, PRESENTING.value), "tables")
    explain_methods(paper.design.methods)
    offer_downloads(paper, "paper")
    draw(simulation.the_trends(model), "trends")


enter_page()
claim(simulation.CLAIM)
shipped_study()
st.header("Run your own", anchor="own")
prose(
    "Every method gets the same samples. **Stop** keeps what is finished, and so does adding a "
    "method or replicates. Methods marked *ours* are this project's additions to the paper's. For "
    "several models or sizes at once, use `mcd simulate` in a terminal."
)
own_simulation()
end_page()
