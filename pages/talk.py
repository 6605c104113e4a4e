"""The whole idea in ten slides."""

from functools import partial

from mcd.ui.framework import settings
from mcd.ui.framework.cache import cached_with_progress
from mcd.ui.learn.talk.deck import show_deck
from mcd.ui.learn.talk.slides import BUILDERS, build_slides
from mcd.ui.shared.data_source import SEED
from mcd.ui.shell import enter_page

SLIDE = settings.integer("slide", 1, 1, len(BUILDERS))

enter_page()
build = partial(build_slides, SEED.value)
show_deck(cached_with_progress(("talk", SEED.value), "Preparing the slides", build), SLIDE.value)
