"""The whole lesson as one HTML file, which needs no server and makes no request."""

import base64
import gzip
import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cache
from importlib.resources import files
from itertools import count

from mcd.core.runtime.arrays import Progress
from mcd.core.runtime.threads import collect_warnings, one_blas_thread
from mcd.data.dataset import Dataset
from mcd.data.examples import load_srbct
from mcd.data.models import draw_sample
from mcd.data.preparation import prepare
from mcd.data.selection import screen
from mcd.errors import DataError
from mcd.estimators.fitting import shortfall_of
from mcd.lesson import blocks, exercises
from mcd.lesson.blocks import Block, escaped
from mcd.lesson.chapters import CHAPTERS, chapter
from mcd.lesson.exercises import Experiment, Lesson
from mcd.lesson.formulas import as_svg
from mcd.lesson.lab import MODEL, SAMPLES, VARIABLES, Lab
from mcd.lesson.talk.slides import GENES, build_slides
from mcd.lesson.web import asset, blocks_script, blocks_style, fill_template
from mcd.lesson.words import CITATION, TITLE

FILE_NAME = "sparse-covariance-lesson.html"
MOST_BYTES = 5_000_000
MOST_VARIABLES = 50
"""Every picture is stored in the file, whose size therefore grows with the square of this."""


def usual_data(seed: int) -> list[Dataset]:
    """Return the data sets that every lesson offers: three kinds of truth, and real genes."""
    models = [draw_sample(model, SAMPLES, VARIABLES, seed) for model in (MODEL, "blocks", "factor")]
    return [*models, prepare(load_srbct(), replace(GENES, count=VARIABLES))]


def small_enough(data: Dataset) -> Dataset:
    """Return the data, or the most variable part of them that a lesson can hold."""
    if (p := len(data.names)) <= MOST_VARIABLES:
        return data
    if data.truth is not None:
        raise DataError(
            f"A lesson in one file holds up to {MOST_VARIABLES} variables, and this model has "
            f"{p}. Choose fewer."
        )
    part = screen(data, "variance", MOST_VARIABLES)
    return part.cautioned(f"A lesson holds up to {MOST_VARIABLES} variables. {part.steps[-1]}")


def make_lesson(data_sets: Sequence[Dataset], seed: int, progress: Progress | None = None) -> str:
    """Return the file's text. It opens on the first of the data sets, which must be small enough.

    A data set that is given twice appears once. The last ones are left out if the file would
    otherwise pass `MOST_BYTES`.
    """
    lab, unique = Lab(seed), list({data.digest: data for data in data_sets}.values())
    on_data = [name for name, each in CHAPTERS.items() if not each.draws_own_data]
    total, done = len(unique) * len(on_data) + len(CHAPTERS), count(1)

    def counted_step(part: object) -> object:
        if progress:
            progress(next(done), total)
        return part

    with one_blas_thread(), collect_warnings():  # what matters to a reader is said on the pages
        sets = [
            {
                "title": "{} · {:,} samples · {} variables".format(data.title, *data.values.shape),
                "packed": _compressed(
                    {name: counted_step(_read(lab, name, data)) for name in on_data}
                ),
            }
            for data in unique
        ]
        common = {
            "chapters": {name: counted_step(_common(lab, name, unique[0])) for name in CHAPTERS},
            "slides": [asdict(slide) for slide in build_slides(seed)],
        }
    packed = _compressed(common)
    for kept in range(len(sets), 0, -1):
        if len((page := _page(sets[:kept], packed)).encode()) <= MOST_BYTES:
            return page
    raise DataError(
        f"The lesson would be over {MOST_BYTES // 10**6} MB. Use fewer samples or variables."
    )


def _read(lab: Lab, name: str, data: Dataset) -> list[Block]:
    view = chapter(name).read(lab, data)
    title, notes = {"kind": "title", "key": "claim", "text": view.claim}, []
    if data.truth is None and not CHAPTERS[name].draws_own_data:
        cautions = [*data.cautions, shortfall_of(lab.fit(data), data)]
        steps = [step for step in data.steps if step not in " ".join(data.cautions)]
        if name == "home":
            notes = [blocks.note(escaped(" ".join(steps)))] if steps else []
        notes += [blocks.warning(escaped(caution)) for caution in cautions if caution]
    return [title, *notes, *view.blocks]


def _common(lab: Lab, name: str, data: Dataset) -> dict[str, object]:
    """Return what a chapter shows whichever data set is chosen."""
    lesson, own = chapter(name).LESSON, CHAPTERS[name].draws_own_data
    return {
        "title": CHAPTERS[name].title,
        "summary": CHAPTERS[name].summary,
        "blocks": _read(lab, name, data) if own else None,
        "ending": _ending(lab, name, lesson) if lesson else [],
    }


def _ending(lab: Lab, name: str, lesson: Lesson) -> list[Block]:
    formula = "".join(as_svg(line.replace(r"\frac", r"\dfrac")) for line in lesson.formula)
    symbols = [[as_svg(symbol), meaning] for symbol, meaning in lesson.symbols.items()]
    questions = (
        _question(lab, f"{name}-{number}", experiment)
        for number, experiment in enumerate(lesson.experiments, start=1)
    )
    return [
        blocks.heading(exercises.FORMULA),
        blocks.row(
            [{"kind": "markup", "html": formula}, {"kind": "symbols", "symbols": symbols}], 340
        ),
        blocks.heading(exercises.CODE),
        blocks.text(lesson.code_guide),
        {"kind": "markup", "html": exercises.listing(lesson.code)},
        blocks.heading(exercises.EXPERIMENTS),
        blocks.row(questions, least=250),
        blocks.note("Each experiment was run on the simulated data that its question describes."),
    ]


def _question(lab: Lab, key: str, experiment: Experiment) -> Block:
    right, evidence = experiment.answer(lab, lab.sample(experiment.link))
    return {
        "kind": "question",
        "key": key,
        "question": experiment.question,
        "guesses": experiment.guesses,
        "right": right,
        "evidence": evidence,
        "verdicts": [exercises.NOT_AS_GUESSED, exercises.AS_GUESSED],
    }


def _page(sets: Sequence[dict[str, str]], common: str) -> str:
    return fill_template(
        "reader/lesson.html.jinja",
        title=TITLE,
        citation=CITATION,
        sets=sets,
        common=common,
        plotly=_plotly(),
        script=blocks_script() + asset("talk/deck.js", "reader/reader.js"),
        style=blocks_style() + asset("talk/deck.css", "reader/reader.css"),
    )


def _compressed(content: object) -> str:
    return _encoded(json.dumps(content, separators=(",", ":"), allow_nan=False).encode())


@cache
def _plotly() -> str:
    return _encoded((files("plotly") / "package_data" / "plotly.min.js").read_bytes())


def _encoded(content: bytes) -> str:
    return base64.b64encode(gzip.compress(content, mtime=0)).decode()
