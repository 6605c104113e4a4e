"""A protein group's id can run to hundreds of characters, and must not crowd out the finding."""

import pandas as pd
import pytest

import mcd
from mcd.plots.heatmaps import heatmap_figure
from mcd.plots.style import shortened
from mcd.reports import summaries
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
    ticks = [figure.layout.yaxis.labelalias[name] for name in figure.data[0].y]
    assert len(set(ticks)) == len(ticks)
    assert max(map(len, ticks)) <= 30 < min(map(len, figure.data[0].y))


def test_cards_and_tables_give_symbols_and_first_ids(groups):
    view = View(groups, module=1)
    hub = view.members[0]
    symbol, first = groups.symbols[hub], hub.partition(";")[0]
    assert module_panel(groups, 1).lines["Hubs"][0].startswith(f"{symbol} ({first};…), ")
    overview = summaries.module_overview(groups)
    assert overview["Hubs"][0].startswith(f"{symbol}, ")
    for table in (summaries.pair_overview(groups, view.pairs), group_overview(groups, 1)):
        assert table.astype(str).map(len).to_numpy().max() < 60
    assert view.module_map.nodes["label"][1] == f"1 · around {symbol}"
