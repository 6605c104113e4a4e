"""What a lesson says of a table, held against the pictures that it draws of it."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.api.requests import choose_to_explore
from mcd.lesson import offline
from mcd.lesson.chapters import admm, bic, compare, genes, home, orders
from mcd.lesson.lab import Lab
from mcd.pipeline.stages import COMPLETE
from mcd.studies.orders import nearest_to_a_neighbour
from tests.lesson.test_chapters import LESSONS, lab_for, text_of, unpack
from tests.pages import blocks, flatten, open_page
from tests.reading.test_public_files import DATA


def made_up(kind, seed=0):
    random = np.random.default_rng(seed)
    noise = random.normal(size=(40, 12))
    values = {
        "series": lambda: noise.cumsum(axis=1) * random.uniform(0.1, 9, 12),
        "trend": lambda: 3 * random.normal(size=(12, 1)) + random.normal(size=(12, 30)),
        "noise": lambda: noise,
    }[kind]()
    return mcd.Dataset(kind, pd.DataFrame(values).add_prefix("v"))


ORDERED = ["series", "cattle_60x11.csv", "sonar_208x60.csv"]
PUBLIC = [
    *ORDERED[1:],
    "prostate_preprocessed.txt",
    "files/GDS507.soft.gz",
    "files/featureCounts.txt",
    "files/spellman.cdt",
    "files/cbioportal_data_expression_median.txt",
    "files/p100_v1.3.gct",
    "files/xena_denseDataOnlyDownload.tsv",
    "exports/nanostring_counts.csv",
]
TABLES = ["series", "trend", "noise", *(pytest.param(f, marks=pytest.mark.slow) for f in PUBLIC)]


@cache
def lesson_on(table):
    if "." not in table:
        return Lab(0), made_up(table)
    if not (DATA / table).exists():
        pytest.skip("The public data are not here")
    return Lab(0), offline.small_enough(choose_to_explore(DATA / table)[COMPLETE])


def pairs_drawn(block, p):
    return np.count_nonzero(unpack(block["values"])) - p


def number_in(text, pattern):
    return int(re.search(pattern.replace("#", r"([\d,]+)"), text)[1].replace(",", ""))


def by_key(view):
    return {block["key"]: block for block in flatten(view.blocks) if block.get("key")}


@pytest.mark.parametrize("table", TABLES)
def test_words_follow_the_picture_at_every_penalty(table):
    lab, data = lesson_on(table)
    p, fit = len(data.names), lab.fit(data)
    every = p * (p - 1) // 2
    for chapter in (home, bic):
        for frame in by_key(chapter.view(lab, data, fit))["penalty"]["frames"]:
            shown = frame["patches"]
            pairs, warning = pairs_drawn(shown["estimate"], p), shown["shortfall"]["text"]
            assert number_in(shown["estimate"].get("caption", frame["caption"]), "# non-") == pairs
            assert ("is empty" in warning) == (pairs == 0)
            if "nearly full" in warning:
                assert number_in(warning, "full: #") == pairs > 0.9 * every
            if chapter is home:
                assert ("can be read" in shown["zeros"]["text"]) == (0 < pairs <= every / 2)
    view = bic.view(lab, data, fit)
    assert ("no pair" in view.claim) == (pairs_drawn(by_key(view)["estimate"], p) == 0)


@pytest.mark.parametrize("table", TABLES)
def test_the_other_chapters_count_what_they_draw(table):
    lab, data = lesson_on(table)
    p, fits = len(data.names), [lab.fit(data, method) for method in compare.ON_REAL_DATA]
    lowest = [np.linalg.eigvalsh(fit.covariance) for fit in fits]
    is_broken = any(values[0] < -1e-8 * values[-1] for values in lowest)
    assert ("break" in compare.heading(fits)) == is_broken

    study = lab.orders(data, 20)
    beaten = np.sum(study.single_errors > np.linalg.norm(study.average - data.values.cov(ddof=0)))
    assert f"**{beaten} of 20**" in text_of(orders.view(data, study, True).blocks)

    view = genes.view(lab, data, lab.fit(data))
    if player := by_key(view).get("taken"):
        first, *_, last = (unpack(each["patches"]["rest"]["values"]) for each in player["frames"])
        rows, columns = np.tril_indices(p)
        counts = [np.count_nonzero(each[rows > columns]) for each in (first, last)]
        assert [number_in(view.claim, f"{word} #") for word in ("from", "to")] == counts

    opening, _ = admm.opening(lab.fit(data))
    assert opening.nonzero_pairs or not lab.fit(data).at(0.0).nonzero_pairs


@pytest.mark.parametrize("table", TABLES)
def test_an_order_is_kept_and_is_named_only_if_it_is_real(table):
    lab, data = lesson_on(table)
    view = home.view(lab, data, lab.fit(data))
    assert ("order of their own" in text_of(view.blocks)) == (table in ORDERED)
    assert (view.claim == home.OWN_ORDER) == (table in ORDERED)
    assert not nearest_to_a_neighbour(data.shuffled(0))


def test_the_most_variable_stay_in_the_tables_order():
    data = made_up("series")
    kept = mcd.prepare(data, mcd.Recipe(screening="variance", count=6)).names
    largest = data.values.var().nlargest(6).index
    assert kept == [name for name in data.names if name in largest] != list(largest)


def test_unrelated_variables_are_seldom_taken_for_ordered_ones():
    random = np.random.default_rng(0)
    tables = (pd.DataFrame(random.normal(size=(20, 6))).add_prefix("v") for _ in range(300))
    assert sum(bool(nearest_to_a_neighbour(mcd.Dataset("", each))) for each in tables) <= 9


def contents(figures):
    return {str(each.get("values") or each["rows"]) for each in figures}


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
def test_the_one_file_lesson_shows_each_experiment_as_the_app_does(name):
    lab, lesson = lab_for(0), LESSONS[name]
    for experiment in lesson.experiments:
        view = lesson.set_up(lab, lab.sample(experiment.link), experiment.link)
        in_app = blocks(open_page(name, **experiment.link), "matrix", "table")
        in_file = [block for block in flatten(view.blocks) if block["kind"] in ("matrix", "table")]
        assert set() < contents(in_file) <= contents(in_app), experiment.question
        assert experiment.figure in (None, *by_key(view))
