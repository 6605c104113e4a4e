"""The one selection that every view follows: some genes or a module, and a pair."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from mcd.analysis.gene import gene_stage
from mcd.analysis.network import ORDERINGS
from mcd.analysis.pairs.search import DEFAULT_FDR
from mcd.api.analysis import Analysis
from mcd.data.dataset import Dataset
from mcd.data.gene_lists import NameIndex
from mcd.data.validation import list_names
from mcd.pipeline.pipeline import includes, with_choices
from mcd.pipeline.stages import PAIRS
from mcd.reports.view import View
from mcd.ui.analyse.cautions import can_change_recipe, change_recipe
from mcd.ui.framework import settings
from mcd.ui.framework.cache import cached
from mcd.ui.framework.text import plain
from mcd.ui.shared.data_source import SOURCE

ORDERING = settings.choice("genes_order", "clustered", ORDERINGS)
N_EDGES = settings.integer("genes_edges", 100, 1, 1000)
_MOST_DESCRIBED, _LONGEST_ALIAS = 3, 24


def current_view(analysis: Analysis) -> View:
    """What the data lack is passed over, so that a selection survives a change of data."""
    data, n_modules = (
        analysis.data,
        len(analysis.module_summary) if includes(analysis, PAIRS) else 0,
    )
    found, pair = (
        tuple(name for name in _names(kind).value if name in data.values.columns)
        for kind in ("find", "pair")
    )
    module = _module().value if _module().value <= n_modules and not found else 0
    return View(
        analysis, ORDERING.value, N_EDGES.value, found, module, pair if len(pair) == 2 else ()
    )


def select(genes: Sequence[str] = (), module: int = 0) -> None:
    _names("find").set(tuple(genes))
    _module().set(module)
    _names("pair").set(None)


def select_pair(pair: Sequence[str]) -> None:
    _names("pair").set(tuple(pair))


def shown_pair(view: View, candidates: pd.DataFrame) -> list[str]:
    """Return the pair to plot: the one selected, two genes sought, or else the first candidate."""
    if view.pair or len(view.found) == 2:
        return list(view.pair or view.found)
    if len(candidates):
        return candidates.iloc[0, :2].tolist()
    return list(dict.fromkeys([*view.found, *view.data.names[:2]]))[:2]


def selection_controls(view: View, whole: Dataset) -> None:
    """`whole` has the variables that screening left out too."""
    data, sought = view.data, [name for name in _names("find").value if name in whole.values]
    labels = cached(("search labels", data.digest), lambda: _labels(data))
    settings.bind(
        st.multiselect,
        "Find genes",
        "genes_find",
        sought,
        lambda typed: _search(typed, whole),
        options=list(dict.fromkeys([*data.names, *sought])),
        format_func=lambda name: labels.get(name, name),
        filter_mode="contains",
        accept_new_options=True,
        select_all=False,
        placeholder="Type or paste names",
        help="Shows these genes and their partners. Any id in your file will do, in any case, "
        "even for a gene that screening left out.",
        width=230,
    )
    if count := int(view.module_of.max()):
        settings.bind(
            st.selectbox,
            "Module",
            "genes_module",
            view.module,
            lambda number: select(module=number),
            options=list(range(count + 1)),
            format_func=lambda number: str(number or "All"),
            width=90,
        )
    if sought or view.module or view.pair:
        st.button("Clear", on_click=select)


def say_what_the_search_missed(view: View, whole: Dataset, include: Sequence[str]) -> None:
    if absent := st.session_state.pop("not_found", None):
        like = list_names(view.data.names, most=3)
        st.warning(plain(f"No gene matches {list_names(absent, 20)}. Names here are like {like}."))
    sought = _names("find").value
    left_out = [name for name in sought if name in whole.values and name not in view.data.values]
    if not (described := [n for n in sought if n in whole.values and n in (*left_out, *include)]):
        return
    with st.container(border=True):
        if left_out:
            names = plain(list_names(left_out))
            st.markdown(f"**Not among the genes analysed: {names}.** No view shows them.")
        for name in described[:_MOST_DESCRIBED]:
            st.markdown(plain(_own_partners(view, name)))
        if left_out and can_change_recipe():
            changes = {"include": (*include, *left_out)}
            st.button("Add to the analysis", on_click=change_recipe, args=(changes,))


def _own_partners(view: View, name: str) -> str:
    """A gene that was asked for is tested against all the others, not only those analysed."""
    analysis = with_choices(view.analysis, fdr=view.analysis.fdr or DEFAULT_FDR)
    gene = analysis[gene_stage(name)]
    if gene.partners.empty:
        return f"{name} was not found to correlate with any of the {gene.n_tested:,} others."
    best = gene.partners.head().itertuples()
    listed = (f"{row.target} ({row.sample_correlation:.2f}, q = {row.q:.1g})" for row in best)
    return f"Of all {gene.n_tested:,} others, {name} correlates most with {', '.join(listed)}."


def _search(typed: list[str], whole: Dataset) -> None:
    index, found, absent = NameIndex(whole), list[str](), list[str]()
    for text in typed:
        some, missed = ([text], []) if text in whole.values else index.find_all(index.split(text))
        found, absent = found + some, absent + missed
    st.session_state["not_found"] = absent
    select(list(dict.fromkeys(found)))


def _labels(data: Dataset) -> dict[str, str]:
    """Put each variable's short aliases after its name, so that typing one finds it."""
    if data.aliases is None or data.aliases.empty:
        return {}
    rows = data.aliases.reindex(data.values.columns).astype(object).fillna("").to_numpy()
    return {
        name: " · ".join(
            dict.fromkeys([name, *(a for a in row[:3] if 0 < len(a) <= _LONGEST_ALIAS)])
        )
        for name, row in zip(data.names, rows, strict=True)
    }


def _key(name: str) -> str:
    """What is selected in an upload stays out of links."""
    return f"{settings.UPLOAD_PREFIX * (SOURCE.value == 'upload')}genes_{name}"


def _names(kind: str) -> settings.Setting[tuple[str, ...]]:
    return settings.names(_key(kind))


def _module() -> settings.Setting[int]:
    return settings.integer(_key("module"), 0, 0, 10**6)
