"""The one selection that every view follows: a module, a tight group, a pathway or a list."""

from collections.abc import Sequence
from difflib import get_close_matches
from uuid import uuid4

import streamlit as st

from mcd.analysis.gene import NAME_INDEX, best_row
from mcd.analysis.modules.names import module_titles
from mcd.analysis.study import EXPRESSED, NOUN, SYMBOLS, WHOLE
from mcd.analysis.subsets import PATHWAYS, pathway_genes
from mcd.api.analysis import Analysis
from mcd.data.gene_lists import GeneList
from mcd.data.preparation import MAX_VARIABLES
from mcd.data.validation import list_names
from mcd.pipeline.stages import MODULES, SUBMODULES
from mcd.reports.summaries import default_module
from mcd.reports.view import View
from mcd.ui.framework import settings
from mcd.ui.framework.browser import run_module
from mcd.ui.framework.text import plain
from mcd.ui.shared import history
from mcd.ui.shared.lesson_data import QUICK_GENES


def select(module: int = 0, group: int = 0, genes: Sequence[str] = ()) -> None:
    _number("module").set(module)
    _number("group").set(group)
    _genes().set(tuple(genes))
    _pathway().set(None)
    st.session_state["n_selections"] = st.session_state.get("n_selections", 0) + 1


def select_pathway(analysis: Analysis, title: str | None) -> None:
    select(genes=pathway_genes(analysis, title).ids[:MAX_VARIABLES] if title else ())
    _pathway().set(title)


def pathway(analysis: Analysis) -> str | None:
    """Return the title of the pathway whose genes are selected, if there is one."""
    title = _pathway().value
    return title if title and title in analysis[PATHWAYS].index else None


def gene_list(analysis: Analysis, view: View) -> GeneList:
    """Return as much of the selection as can be estimated without a wait; a module's hubs first."""
    if title := pathway(analysis):
        genes, most = pathway_genes(analysis, title), MAX_VARIABLES
    elif len(listed := sought(analysis)) > 1:
        genes, most = GeneList(listed, [], "your list"), MAX_VARIABLES
    elif view.members or len(view.module_of) > QUICK_GENES:
        genes, most = GeneList(view.members, [], view.title), QUICK_GENES
    else:
        genes, most = GeneList(analysis.data.names, [], "the analysis"), QUICK_GENES
    if len(genes.ids) <= most:
        return genes
    title = f"{genes.title} that come first among its {len(genes.ids):,}"
    return GeneList(genes.ids[:most], genes.absent, title)


def sought(analysis: Analysis) -> list[str]:
    """Return the selected genes, analysed or not. Those that the data lack are passed over."""
    return [name for name in _genes().value if name in analysis[WHOLE].values.columns]


def current_view(analysis: Analysis) -> View:
    """A single gene brings its module with it."""
    labels, genes = analysis[MODULES].labels, sought(analysis)
    found = tuple(name for name in genes if name in labels.index)
    if genes:
        module = labels.get(genes[0], 0) if len(genes) == 1 else 0
        return View(analysis, found=found, module=module, listed=tuple(genes))
    if (group := _number("group").value) and group in analysis[SUBMODULES].table.index:
        return View(analysis, group=group)
    module = _number("module").value
    is_known = module in analysis[MODULES].table.index
    return View(analysis, module=module if is_known else default_module(analysis))


def controls(analysis: Analysis, view: View) -> None:
    if titles := module_titles(view.analysis):
        settings.bind(
            st.selectbox,
            "Module",
            f"study_module_{hash(tuple(titles.values()))}",  # or the box keeps an old name
            view.module or None,
            lambda number: select(module=number or 0),
            options=list(titles),
            format_func=titles.get,
            placeholder="Choose a module",
            label_visibility="collapsed",
            width=215,
        )
    search_box(analysis, "Find a {}, or paste a list", width=235)


def search_box(analysis: Analysis, placeholder: str, **style: object) -> None:
    """Draw the box that selects genes by name; the `placeholder` has {} for their noun."""
    symbols, noun = analysis[SYMBOLS], analysis[NOUN]
    settings.bind(
        st.text_input,
        f"Find {noun}s",
        "study_search",
        "" if pathway(analysis) else ", ".join(symbols[name] for name in sought(analysis)),
        lambda text: _search(text, analysis),
        placeholder=placeholder.format(noun),
        icon=":material/search:",
        label_visibility="collapsed",
        **style,
    )


def keep_in_step(view_name: str) -> None:
    """Tell workbench.js what the visitor has chosen, so that it brings the result into sight."""
    count = st.session_state.get("n_selections", 0)
    run_module(
        "workbench", "workbench", {"view": view_name, "selections": count, "run": uuid4().hex}
    )


def prepare_search(analysis: Analysis) -> None:
    """Do what every search needs while the visitor reads, so that the first is quick too."""
    analysis[NAME_INDEX]
    analysis[EXPRESSED]


def say_what_the_search_missed() -> None:
    with st.container():
        if message := st.session_state.pop("not_found", None):
            st.warning(plain(message))


def _search(text: str, analysis: Analysis) -> None:
    names = analysis[NAME_INDEX].split(text)
    rows = {name: best_row(analysis, name) for name in names}
    found = list(dict.fromkeys(row for row in rows.values() if row is not None))
    messages = []
    if absent := [name for name, row in rows.items() if row is None]:
        known = {symbol.upper(): symbol for symbol in analysis[SYMBOLS]}
        close = [known[each] for each in get_close_matches(absent[0].upper(), known, 3, 0.7)]
        hint = f"Did you mean {list_names(close)}?"
        if not close:
            hint = f"Names here are like {list_names(analysis.symbols.tolist()[:3])}."
        messages.append(f"Not in the table, or never detected: {list_names(absent, 20)}. {hint}")
    if len(found) > MAX_VARIABLES:
        messages.append(f"The first {MAX_VARIABLES} of the {len(found):,} are selected.")
    st.session_state["not_found"] = " ".join(messages)
    if found or not absent:
        select(genes=found[:MAX_VARIABLES])


def _genes() -> settings.Setting[tuple[str, ...]]:
    return settings.names(history.key_of("genes"))


def _pathway() -> settings.Setting[str]:
    return settings.text(history.key_of("pathway"))


def _number(kind: str) -> settings.Setting[int]:
    return settings.integer(history.key_of(kind), 0, 0, 10**6)
