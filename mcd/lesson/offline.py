"""The whole lesson as one HTML file, which needs no server and makes no request."""

import base64
import gzip
import html
import json
import threading
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import cache
from importlib.resources import files
from itertools import count

from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from mcd.core.runtime.arrays import Progress
from mcd.core.runtime.threads import collect_warnings, one_blas_thread
from mcd.data.dataset import Dataset
from mcd.data.examples import load_srbct
from mcd.data.models import draw_sample
from mcd.data.preparation import prepare
from mcd.data.selection import screen
from mcd.errors import DataError
from mcd.lesson import CITATION, TITLE, blocks, exercises
from mcd.lesson.blocks import Block, View
from mcd.lesson.chapters import CHAPTERS, chapter
from mcd.lesson.exercises import Experiment, Lesson
from mcd.lesson.lab import MODEL, SAMPLES, VARIABLES, Lab
from mcd.lesson.talk import GENES, build_slides
from mcd.lesson.web import BLOCK_STYLES, asset, one_file

FILE_NAME = "sparse-covariance-lesson.html"
MOST_BYTES = 5_000_000
MOST_VARIABLES = 50
"""Every picture is stored in the file, whose size therefore grows with the square of this."""
_UNITS_AN_EM = 200
_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}
_parser_lock = threading.Lock()  # Matplotlib has one parser for all threads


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
                "cautions": data.cautions,
                "steps": [step for step in data.steps if step not in " ".join(data.cautions)],
                "packed": _compressed(
                    {name: counted_step(_read(lab, name, data)) for name in on_data}
                ),
            }
            for data in unique
        ]
        common = {
            "chapters": {name: counted_step(_common(lab, name, unique[0])) for name in CHAPTERS},
            "slides": [asdict(slide) for slide in build_slides(lab)],
        }
    packed = _compressed(common)
    for kept in range(len(sets), 0, -1):
        if len((page := _page(sets[:kept], packed)).encode()) <= MOST_BYTES:
            return page
    raise DataError(
        f"The lesson would be over {MOST_BYTES // 10**6} MB. Use fewer samples or variables."
    )


def _read(lab: Lab, name: str, data: Dataset) -> list[Block]:
    return _titled(chapter(name).read(lab, data))


def _titled(view: View, *notes: Block) -> list[Block]:
    return [blocks.title(view.claim), *notes, *view.blocks]


def _common(lab: Lab, name: str, data: Dataset) -> dict[str, object]:
    """Return what a chapter shows whichever data set is chosen."""
    lesson, own = chapter(name).LESSON, CHAPTERS[name].draws_own_data
    return {
        "title": CHAPTERS[name].title,
        "summary": CHAPTERS[name].summary,
        "blocks": _read(lab, name, data) if own else None,
        "ending": _ending(lesson) if lesson else [],
        "trials": [_trial(lab, lesson, each) for each in lesson.experiments] if lesson else [],
    }


def _ending(lesson: Lesson) -> list[Block]:
    formula = "".join(as_svg(line.replace(r"\frac", r"\dfrac")) for line in lesson.formula)
    symbols = [[as_svg(symbol), meaning] for symbol, meaning in lesson.symbols.items()]
    questions = (
        {"kind": "question", "number": number, "question": each.question, "guesses": each.guesses}
        for number, each in enumerate(lesson.experiments, start=1)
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
    ]


def _trial(lab: Lab, lesson: Lesson, experiment: Experiment) -> dict[str, object]:
    """Return the page as an experiment sets it up, on its own data, and the answer."""
    data = lab.sample(experiment.link)
    right, evidence = experiment.answer(lab, data)
    outcome = {
        "kind": "outcome",
        "question": experiment.question,
        "answer": experiment.guesses[right],
        "evidence": evidence,
        "verdicts": [exercises.NOT_AS_GUESSED, exercises.AS_GUESSED],
    }
    note = blocks.note("The page now shows the experiment's own data and settings.")
    shown = _titled(lesson.set_up(lab, data, experiment.link), note)
    return {"blocks": shown, "outcome": outcome, "figure": experiment.figure}


def _page(sets: Sequence[Mapping[str, object]], common: str) -> str:
    return one_file(
        "reader/lesson.html.jinja",
        "reader/reader.js",
        title=TITLE,
        citation=CITATION,
        sets=sets,
        common=common,
        plotly=_plotly(),
        style=asset(*BLOCK_STYLES, "talk/deck.css", "reader/reader.css"),
    )


def _compressed(content: object) -> str:
    return _encoded(json.dumps(content, separators=(",", ":"), allow_nan=False).encode())


@cache
def _plotly() -> str:
    return _encoded((files("plotly") / "package_data" / "plotly.min.js").read_bytes())


def _encoded(content: bytes) -> str:
    return base64.b64encode(gzip.compress(content, mtime=0)).decode()


@cache
def as_svg(latex: str) -> str:
    """Draw a formula in the colour and size of the text around it, needing no font for mathematics.

    The formula must keep to the LaTeX that Matplotlib's mathtext knows.
    """
    with _parser_lock:
        font = FontProperties(math_fontfamily="cm")
        outline = TextPath((0, 0), f"${latex}$", size=_UNITS_AN_EM, prop=font)
    steps = [
        _COMMANDS[code] + " ".join(f"{value:.0f}" for value in points) if code in _COMMANDS else "Z"
        for points, code in outline.iter_segments(simplify=False)
    ]
    (left, bottom), (right, top) = outline.vertices.min(axis=0), outline.vertices.max(axis=0)
    width, height = right - left, top - bottom
    style = (
        f"width:{width / _UNITS_AN_EM:.2f}em;height:{height / _UNITS_AN_EM:.2f}em;"
        f"vertical-align:{bottom / _UNITS_AN_EM:.2f}em"
    )
    return (
        f'<svg class="math" role="img" aria-label="{html.escape(latex)}" style="{style}" '
        f'viewBox="{left:.0f} {-top:.0f} {width:.0f} {height:.0f}">'
        f'<path fill="currentcolor" transform="scale(1 -1)" d="{"".join(steps)}"/></svg>'
    )
