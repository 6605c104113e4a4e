"""Why a pair that is not zero is no discovery."""

from collections.abc import Mapping

import numpy as np

from mcd.analysis.pairs.search import DEFAULT_FDR, find_pairs
from mcd.core.losses import true_support
from mcd.core.runtime.arrays import Floats, Progress
from mcd.data.dataset import Dataset
from mcd.data.models import draw_sample
from mcd.estimators.order_averaged import OrderAveragedCovariance
from mcd.lesson import blocks, matrices
from mcd.lesson.blocks import Patches, View
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.lesson.lab import MODEL, SAMPLES, VARIABLES, Lab, Link
from mcd.plots.lesson import false_share_figure
from mcd.studies.comparison import score
from mcd.studies.textbook import benjamini_hochberg

CLAIM = "“Not zero” is no test: many of the pairs kept are false"
SIZES = (25, SAMPLES, 200)
REPEATS = 10
_ORDERS = 30
_KEPT, _TESTED = "Not zero in the estimate", f"Passes a test at {DEFAULT_FDR:.0%} FDR"


class Calls:
    """The cells that one rule keeps in each of several samples from one truth."""

    def __init__(self, kept: list[np.ndarray], truth: Floats) -> None:
        self.kept, self.truth = kept, truth
        self.scores = [score(cells, truth) for cells in kept]
        self.false_shares = np.array([each.false_share for each in self.scores])
        self.mean_found = np.mean([each.found for each in self.scores])

    def spurious_repeats(self) -> float:
        """Return the chance that a spurious pair of one sample is kept in another."""
        times = np.sum(self.kept, axis=0)[~true_support(self.truth)]
        return float(np.sum(times * (times - 1)) / max(times.sum() * (len(self.kept) - 1), 1))


def view(lab: Lab, n: int, batch: int = 0, index: int = 0) -> View:
    """Show sample `index` of a batch of samples, each of size n."""
    calls = _calls(lab, n, batch)
    kept, tested = calls.values()
    names = [f"X{j + 1}" for j in range(VARIABLES)]

    def maps(sample: int) -> list[blocks.Block]:
        return [
            matrices.support_map(
                f"calls-{number}",
                title,
                each.kept[sample],
                each.truth,
                names,
                f"{each.scores[sample].found} found · {each.scores[sample].spurious} spurious\n"
                f"**{each.false_shares[sample]:.0%}** of its pairs are false",
            )
            for number, (title, each) in enumerate(calls.items())
        ]

    def frame(sample: int) -> tuple[str, Patches]:
        changes = {
            tile["key"]: {"values": tile["values"], "caption": tile["caption"]}
            for tile in maps(sample)
        }
        caption = f"Study {sample + 1} of {REPEATS}: {n} new samples from the same truth"
        return caption, {**changes, "shares": {"cursor": sample + 1}}

    shares = {title: each.false_shares for title, each in calls.items()}
    figure = false_share_figure(shares, DEFAULT_FDR, index + 1)
    chart = blocks.column(blocks.chart("shares", figure, "The false share in each study"), span=2)
    is_loose = kept.false_shares.mean() > 2 * DEFAULT_FDR
    return View(
        CLAIM if is_loose else "“Not zero” is no test, though here few pairs kept are false",
        [
            blocks.player("study", "Study", map(frame, range(REPEATS)), index),
            blocks.row([*maps(index), chart], least=150, across=4),
            matrices.support_key(),
            blocks.text(
                f"Over these {REPEATS} studies, **{kept.false_shares.mean():.0%}** of the "
                f"estimate's pairs are false, and **{tested.false_shares.mean():.0%}** of the "
                f"test's. The estimate finds {kept.mean_found:.0f} true pairs on average, and "
                f"the test {tested.mean_found:.0f}."
            ),
            blocks.prose(
                "BIC chooses λ to describe the whole matrix briefly. It promises nothing about any "
                "one pair, and from a single sample you cannot tell which of its pairs are false. "
                "Play the studies: the true pairs keep coming back, and the spurious ones jump "
                "about. A **test** asks of each pair how often chance alone would give so strong a "
                "correlation. It keeps as many as it can while the **false discovery rate** (FDR), "
                "the average share of false pairs among those kept, stays at a level that you "
                "choose. One study can still be above that level."
            ),
            blocks.prose(
                "So use the estimate when you need the whole matrix, and a test when you mean to "
                "name pairs. The app's **Analyse** route does that for a table of your own."
            ),
            blocks.aside(
                f"The truth is the first page's band of {VARIABLES} variables, and each estimate "
                f"averages {_ORDERS} orders. The test is that of Analyse: rank correlations "
                "against shuffled data, then Benjamini and Hochberg's rule."
            ),
        ],
    )


def read(lab: Lab, data: Dataset) -> View:
    sizes = {str(n): view(lab, n) for n in SIZES}
    return View(CLAIM, [blocks.choice("n", "Samples", sizes, index=SIZES.index(SAMPLES))])


def _set_up(lab: Lab, data: Dataset, link: Link) -> View:
    return view(lab, int(link.get("repeat_n", SAMPLES)), 0, int(link.get("repeat", 1)) - 1)


def _calls(lab: Lab, n: int, batch: int = 0) -> Mapping[str, Calls]:
    def compute(_: Progress | None) -> Mapping[str, Calls]:
        seeds = range(batch * REPEATS, (batch + 1) * REPEATS)
        samples = [draw_sample(MODEL, n, VARIABLES, seed) for seed in seeds]
        truth, rules = np.asarray(samples[0].truth), {_KEPT: _not_zero, _TESTED: _significant}
        return {name: Calls([*map(rule, samples)], truth) for name, rule in rules.items()}

    return lab.remember(("calls", n, batch), f"Running {REPEATS} studies", compute)


def _not_zero(data: Dataset) -> np.ndarray:
    return OrderAveragedCovariance(_ORDERS, "bic", random_state=0).fit(data.values).covariance_ != 0


def _significant(data: Dataset) -> np.ndarray:
    pairs, kept = find_pairs(data).table, np.eye(len(data.names), dtype=bool)
    rows, columns = (data.values.columns.get_indexer(pairs[end]) for end in ("source", "target"))
    kept[rows, columns] = kept[columns, rows] = True
    return kept


def _more_samples(lab: Lab, _: Dataset) -> Answer:
    few, many = (_calls(lab, n)[_KEPT].false_shares.mean() for n in (SAMPLES, 200))
    evidence = (
        f"The share goes from {few:.0%} to {many:.0%}. With less noise BIC lowers λ, and lets "
        "weaker chance correlations in."
    )
    return int(many > DEFAULT_FDR), evidence


def _price(lab: Lab, _: Dataset) -> Answer:
    kept, tested = (each.mean_found for each in _calls(lab, 25).values())
    evidence = (
        f"The estimate finds {kept:.0f} on average, and the test {tested:.0f}. A list that you can "
        "trust is shorter."
    )
    return int(tested > kept), evidence


def _second_study(lab: Lab, _: Dataset) -> Answer:
    chance = _calls(lab, SAMPLES)[_KEPT].spurious_repeats()
    evidence = f"It is kept again {chance:.0%} of the time, which is why replication convinces."
    return int(chance > 1 / 3) + int(chance > 2 / 3), evidence


LESSON = Lesson(
    formula=(
        r"\mathrm{FDR} = \text{the mean of } \frac{\text{spurious pairs}}{\text{pairs kept}}",
        r"k = \max \{ i : p_{(i)} \leq q\, i / m \}",
    ),
    symbols={
        "m": "the number of pairs tested",
        "p_{(i)}": "the i-th smallest *p-value*: the chance of so strong a pair in pure noise",
        "q": "the false discovery rate that you accept",
        "k": "how many pairs to keep, from the smallest p-value up",
    },
    code=benjamini_hochberg,
    code_guide="Benjamini and Hochberg's rule: the more pairs pass, the easier for the next.",
    set_up=_set_up,
    experiments=(
        Experiment(
            "Take 200 samples in place of 50. Are fewer than 5% of the estimate's pairs false?",
            ("Yes", "No"),
            {"repeat_n": "200"},
            _more_samples,
        ),
        Experiment(
            "With only 25 samples, which finds more of the true pairs?",
            ("The estimate", "The test"),
            {"repeat_n": "25"},
            _price,
        ),
        Experiment(
            "One study keeps a spurious pair. How often does a second study keep it too?",
            ("Seldom", "About half the time", "Usually"),
            {"repeat": "2"},
            _second_study,
        ),
    ),
)
