"""The paper's simulation study, rerun, and a lab for the visitor's own.

The browser's timer asks for each turn of a run's work, so a run ends when its page is left.
"""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from mcd.core.losses import LOSS_MEANINGS
from mcd.data.models import MODELS
from mcd.errors import DataError
from mcd.estimators.methods import PAPER_METHOD
from mcd.lesson.chapters import simulation
from mcd.studies.simulation import store, tables
from mcd.studies.simulation.design import CONTENDERS, Design
from mcd.studies.simulation.store import LiveRun, shipped_results
from mcd.studies.simulation.tables import Results
from mcd.ui.framework import settings
from mcd.ui.framework.drawing import draw
from mcd.ui.framework.fragments import redraws_alone
from mcd.ui.framework.scheduling import in_turn
from mcd.ui.framework.settings import T
from mcd.ui.framework.text import PRESENTING, claim, plain, prose
from mcd.ui.shell import end_page, enter_page

paper = shipped_results("paper")
MODEL = settings.choice("sim_model", "1", paper.design.models)
P = settings.choice("sim_table_p", 30, paper.design.p)
MEASURE = settings.choice("sim_measure", "F", LOSS_MEANINGS)

# The limits on the visitor's own run keep each fit short.
SAMPLE_SIZES = (10, 25, 50, 100, 200, 400)
DIMENSIONS = (5, 10, 20, 30, 50, 100)
MOST_FITS = 15_000
"""A little more than the paper's whole study."""

_FIRST_METHODS = ["sample", "hard_threshold", "cholesky_banding", PAPER_METHOD]
CHOSEN_MODELS = settings.choices("sim_models", ["3"], MODELS)
CHOSEN_METHODS = settings.choices(
    "sim_methods", [*_FIRST_METHODS, "order_averaged_refit"], CONTENDERS
)
CHOSEN_N = settings.choices("sim_n", [50], SAMPLE_SIZES)
CHOSEN_P = settings.choices("sim_p", [30], DIMENSIONS)
ORDERS = settings.choices("sim_M", [100], (1, 2, 5, 10, 30, 50, 100))
REPLICATES = settings.integer("sim_replicates", 20, 1, 200)
SEED = settings.integer("sim_seed", 0, 0, 2**32 - 1)
AS_PUBLISHED = settings.flag("sim_as_published")
_VIEWS = {"table": "Table", "spread": "Distributions", "n": "Against n", "orders": "Against M"}
OWN_VIEW = settings.choice("sim_own_view", "table", _VIEWS)
OWN_MEASURE = settings.choice("sim_own_measure", "F", LOSS_MEANINGS)
OWN_MODEL = settings.choice("sim_own_model", "1", MODELS)
OWN_N = settings.choice("sim_own_n", 50, SAMPLE_SIZES)
OWN_P = settings.choice("sim_own_p", 30, DIMENSIONS)

_REDRAW_SECONDS = 1.0
_TURN_SECONDS = 0.8
_RUN, _STOP_BUTTON = "simulation_run", "simulation-stop"


def model_label(model: str) -> str:
    return MODELS[model].label


def pick(
    setting: settings.Setting[T],
    widget: Callable[..., object],
    label: str,
    options: Sequence[T],
    **more: object,
) -> T:
    """Offer those of a setting's values that a run has; a single one needs no control."""
    value = setting.value if setting.value in options else options[0]
    if len(options) > 1:
        settings.bind(widget, label, setting.key, value, setting.set, options=options, **more)
    return value


def explain_methods(names: Sequence[str]) -> None:
    if PRESENTING.value:
        return
    with st.expander("What each method does"):
        for name in names:
            method, label = CONTENDERS[name], tables.method_label(name, "full")
            rebuilt = "; rebuilt from its description" if method.reconstruction else ""
            st.markdown(f"**{label}.** {method.explanation} {method.citation}{rebuilt}.")


def offer_downloads(results: Results, key: str) -> None:
    files = {
        "Summary (CSV)": (store.SUMMARY, lambda: tables.to_csv(results.summary)),
        "Replicates (CSV)": (store.REPLICATES, lambda: tables.to_csv(results.replicates)),
        "Tables (LaTeX)": (store.LATEX, lambda: tables.latex_tables(results)),
    }
    with st.container(horizontal=True):
        for label, (name, text) in files.items():
            st.download_button(label, text, name, key=f"{key}-{name}", on_click="ignore")


def design_controls(disabled: bool) -> Design | None:
    """Return the design on show, or None, with the reason, if it cannot be run here."""
    left, right = st.columns([2, 3])
    models = CHOSEN_MODELS.control(
        left.multiselect, "Models", format_func=model_label, disabled=disabled, wrap=True
    )
    methods = CHOSEN_METHODS.control(
        right.multiselect,
        "Methods",
        format_func=partial(tables.method_label, style="full"),
        disabled=disabled,
        wrap=True,
    )
    grid = st.grid(5, min_column_width=150)
    n = CHOSEN_N.control(grid.cell().multiselect, "Samples, n", disabled=disabled, wrap=True)
    p = CHOSEN_P.control(grid.cell().multiselect, "Variables, p", disabled=disabled, wrap=True)
    orders = ORDERS.control(grid.cell().multiselect, "Orders, M", disabled=disabled, wrap=True)
    replicates = REPLICATES.control(grid.cell().number_input, "Replicates", disabled=disabled)
    seed = SEED.control(grid.cell().number_input, "Seed", disabled=disabled)
    as_published = AS_PUBLISHED.control(
        st.toggle,
        "As published",
        help="As in the paper: variables are not standardised, Cholesky banding (RLZ) is held at "
        "bandwidth 1, and S is divided by n − 1.",
        disabled=disabled,
    )
    try:
        lists = tuple(models), tuple(n), tuple(p), tuple(methods), tuple(orders)
        design = Design(*lists, replicates, seed, as_published)
    except DataError as error:
        st.info(str(error))
        return None
    if design.size > MOST_FITS:
        st.info(
            f"That is {design.size:,} fits, and this page runs at most {MOST_FITS:,}. Choose "
            f"fewer, or run it in a terminal: `{design.command()}`"
        )
        return None
    return design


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
    view, case, measure = _view_controls(run.design)
    live = st.fragment(_show_and_advance, run_every=_REDRAW_SECONDS if run.going else None)
    live(run, view, case, measure)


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


def _view_controls(design: Design) -> tuple[str, simulation.Case, str]:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        buttons = st.segmented_control
        view = OWN_VIEW.control(buttons, "Show", format_func=_VIEWS.get, required=True)
        model = pick(
            OWN_MODEL, st.selectbox, "Model", design.models, format_func=model_label, width=250
        )
        n = design.n[0] if view == "n" else pick(OWN_N, buttons, "n", design.n, required=True)
        p = pick(OWN_P, buttons, "p", design.p, required=True)
        measure = "F" if view == "table" else OWN_MEASURE.control(buttons, "Error", required=True)
    return view, simulation.Case(model, n, p), measure


@in_turn()
def _show_and_advance(run: LiveRun, view: str, case: simulation.Case, measure: str) -> None:
    """Draw before working, because Streamlit dims whatever is waiting to be redrawn."""
    results, going = run.results(), run.going
    done, total = len(results.replicates), run.design.size
    state = "Finished" if done == total else "Running" if going else "Stopped"
    st.progress(done / total, f"{state}: {done:,} of {total:,} fits")
    _show_view(results, view, case, measure)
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


def _show_view(results: Results, view: str, case: simulation.Case, measure: str) -> None:
    if view == "n" and len(results.design.n) < 2:
        st.info("Choose several values of n above, and continue the run.")
    elif view == "orders" and len({orders for *_, orders in results.design.rows} - {0}) < 2:
        st.info("Choose several values of M and an order-averaged method, and continue the run.")
    elif case.lines(results).empty:
        st.caption("No fit of this case has finished yet.")
    elif view == "table":
        draw(simulation.table(results, case, PRESENTING.value), "own")
    elif view == "spread":
        draw(simulation.distributions(results, case, measure, "own-spread"), "own")
    else:
        draw(simulation.trend(results, case, measure, view, f"own-{view}"), "own")


@redraws_alone
def shipped_study() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        model = MODEL.control(st.selectbox, "True matrix", format_func=model_label, width=270)
        p = P.control(st.segmented_control, "Variables, p", required=True)
        st.markdown("[The theorem at work ↓](#theorem) · [Run your own ↓](#own)")
    draw(simulation.the_tables(model, p, PRESENTING.value), "tables")
    explain_methods(paper.design.methods)
    offer_downloads(paper, "paper")
    measures = partial(MEASURE.control, st.segmented_control, "Error", required=True)
    draw(simulation.the_trends(model, p, MEASURE.value), "trends", controls=measures)


enter_page()
claim(simulation.CLAIM)
shipped_study()
st.header("Run your own", anchor="own")
prose(
    "Every method gets the same samples. **Stop** keeps what is finished, and so does adding a "
    "method or a size. Methods marked *ours* are this project's additions to the paper's."
)
own_simulation()
end_page()
