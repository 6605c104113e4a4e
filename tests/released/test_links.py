"""Links to /genes that released versions wrote still open, on the data that they name."""

import json
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from tests.pages import blocks, open_page

HERE = Path(__file__).parent
LINKS = [link for path in sorted(HERE.rglob("links.json")) for link in json.loads(path.read_text())]


def variables_named(link):
    if "matrix" in link:
        return 2
    return int(link.get("p") or link.get("example_count") or link["pbmc_count"])


@pytest.mark.parametrize("query", LINKS)
def test_a_released_link_opens_on_its_variables(query):
    link = dict(parse_qsl(query))
    app = open_page("genes", **link)
    assert not app.error
    # The views that these links name are now in the workbench, and the page says so in a notice.
    assert ["genes_view" in toast.value for toast in app.toast] == [True] * ("genes_view" in link)
    assert len(blocks(app, "matrix")[0]["names"]) == variables_named(link)
