"""A protein group's id can run to hundreds of characters, and must not crowd out the finding."""

import re

import pandas as pd
import pytest

import mcd
from mcd.plots.heatmaps import heatmap_figure
from mcd.plots.network import network_figure
from mcd.plots.style import shortened
from mcd.reports import summaries
from mcd.reports.report import html_report
from mcd.reports.summaries import group_overview, module_panel
from mcd.reports.view import View
from tests.api.study import counts


@pytest.fixture(scope="module")
def groups(tmp_path_factory):
    values = counts().iloc[:, 3:].T
    ids = [";".join(f"Q{row:03}{k:02}" for k in range(20)) for row in range(len(values))]
    table = pd.DataFrame({"Protein IDs": ids, "Gene names": values.index}, values.index).join(
        values
    )
    path = tmp_path_factory.mktemp("groups") / "groups.tsv"
    table.to_csv(path, sep="\t", index=False)
    return mcd.analyse(path, gene_sets={"none": ["A", "B", "C"]})


def test_a_long_group_keeps_its_symbol_and_first_id():
    assert shortened("MX1 (P20591;P20591-2;F8W8T1;H9KVC7)") == "MX1 (P20591;…)"
    assert shortened("MX1 (P20591;F8W8T1)") == "MX1 (P20591;F8W8T1)"


def test_the_heatmap_cuts_its_ticks_but_not_its_names(groups):
    figure = heatmap_figure(View(groups).heatmap)
    ticks = [figure.layout.yaxis3.labelalias[name] for name in figure.data[0].y]
    assert len(set(ticks)) == len(ticks)
    assert max(map(len, ticks)) <= 30 < min(map(len, figure.data[0].y))


def test_figures_write_symbols_and_give_ids_on_hovering():
    values = counts().iloc[:, 3:]
    symbols = [*values.columns[:1], *values.columns[:1], *values.columns[2:]]  # two rows of a gene
    values.columns = ids = [f"probe{k}" for k in range(len(symbols))]
    aliases = pd.DataFrame({"Symbol": symbols}, ids)
    found = mcd.analyse(mcd.Dataset("t", values, aliases=aliases), names=ids[:4], estimate=False)
    view, whole = View(found), [f"{symbols[k]} (probe{k})" for k in range(4)]
    written = {*whole[:2], *symbols[2:4]}
    assert set(view.network.nodes["label"]) == written
    assert set(network_figure(view.network).data[-1].hovertext) == set(whole)
    report = html_report(view).decode()
    titled = re.findall(r"<title>([^<]*)</title>\s*<text[^>]*>([^<]*)<", report)
    assert {text for title, text in titled if title in whole} == written


def test_cards_and_tables_give_symbols(groups):
    view = View(groups, module=1)
    hub = view.members[0]
    symbol = groups.symbols[hub]
    assert module_panel(groups, 1).lines["Hubs"][0].startswith(f"{symbol}, ")
    overview = summaries.module_overview(groups)
    assert overview["Hubs"][0].startswith(f"{symbol}, ")
    for table in (summaries.pair_overview(groups, view.pairs), group_overview(groups, 1)):
        assert table.astype(str).map(len).to_numpy().max() < 60
    assert view.module_map.nodes["label"][1] == f"1 · around {symbol}"
