"""The result of `mcd.analyse`, as a notebook uses it."""

import html
import json
import pickle
import runpy
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import mcd
from tests import chance
from tests.api.study import CELL_CYCLE, INTERFERON, counts
from tests.api.test_ways_in import FRAME, annotated
from tests.browser import ROOT
from tests.reports.awkward import NAMES, awkward_csv

PROBES = {name: f"{1000 + place}_at" for place, name in enumerate(FRAME.columns[3:])}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """From a table of probes in rows, with their symbols beside them."""
    folder = tmp_path_factory.mktemp("study")
    table = FRAME.iloc[:, 3:].T.rename_axis("Gene symbol").reset_index()
    table.set_axis(list(PROBES.values())).to_csv(folder / "probes.csv", index_label="probe")
    sheet = FRAME.iloc[:, :3]
    return mcd.analyse(folder / "probes.csv", sample_sheet=sheet, estimate=False, genes="mx1")


def test_the_summary_has_the_design_the_named_modules_and_the_gene(found):
    number, summary = found.modules[PROBES["MX1"]], found.summary()
    assert "nterferon" in found.module_summary.loc[number, "name"]
    assert found.symbols[PROBES["MX1"]] == "MX1"
    for words in ("classes from 'condition'", "highest in ill", "MX1 (1000_at): It is in module"):
        assert words in summary
    assert "variables" not in summary.partition("Design")[2]
    assert repr(summary) == summary
    assert html.escape(found.module_summary.loc[number, "name"]) in found._repr_html_()


def test_every_table_of_genes_has_their_symbols(found):
    for table in (found.pairs, found.partners("CDK1")):
        assert (table["source_symbol"].map(PROBES) == table["source"]).all()
    assert (found.gene_traits["symbol"].map(PROBES) == found.gene_traits["variable"]).all()
    assert found.module_summary["hubs"].str.contains(r"\w \(10\d\d_at\)").all()


def test_a_gene_that_was_not_analysed_has_its_partners():
    few = mcd.analyse(FRAME, names=INTERFERON)
    partners = few.partners("cdk1")
    assert list(partners.columns) == list(few.pairs.columns)
    assert len(set(partners["target"].head(9)) & set(CELL_CYCLE)) >= 7


def test_a_subset_has_the_covariance_of_those_genes(found):
    number = found.modules[PROBES["CDK1"]]
    subset = found.subset(module=number)
    assert set(subset.covariance.index) == set(found.modules.index[found.modules == number])
    estimator = mcd.OrderAveragedCovariance(random_state=0)
    expected = estimator.fit(found.data.values[subset.data.names]).covariance_
    np.testing.assert_allclose(subset.covariance, expected * 47 / 45)  # the batches take two
    assert found.subset(genes=["plk1", "1000_at"]).symbols.tolist() == ["PLK1", "MX1"]
    for wrong, message in (({}, "one of"), ({"module": 99}, "1 to"), ({"genes": ["x"]}, "'x'")):
        with pytest.raises(mcd.DataError, match=message):
            found.subset(**wrong)


def test_modules_replicate_in_a_table_of_symbols_and_not_in_a_shuffled_one(found):
    planted = found.modules[[PROBES["MX1"], PROBES["CDK1"]]]
    assert (found.replicate(counts(seed=1)).set_index("module").loc[planted, "q"] < 0.05).all()
    logs = mcd.analyse(counts(seed=1)).data.values
    shuffled = pd.DataFrame(chance.generator().permuted(logs, axis=0), *logs.axes)
    assert not (found.replicate(shuffled)["q"] < chance.RISK).any()
    with pytest.raises(mcd.DataError, match="share too few genes"):
        found.replicate(logs.iloc[:, 18:])
    assert "share too few genes" in mcd.analyse(found, replicate=logs.iloc[:, 18:]).summary()


def test_all_that_was_chosen_is_saved_and_its_script_runs(found, tmp_path, capsys):
    named = mcd.analyse(found, replicate=counts(seed=1)).rename_modules({2: "=<i>mine"})
    folder = named.save(tmp_path / "out")
    assert mcd.load_analysis(folder).summary() == named.summary()
    assert pd.read_csv(folder / "module_summary.csv")["name"][1] == "'=<i>mine"
    report = (folder / "report.html").read_text(encoding="utf-8")
    order = ["Design:", "Main findings", "Module 2: =&lt;i&gt;mine", "Second table"]
    order += ["<h2>MX1 (1000_at)", "<h2>Methods", "Hochberg (1995). Controlling", "<h2>Settings"]
    places = [0]
    for words in order:
        places.append(report.index(words, places[-1]))
    assert "<i>" not in report
    runpy.run_path(str(folder / "reproduce.py"))
    assert "This matches" in capsys.readouterr().out
    with pytest.raises(mcd.DataError, match="force=True"):
        named.save(folder)


def test_figures_show_symbols_and_ids(found):
    number = found.modules[PROBES["MX1"]]
    for figure in (
        found.plot.network(number),
        found.plot.expression(number),
        found.plot.heatmap(number),
        found.plot.gene("MX1"),
        found.plot.pair("MX1", "OAS1"),
    ):
        assert "MX1 (1000_at)" in figure.to_json()
    assert "nterferon" in found.plot.modules().to_json()
    assert len(found.plot.samples("batch").data) == 3 + 1  # and the rings of flagged samples


def test_the_trait_map_is_signed_and_writes_only_findings(found):
    cells, number = found.plot.traits().data[0], found.modules[PROBES["MX1"]]
    row, column = number - 1, list(cells.x).index("condition: well v. ill")
    is_well = FRAME["condition"] == "well"
    assert cells.z[row, column] == pytest.approx(found.scores[number].corr(is_well), abs=1e-6)
    assert cells.text[row][column].startswith("−.")
    assert cells.text[row][list(cells.x).index("age")] == ""


def test_noise_has_every_view_and_says_that_it_found_nothing(tmp_path):
    noise = mcd.analyse(np.random.default_rng(0).normal(size=(20, 60)), estimate=False)
    for figure in (noise.plot.modules(), noise.plot.traits(), noise.plot.network()):
        assert isinstance(figure, go.Figure)
        assert figure.layout.annotations[0].text.startswith("No ")
    assert b"No module was found" in (noise.save(tmp_path) / "report.html").read_bytes()


def test_awkward_names_stay_text(tmp_path):
    (path := tmp_path / "<b>.csv").write_bytes(awkward_csv())
    awkward = mcd.analyse(path, genes=NAMES[3:5], estimate=False)
    report = (awkward.save(tmp_path / "out") / "report.html").read_text(encoding="utf-8")
    for page in (
        report,
        awkward._repr_html_(),
        json.dumps(awkward.plot.gene("<b>").to_dict(), default=str),
    ):
        assert "<b>" not in page
        assert "<i>" not in page


def test_results_go_back_into_an_anndata_that_can_be_written(tmp_path):
    adata = annotated()
    found = mcd.analyse(adata, exclude=["s2"], count=60, estimate=False)
    assert "mcd_module" in found.to_anndata(adata, copy=True).var
    assert "mcd_module" not in adata.var
    turned = adata[::-1, ::-1].copy()
    assert found.to_anndata(turned) is None
    analysed = turned.var["mcd_module"].dropna().astype(int)
    assert analysed.to_dict() == found.modules.to_dict()
    assert np.isnan(turned.obsm["X_mcd"][-3]).all()
    np.testing.assert_allclose(turned.obsm["X_mcd"][-1], found.scores.loc["s0"])
    first = found.pairs.iloc[0]
    ends = tuple(turned.var_names.get_indexer([first["target"], first["source"]]))
    assert turned.varp["mcd_correlations"][ends] == first["sample_correlation"]
    for frame in (turned.obs, turned.var):  # older anndata cannot write pandas 3's own text type
        frame.index = frame.index.astype(object)
    turned.obs = turned.obs.filter(like="mcd")
    turned.write_h5ad(tmp_path / "annotated.h5ad")
    assert anndata.read_h5ad(tmp_path / "annotated.h5ad").uns["mcd"]["params"]["fdr"] == 0.05
    with pytest.raises(mcd.DataError, match="lack"):
        found.to_anndata(adata[:5].copy())


def test_a_bar_shows_on_request_and_threads_change_nothing(found, capsys):
    one = mcd.analyse(FRAME, n_jobs=1, progress=True)
    assert one.pairs["q"].tolist() == found.pairs["q"].tolist()
    assert "Testing pairs" in capsys.readouterr().err
    assert pickle.loads(pickle.dumps(one)).pairs.equals(one.pairs)
    assert "Testing pairs" not in capsys.readouterr().err


@pytest.mark.slow
def test_the_example_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    notebook, names = json.loads((ROOT / "docs/example.ipynb").read_text(encoding="utf-8")), {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["found"]._repr_html_()
    assert Path("blood-cells/report.html").is_file()


def test_steps_and_cautions_show_the_symbol_beside_the_id():
    values = np.log1p(FRAME.iloc[:, 3:]).rename(columns={"MX1": "ENSG00000157601"})
    values.iloc[0, 0] = np.nan
    ids = {f"ZNF{100 + j}": f"ENSG{1000 + j:011}" for j in range(60)}
    steps = mcd.analyse(values.rename(columns=ids).iloc[:, [0, *range(20, 80)]]).data.steps
    assert "'MX1 (ENSG00000157601)'" in " ".join(steps)
