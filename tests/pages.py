"""Runs the app's pages without a browser."""

import json

from streamlit import config
from streamlit.testing.v1 import AppTest

from tests.browser import ROOT


def open_page(name, **link):
    """Return the page as a new visitor sees it; keywords are the settings in their link."""
    config.set_option("client.showErrorDetails", "full")
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=300)
    app.query_params.update({key: str(value) for key, value in link.items()})
    return rerun(app.switch_page(f"pages/{name}.py"))


def rerun(app_or_widget):
    app = app_or_widget.run()
    assert not app.exception, [(error.message, *error.stack_trace) for error in app.exception]
    return app


def click(app, label):
    return rerun(next(button for button in app.button if button.label.startswith(label)).click())


def _sent_to(app, component):
    drawn = (element.proto for element in app.get("bidi_component"))
    return [json.loads(each.json) for each in drawn if each.component_name == component]


def _tiles(app):
    return [tile for row in _sent_to(app, "mcd_tiles") for tile in row["tiles"]]


def figures(app):
    """Return each Plotly figure on the page, as a dictionary; the tiles come first."""
    return [json.loads(chart["figure"]) for chart in _tiles(app) + _sent_to(app, "mcd_chart")]


def player_captions(app):
    """Return the line that the page's player shows at each of its frames."""
    return [caption for player in _sent_to(app, "mcd_player") for caption in player["captions"]]


def words(app):
    """Return all the text on the page."""
    kinds = (app.title, app.header, app.markdown, app.caption, app.info, app.warning, app.error)
    in_tiles = [tile[part] for tile in _tiles(app) for part in ("title", "caption", "warning")]
    return "\n".join([*(element.value for kind in kinds for element in kind), *in_tiles])
