"""What ends a page: its formula, the code behind it, and experiments to predict and try."""

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from mcd.lesson.blocks import View

Answer = tuple[int, str]
"""The place of the right guess, and the evidence for it."""

FORMULA, CODE, EXPERIMENTS = "The formula", "The code that does it", "Predict, then try"
AS_GUESSED, NOT_AS_GUESSED = "As you said.", "Not as you said."


@dataclass(frozen=True)
class Experiment:
    question: str
    guesses: tuple[str, ...]
    link: Mapping[str, str]
    """The settings that it needs, where they differ from the defaults."""
    answer: Callable[..., Answer]
    """Works out the answer from a `Lab` and the link's data."""
    figure: str | None = None
    """The key of the figure that shows the result, if it is not the page's first."""


@dataclass(frozen=True)
class Lesson:
    formula: tuple[str, ...]
    """LaTeX, a line each. A chapter's must be within what Matplotlib's mathtext knows."""
    symbols: Mapping[str, str]
    code: Callable[..., object]
    code_guide: str
    experiments: tuple[Experiment, ...]
    set_up: Callable[..., View]
    """From a `Lab`, data and an experiment's link, gives the one-file lesson the app's view."""


@cache
def listing(function: Callable[..., object]) -> str:
    """Return the function's source as highlighted HTML, without its docstring."""
    source = textwrap.dedent(inspect.getsource(function))
    path = function.__module__.replace(".", "/")
    source = f"# {path}.py\n" + re.sub(r' *""".*?"""\n', "", source, count=1, flags=re.DOTALL)
    return highlight(source, PythonLexer(), HtmlFormatter(cssclass="listing"))
