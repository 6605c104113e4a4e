"""What the card, the figures and the report say of modules and traits."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.pipeline.findings import methods_paragraph
from mcd.plots.heatmaps import heatmap_figure
from mcd.reports.report import html_report
from mcd.reports.summaries import default_module, module_overview, module_panel
from mcd.reports.view import View


def planted(patterns, sizes, noise, **covariates):
    """Analyse a module for each pattern, among unrelated genes."""
    rng = np.random.default_rng(0)
    signal = np.column_stack(patterns).repeat(sizes, axis=1)
    values = np.hstack(
        [signal + rng.normal(0, noise, signal.shape), rng.normal(size=(len(signal), 40))]
    )
    samples = [f"s{i}" for i in range(len(values))]
    table = pd.DataFrame(values, samples).add_prefix("g")
    return mcd.analyse(table, sample_sheet=pd.DataFrame(covariates, samples))


@pytest.fixture(scope="module")
def three_against_three():
    treated, other = np.repeat([-1.0, 1], 3), np.tile([1.0, 0, -1], 2)
    return planted([other, treated], [60, 40], 0.05, condition=np.repeat(["mock", "drug"], 3))


@pytest.fixture(scope="module")
def wild_trait():
    """Fat rises with the module, but for one wild value; the other traits are noise."""
    rng = np.random.default_rng(1)
    pattern = rng.normal(size=80)
    fat = pattern + rng.normal(0, 0.5, 80)
    fat[pattern.argmin()] = 500
    idle = {f"idle{k}": rng.normal(size=80) for k in range(5)}
    return planted([pattern], [20], 0.5, **idle, fat=fat, weight=pattern + rng.normal(size=80))


def test_a_response_too_small_to_test_is_described_and_not_denied(three_against_three):
    run = three_against_three
    assert (run.traits["q"] > 0.05).all()
    assert default_module(run) == 2
    panel = module_panel(run, 2)
    assert panel.best_trait == "condition"
    assert "(highest in drug), though so few" in panel.lines["Goes with"][0]
    assert module_overview(run)["Goes most with"][1].startswith("Perhaps")
    opening = html_report(View(run)).decode().partition("<h2>Cautions")[0]
    assert "Module 2, of" in opening
    assert "Module 1, of" not in opening
    assert "Chance could not be ruled out" in View(run).traits.caption


def test_groups_that_are_not_the_classes_are_described_too():
    tissue = np.repeat([-1.0, 1], 3)
    table = planted([tissue], [60], 0.05, tissue=np.repeat(["leaf", "root"], 3)).raw
    run = mcd.analyse(table, classes=False)
    assert run.data.classes is None
    assert "genes, may go with 'tissue' (highest in root)" in run.summary()


def test_a_module_that_ignores_the_classes_gets_no_plot_of_them(three_against_three):
    assert module_panel(three_against_three, 1).best_trait is None


def test_a_peak_in_time_is_marked_as_one_and_not_by_its_correlation():
    hours = np.repeat(np.arange(7.0), 5) * 7.5
    course = 2 * np.exp(-(((hours - 22.5) / 10) ** 2))
    table = planted([course, -course], [40, 30], 0.3, hour=hours).raw
    table = replace(
        table, classes=None, covariates=pd.DataFrame({"hour": hours}, table.values.index)
    )
    shown = View(mcd.analyse(table, time="hour")).traits
    assert shown.texts["hour"].tolist() == ["∩", "∪"]
    assert "a peak in time" in shown.caption


def test_no_correlation_is_printed_against_the_direction_of_its_test(wild_trait):
    view = View(wild_trait)
    assert view.traits.cells.loc[1, "fat"] < 0
    cells = heatmap_figure(view.traits).data[0]
    marks = dict(zip(cells.x, cells.text[0], strict=True))
    assert marks["fat"] == "↑"
    assert float(marks["weight"]) > 0.5
    assert "An arrow" in view.traits.caption
    assert "'fat' (rises with it in rank" in " ".join(
        module_panel(wild_trait, 1).lines["Goes with"]
    )


def test_a_modules_own_traits_stand_above_its_values(wild_trait):
    tracks = View(wild_trait, module=1).expression.tracks
    assert {track.name for track in tracks[:2]} == {"fat", "weight"}


def test_without_classes_the_report_plots_a_gene_against_its_trait(wild_trait):
    report = html_report(View(replace(wild_trait, genes=("g0",)))).decode()
    plot = report.partition("<h2>g0")[2].partition("</svg>")[0]
    assert ">fat<" in plot or ">weight<" in plot


def test_the_summary_gives_no_correlation_against_its_test_either(wild_trait):
    assert "'fat' (rises with it in rank" in wild_trait.summary()


def test_the_methods_count_the_genes_removed_and_do_not_list_them():
    values = np.random.default_rng(0).normal(size=(12, 30))
    values[:, :9] = 1
    run = mcd.analyse(pd.DataFrame(values).add_prefix("g"), estimate=False)
    assert "and 4 more." in run.summary()
    assert "constant across samples. " in methods_paragraph(run)
