"""The whole idea as slides, one step a click. Once drawn, they run without the server."""

from dataclasses import asdict
from functools import partial

from mcd.lesson import web
from mcd.lesson.lab import Lab
from mcd.lesson.talk import BUILDERS, build_slides, offline_talk
from mcd.ui.framework import settings
from mcd.ui.framework.browser import run_module
from mcd.ui.framework.cache import cached_with_progress
from mcd.ui.shared.data_source import seed_in_force
from mcd.ui.shell import enter_page

SLIDE = settings.choice("slide", "title", BUILDERS)
STEP = settings.integer("slide_step", 1, 1, 99)

enter_page()
seed = seed_in_force().value
build = partial(build_slides, Lab(seed))  # not the visitor's lab: the words fit the defaults
slides = cached_with_progress(("talk", seed), "Preparing the slides", build)
deck = {
    "slides": [asdict(slide) for slide in slides],
    "place": {"name": SLIDE.value, "step": STEP.value},
    "file": offline_talk(slides),
}
run_module("deck", "deck", deck, '<div class="deck"></div>', web.asset("talk/deck.css"))
