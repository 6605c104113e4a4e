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
from mcd.studies.simulation.design import CONTENDERS, Design, Outcome, Task
from mcd.studies.simulation.store import advance, shipped_results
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
_START = "simulation-start"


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


def design_controls() -> Design | None:
    """Return the design on show, or None if it has no method."""
    left, right = st.columns([2, 3])
    model = OWN_MODEL.control(left.selectbox, "Model", format_func=model_label)
    methods = OWN_METHODS.control(
        right.multiselect,
        "Methods",
        format_func=partial(tables.method_label, style="full"),
        wrap=True,
    )
    grid = st.grid(5, min_column_width=150)
    n, p, orders, replicates, seed = (
        setting.control(grid.cell().number_input, label) for label, setting in NUMBERS.items()
    )
    as_published = AS_PUBLISHED.control(
        st.toggle,
        "As published",
        help="As in the paper: variables are not standardised, Cholesky banding (RLZ) is held at "
        "bandwidth 1, and S is divided by n − 1.",
    )
    if not methods:
        st.info("Choose at least one method.")
        return None
    return Design((model,), (n,), (p,), tuple(methods), (orders,), replicates, seed, as_published)


def fits_for(design: Design) -> dict[Task, Outcome]:
    """Return the visitor's finished fits. A fit serves every design with its seed and tuning."""
    return st.session_state.setdefault(f"simulation_{design.seed}_{design.as_published}", {})


def own_simulation() -> None:
    if (design := design_controls()) is None:
        return
    left = sum(task not in fits_for(design) for task in design.tasks())
    # A button is true for one run of the page, so Stop, or any other control, ends the work.
    going = bool(left and st.session_state.get(_START))
    with st.container(horizontal=True, vertical_alignment="center"):
        label = "Continue" if 0 < left < design.size and not going else "Run"
        st.button(label, key=_START, type="primary", disabled=going or not left)
        st.button("Stop", disabled=not going)
        if left and not going:
            st.caption(f"{left:,} fits to do.")
    if going or left < design.size:
        st.fragment(show_and_advance, run_every=_REDRAW_SECONDS if going else None)(design, going)


@in_turn()
def show_and_advance(design: Design, going: bool) -> None:
    """Draw before working, because Streamlit dims whatever is waiting to be redrawn."""
    fits = fits_for(design)
    results = Results.collect(design, fits.copy())
    done, total = len(results.replicates), design.size
    state = "Finished" if done == total else "Running" if going else "Stopped"
    st.progress(done / total, f"{state}: {done:,} of {total:,} fits")
    if done:
        draw(simulation.table(design, results.summary, PRESENTING.value), "own")
    for problem in results.problems():
        st.warning(plain(problem))
    if going:
        advance(design, fits, _TURN_SECONDS)
        if all(task in fits for task in design.tasks()):
            st.rerun()
    else:
        offer_downloads(results, "own")
        if not PRESENTING.value:
            st.code(design.command(), language=None, wrap_lines=True)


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
    "Every method gets the same samples. Finished fits are kept when you stop, or change a "
    "setting. Methods marked *ours* are this project's additions to the paper's. For several "
    "models or sizes at once, or an estimator of your own, use `mcd.simulate` in Python."
)
own_simulation()
end_page()
