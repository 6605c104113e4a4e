"""The scripts, styles and templates that draw the lesson in a browser."""

import base64
import posixpath
import re
from functools import cache
from importlib.resources import files

from jinja2 import Environment

BLOCK_STYLES = ("figures.css", "sketches.css", "blocks.css", "listing.css")
_RELATIVE_IMPORT = re.compile(r'(?<= from ")\.[^"]+(?=";)')


@cache
def asset(*names: str) -> str:
    """Return the text of these files in assets/, one after another."""
    folder = files("mcd.lesson") / "assets"
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)


def one_file(template: str, script: str, **values: object) -> str:
    """Fill an HTML template, and embed the module `script` with all that it imports."""
    page = Environment(autoescape=True).from_string(asset(template))
    return page.render(values, script=script, import_map={"imports": _embedded(script)})


@cache
def _embedded(name: str) -> dict[str, str]:
    """Return a data: URL for a module and for each one that it needs, by their paths in assets/.

    Nothing can be relative to such a URL, so the imports are rewritten to name those paths.
    """
    urls = {}

    def embed(relative: re.Match[str]) -> str:
        path = posixpath.normpath(posixpath.join(posixpath.dirname(name), relative[0]))
        urls.update(_embedded(path))
        return path

    source = _RELATIVE_IMPORT.sub(embed, asset(name)).encode()
    return urls | {name: f"data:text/javascript;base64,{base64.b64encode(source).decode()}"}
