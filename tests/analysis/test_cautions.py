"""A fault with one remedy gets it, as a step that can be undone. Cautions are for the others."""

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.pipeline.findings import cautions_of
from tests.analysis import designs, tables
from tests.analysis.designs import labelled

TISSUES = np.repeat(["lung", "gut", "spleen"], 6)


def analyse(table, *recipe, **choices):
    return mcd.analyse(table, *recipe, estimate=False, n_jobs=1, **choices)


@pytest.fixture(params=range(2))
def rng(request):
    return np.random.default_rng(request.param)


@pytest.mark.parametrize(
    ("name", "undo"),
    [
        ("Three recorded batches", {"adjust_technical": False}),
        ("Batches that overlap with the classes", {"adjust_technical": False}),
        ("600 cells in two batches", {"adjust_technical": False}),
        ("Two data sets, joined with zeros", {"adjust_technical": False}),
        ("Depth left in logarithms", {"transform": "none"}),
        ("Microbiome log-ratios", {"transform": "none"}),
        ("A series that alternates, not labelled", {"time": False}),
        ("400 spots in a tissue", {"positions": False}),
    ],
)
def test_unrelated_genes_make_no_finding_unless_the_remedy_is_undone(name, undo):
    found = analyse(designs.simulate(name, 0, r=0))
    assert (len(found.pairs) <= 5, found.modules.max(), found.cautions) == (True, 0, [])
    assert [step.keywords for step in found.data.undoable][-1] == undo
    undone = analyse(found, **undo)
    assert not undone.data.undoable
    assert len(undone.pairs) > 20


def test_a_failed_sample_is_set_aside_but_a_low_class_and_a_crash_are_not(rng):
    found = analyse(table := designs.failed_sample(rng, 0))
    assert "s7" not in found.samples.index
    assert "'s7'. To undo this step: analyse again with drop_failed=False" in found.summary()
    assert "outlier" in analyse(found, drop_failed=False).samples["flag"]["s7"]
    table.iloc[8] = table.iloc[7] + rng.uniform(0, 0.5, designs.P)
    groups = np.where(table.index.isin(["s7", "s8"]), "dead", "alive")
    assert len(analyse(table.assign(group=groups)).data.values) == 30
    assert len(analyse(designs.low_sample(rng, 0)).data.values) == 30


def test_several_failed_samples_do_not_make_logarithms_look_unlogged(rng):
    X = rng.normal(8, 1, 100) + rng.normal(0, 0.5, (30, 100))
    X[[3, 9]] = rng.normal(3, 0.5, (2, 100))
    np.testing.assert_array_equal(analyse(labelled(X)).data.values, np.delete(X, [3, 9], axis=0))


def test_a_cohort_is_a_batch_if_it_was_joined_on_and_is_not_the_comparison(rng):
    table = designs.joined(rng, 0).rename(columns={"dataset": "cohort"})
    assert analyse(table).design.classes == "cohort"
    assert analyse(table.assign(group=np.repeat(["ill", "well"], 30))).design.batches == ("cohort",)


def test_log_ratios_with_any_number_for_the_zeros_make_no_finding(rng):
    logs = np.log(designs.microbiome(rng, 0, log_reads=7.5).replace(0, 0.65))
    found = analyse(logs.sub(logs.mean(axis=1), axis=0).round(3))
    assert (len(found.pairs) <= 5, found.modules.max()) == (True, 0)


def test_a_recipe_that_leaves_the_batches_in_gets_the_offer(rng):
    found = analyse(designs.recorded_batches(rng, 0), mcd.Recipe())
    [caution] = cautions_of(found)
    assert analyse(found, **caution.keywords).data.adjusted_for == ("batch",)


def test_batches_within_the_classes_are_removed_but_for_what_the_classes_share(rng):
    table = designs.recorded_batches(rng, 0.6, shares=(0, 0, 1))
    found = analyse(table)
    [caution] = found.cautions
    assert "confounded" in caution
    assert found.data.degrees_of_freedom == designs.N - 2
    false, power = designs.false_share_and_power(found.specific_pairs)
    assert false < 0.15 < 0.7 < power


def test_batches_that_leave_too_few_samples_are_a_caution(rng):
    found = analyse(labelled(rng.normal(size=(6, 40)), batch=list("aabbcc")))
    assert not found.data.adjusted_for
    assert any("too few to allow for the batches" in text for text in found.cautions)


def test_sound_data_with_idle_facts_get_no_caution(rng):
    facts = {"lane": rng.choice(list("abcdefgh"), 50), "age": rng.normal(size=50)}
    X = np.hstack([tables.equicorrelated(rng, 50, 15, 0.6) for _ in range(4)])
    assert analyse(labelled(X, group=rng.choice(["ill", "well"], 50), **facts)).cautions == []


def tissues(rng, labels, markers=300):
    levels = rng.normal(0, 2, (3, 300)) * (np.arange(300) < markers)
    return rng.normal(size=(len(labels), 300)) + levels[pd.factorize(labels)[0]]


@pytest.mark.parametrize(
    ("labels", "markers"),
    [(TISSUES, 300), (np.repeat(["wt", "ko"], 3), 300), (np.repeat(["ill", "well"], 40), 40)],
)
def test_swapped_labels_are_named_and_right_ones_are_not(rng, labels, markers):
    X, swapped = tissues(rng, labels, markers), labels.copy()
    swapped[[0, -1]] = labels[[-1, 0]]
    found = analyse(labelled(X, tissue=swapped))
    flags = found.samples["flag"]
    assert flags.index[flags.str.contains("looks like")].tolist() == ["s0", flags.index[-1]]
    assert flags["s0"] == f"is labelled '{labels[-1]}' but looks like '{labels[0]}'"
    assert any("'s0' is labelled" in text for text in found.cautions)
    assert not analyse(labelled(X, tissue=labels)).samples["flag"].str.contains("looks like").any()


@pytest.mark.parametrize("size", [4, 10, 40])
def test_classes_that_overlap_contradict_no_label(size):
    for rng in map(np.random.default_rng, range(8)):
        X = tables.factors(rng, 2 * size, 100)
        X[:size, :20] += rng.uniform(0, 1.5)
        found = analyse(labelled(X, group=np.repeat(["ill", "well"], size)))
        assert not found.samples["flag"].str.contains("looks like").any()


@pytest.mark.parametrize("words", [("F", "M"), ("female", "male"), (2, 1)])
@pytest.mark.parametrize("genes", [["XIST", "RPS4Y1", "DDX3Y"], ["Xist"], ["Eif2s3y", "Uty"]])
def test_a_sex_that_contradicts_the_genes_is_named(rng, words, genes):
    is_male, table = np.arange(30) % 2, tables.frame(rng.normal(8, 0.5, (30, 60)))
    for gene in genes:
        table[gene] = rng.normal(2, 0.5, 30) + 6 * (is_male != (gene.upper() == "XIST"))
    is_male[[4, 7]] = 1, 0
    flags = analyse(
        table.assign(sex=np.take(words, is_male), group=list("aab") * 10), measurements=genes
    ).samples["flag"]
    assert flags.index[flags.str.contains("has the sex")].tolist() == ["s4", "s7"]
    assert "is female by" in flags["s4"]


def test_women_whose_tumours_lost_xist_are_no_men(rng):
    table = tables.frame(rng.normal(8, 0.5, (30, 60)))
    table["XIST"], table["UTY"] = rng.normal(8, 0.5, 30) - 6 * (np.arange(30) < 5), rng.random(30)
    found = analyse(table.assign(sex=["F"] * 28 + [None, "f"]), measurements=["XIST", "UTY"])
    assert "sex" in found.data.covariates or found.data.classes.name == "sex"
    assert not found.samples["flag"].str.contains("has the sex").any()
