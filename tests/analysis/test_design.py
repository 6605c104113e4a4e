"""What is understood of a study's design, how it is corrected, and what is said of it."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import mcd
from mcd.analysis.design.description import describe_design
from mcd.analysis.traits.stage import gene_traits
from mcd.cli import main
from mcd.errors import DataError
from mcd.pipeline.findings import cautions_of
from mcd.pipeline.saved import save_analysis
from tests.analysis import designs
from tests.analysis.designs import blocks, ids, labelled, simulate

SHARED = Path(__file__).parents[3] / "shared" / "data"


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def says(found, words):
    return [caution for caution in cautions_of(found) if words in caution.text]


def did(found, words):
    return [step for step in found.data.steps if words in step]


def analyse(table, **choices):
    return mcd.analyse(table, estimate=False, **choices)


@pytest.mark.parametrize(
    ("heading", "label"),
    [("patient_id", int), ("Donor", float), ("horse", int), ("family", "F{}".format)],
)
def test_subjects_are_found_by_their_heading_or_their_values(rng, heading, label):
    table = designs.donors(rng, 0)
    table = table.assign(**{heading: [label(int(name[1:]) + 1) for name in table.pop("donor")]})
    found = analyse(table)
    assert (found.design.subject, found.design.classes) == (heading, None)
    assert len(found.data.names) == designs.P


def test_subjects_may_be_paired_across_the_classes_or_nested_in_them():
    paired = analyse(simulate("8 donors × 2 classes × 10 cells", 0))
    assert "8 subjects from 'donor', paired across the classes" in describe_design(paired.data)
    nested = analyse(designs.with_idle_classes(simulate("15 donors × 4", 0)))
    assert "15 subjects from 'donor', nested in the classes" in describe_design(nested.data)


@pytest.mark.parametrize(
    ("heading", "label"),
    [
        ("t", int),
        ("timepoint", "T{}".format),
        ("date", lambda day: str(np.datetime64("2020-01-01") + day)),
        ("when", lambda day: pd.Timestamp("2020-01-01") + pd.Timedelta(days=day)),
    ],
)
def test_a_column_of_times_orders_shuffled_rows(rng, heading, label):
    table = designs.series(rng, 0, shuffled=True)
    days = table.pop("day")
    found = analyse(table.assign(**{heading: days.map(label)}))
    assert found.design.time == heading
    np.testing.assert_array_equal(np.argsort(found.data.time_values), np.argsort(days))


def test_an_unknown_time_does_not_hide_the_series(rng):
    table = designs.series(rng, 0, shuffled=True)
    table["day"] = table["day"].mask(table["day"] == 7)
    assert len(analyse(table).pairs) < 3


def test_classes_without_a_heading_are_tested_as_part_of_a_series_too():
    data = analyse(simulate("Random walks", 0)).data
    halves = pd.Series(np.arange(len(data.values)) < len(data.values) / 2, data.values.index)
    unnamed, named = (
        gene_traits(replace(data, classes=halves.rename(name)), mcd.Recipe())["q"]
        for name in (None, "half")
    )
    pd.testing.assert_series_equal(unnamed, named)
    assert unnamed.median() > 0.05


def test_replicates_are_inferred_and_independent_samples_are_left_alone(rng):
    found = analyse(designs.replicates(rng, 0, specimens=20, runs=3).sample(frac=1, random_state=0))
    specimens = found.data.values.index.str[1:].astype(int) // 3
    np.testing.assert_array_equal(pd.factorize(specimens)[0], found.data.subject_codes)
    assert did(found, "20 groups of similar samples")
    for data in (designs.hidden_factors(rng, 0.6), mcd.load_srbct()):
        assert "independent samples" in describe_design(analyse(data).data)


def test_replicates_are_inferred_among_a_minority_but_one_twin_is_only_flagged(rng):
    found = analyse(designs.some_replicated(rng, 0))
    assert sorted(np.bincount(found.data.subject_codes))[-5:] == [1, 4, 4, 4, 4]
    assert did(found, "4 groups of similar samples (16 in all)")
    table = designs.independent(rng, 0)
    table.iloc[1] = table.iloc[0] + rng.normal(0, 0.2, designs.P)
    found = analyse(table)
    assert found.data.subject_codes is None
    assert found.samples["flag"]["s0"] == "near twin of s1"


@pytest.mark.parametrize("column", [None, "biopsy"])
def test_runs_of_one_specimen_are_grouped_within_donors_and_saved(rng, column, tmp_path):
    found = analyse(designs.donors_run_twice(rng, 0, column))
    assert (found.design.subject, found.design.specimen) == ("donor", column)
    assert "45 groups within subjects" in describe_design(found.data)
    (tmp_path / "saved.mcd").write_bytes(save_analysis(found))
    for same in (found, mcd.analyse(tmp_path / "saved.mcd"), analyse(found, time=False)):
        np.testing.assert_array_equal(same.data.specimen_codes, np.arange(45).repeat(2))
    assert analyse(designs.donors(rng, 0.6, sizes=(6,) * 10)).data.specimens is None


def test_families_stand_as_the_subjects_only_if_their_members_are_alike(rng):
    table = designs.families(rng, 0)
    design = analyse(table).design
    assert (design.classes, design.subject, design.specimen) == (None, "family", "subject")
    assert analyse(table, subject="subject").design.subject == "subject"
    table["family"] = ids("F", np.arange(36).repeat(2) % 12)
    assert analyse(table).design.subject == "subject"


def test_replicates_of_a_time_course_are_subjects_only_if_each_goes_its_own_way(rng):
    table = designs.cultures(rng, 0)
    assert analyse(table).design.subject == "replicate"
    table.iloc[:, : designs.P] = blocks(rng, 0)
    assert analyse(table).design.subject is None


@pytest.mark.parametrize("by_time", [False, True])
def test_time_courses_without_a_column_are_told_apart_by_their_rows(rng, by_time):
    table = designs.cultures(rng, 0, column=None)
    found = analyse(table.sort_values("time", kind="stable") if by_time else table)
    cultures = found.data.values.index.str[1:].astype(int) // 20
    np.testing.assert_array_equal(found.data.subject_codes, cultures)
    assert "3 separate time courses" in describe_design(found.data)
    assert analyse(found, subject=False).data.subject_codes is None


def test_a_strong_factor_in_a_short_course_makes_no_separate_courses(rng):
    for _ in range(10):
        X = rng.normal(size=(12, 40)) + 2 * rng.normal(size=(12, 1)) * rng.normal(size=40)
        table = labelled(X, time=np.arange(12) // 3, replicate=np.arange(12) % 3)
        assert analyse(table).data.subjects is None


def test_a_few_donors_who_are_only_somewhat_alike_are_found(rng):
    table = designs.donors(rng, 0.6, sizes=(7,) * 9, share=0.35)
    donors = pd.factorize(table.pop("donor"))[0]
    assert adjusted_rand_score(donors, analyse(table).data.subject_codes) > 0.9


@pytest.mark.parametrize("make", [designs.uneven_series, partial(designs.cultures, column="drug")])
def test_stretches_of_a_series_are_neither_replicates_nor_a_hidden_factor(rng, make):
    for _ in range(3):
        found = analyse(make(rng, 0.6))
        assert not found.design.infer_groups
        assert not says(found, "matches no known covariate")


def test_a_quality_flag_and_a_lone_exception_are_no_classes(rng):
    flags = {"QC Warning": np.repeat(["Pass", "Warning"], 30), "kit": ["old"] + ["new"] * 59}
    assert analyse(labelled(blocks(rng, 0), **flags)).design.classes is None


def test_many_conditions_in_triplicate_can_still_be_compared(rng):
    condition = np.arange(20).repeat(3)
    X = 2 * blocks(rng, 0.8, 20)[condition] + blocks(rng, 0)
    found = analyse(labelled(X, condition=ids("drug ", condition)))
    assert found.design.infer_groups
    assert found.traits["q"].max() < 0.01
    assert not says(found, "about one subject")


def test_blanks_pools_and_unlabelled_samples_are_no_class(rng):
    X = np.vstack([blocks(rng, 0, 40) + 20, rng.normal(12, 1, (3, 150)), np.full((3, 150), 20)])
    kinds = ["ill"] * 18 + ["well"] * 18 + [None] * 4 + ["Blank"] * 3 + ["Pooled QC"] * 3
    found = analyse(labelled(X, group=kinds))
    assert found.data.classes.value_counts().to_dict() == {"ill": 18, "well": 18}
    assert len(found.data.values) == 40
    assert did(found, "Set aside 6 of")


def test_a_hidden_factor_stays_unless_its_removal_is_asked_and_the_comparison_is_none(rng):
    table = designs.hidden_batch(rng, 0.6)
    assert not analyse(table).data.adjusted_for
    assert analyse(table, adjust_hidden=True).data.adjusted_for == ("hidden factor 1",)
    table = table.assign(treatment=np.repeat(["drug", "none"], 30))
    assert not analyse(table, adjust_hidden=True).data.adjusted_for


def test_gaps_are_called_low_only_if_they_are(rng):
    assert says(analyse(designs.under_a_limit(rng, 0.6)), "look like low ones")
    assert not says(analyse(designs.missing_at_random(rng, 0.6)), "look like low ones")


def test_only_a_panel_that_is_unevenly_loaded_is_scaled(rng):
    table = 2 ** (designs.independent(rng, 0.6) + rng.normal(20, 2, designs.P))
    assert analyse(table).recipe.transform == "log2"
    assert analyse(table.mul(rng.lognormal(0, 0.2, 60), axis=0)).recipe.transform == "log_depth"


def test_a_panel_with_low_counts_is_tested_as_counts(rng):
    table = designs.microbiome(rng, 0.6)
    as_counts, scaled = analyse(table), analyse(table, transform="log_depth")
    assert as_counts.recipe.transform == "log_counts"
    assert analyse(table + 10).recipe.transform == "log_depth"
    assert as_counts.data.values.equals(scaled.data.values)


def test_designs_that_cannot_be_tested_get_the_cause_and_the_remedy(rng):
    table = labelled(blocks(rng, 0, p=30), group=np.repeat(["ill", "well"], 30))
    confounded = table.assign(batch=np.repeat(["x", "y"], 30))
    assert says(analyse(confounded), "run some of each in one batch")
    with pytest.raises(DataError, match="confounded with the classes"):
        analyse(confounded, adjust_for="batch").summary()
    assert says(analyse(table.assign(donor=np.repeat(["D1", "D2"], 30))), "add subjects to each")
    with pytest.raises(DataError, match=r"only one subject.*Add subjects[^=]*\n.*subject=False"):
        analyse(table.assign(donor="D1"), subject="donor")


def test_the_command_says_the_design_and_takes_corrections(tmp_path, capsys):
    path = tmp_path / "study.csv"
    simulate("10 donors × 6 visits, drifting", 0).iloc[:, -32:].to_csv(path)
    arguments = ["analyse", str(path), "--out", str(tmp_path / "out"), "--no-estimate"]
    main([*arguments, "--classes", "week", "--subject", "donor"])
    assert "10 subjects from 'donor', paired across the classes" in capsys.readouterr().out
    assert mcd.analyse(tmp_path / "out" / "analysis.mcd").design.subject == "donor"


@pytest.mark.slow
@pytest.mark.skipif(not SHARED.exists(), reason="needs the public data")
def test_the_airway_study_is_paired_and_says_what_four_donors_cannot_show():
    folder = SHARED / "studies" / "airway"
    found = analyse(folder / "airway_rawcounts.csv.gz", sample_sheet=folder / "airway_metadata.csv")
    assert (found.design.classes, found.design.subject) == ("dex", "celltype")
    assert found.traits["q"].min() > 0.12
    assert says(found, "at least 6 paired subjects")
