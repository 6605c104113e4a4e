"""The slides as a deck in the app, and as one HTML file that needs nothing else."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from importlib.resources import files

from jinja2 import Environment

from mcd.ui.framework.browser import component
from mcd.ui.learn.talk.slides import Slide
from mcd.ui.shared.sketches.embedding import script_for, style_sheet


@cache
def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def offline_talk(slides: Sequence[Slide]) -> str:
    template = Environment(autoescape=True).from_string(_asset("talk.html.jinja"))
    return template.render(slides=[*map(asdict, slides)], script=_script(slides), style=_style())


def show_deck(slides: Sequence[Slide], number: int) -> None:
    """The deck keeps its own place in the address, so a talk outlives its server."""
    draw = component(
        "mcd_deck",
        html='<div class="deck"></div>',
        js=_script(slides) + _asset("component.js"),
        css=_style(),
        isolate_styles=False,
    )
    data = {"slides": [*map(asdict, slides)], "number": number, "file": offline_talk(slides)}
    draw(key="deck", data=data)


def _script(slides: Sequence[Slide]) -> str:
    return script_for(slide.sketch["kind"] for slide in slides) + "\n" + _asset("deck.js")


def _style() -> str:
    return style_sheet() + _asset("deck.css")
