"""What we rely on and Streamlit does not promise. A failure here means that it has changed."""

import inspect
import re
from importlib.resources import files
from pathlib import Path

from starlette.formparsers import MultiPartParser

from mcd.ui.framework.internals import own_address
from tests.browser import ROOT

FRAMEWORK = ROOT / "mcd" / "ui" / "framework"
PRIVATE = re.compile(r"(from|import) (streamlit\.|starlette)|\bst\.(_|delta_generator)|data-testid")


def test_only_the_framework_reaches_into_streamlit():
    sources = [*(ROOT / "mcd").rglob("*"), *(ROOT / "pages").glob("*.py")]
    assert [
        path.name
        for path in sources
        if path.suffix in (".py", ".css", ".js")
        and FRAMEWORK not in path.parents
        and PRIVATE.search(path.read_text(encoding="utf-8"))
    ] == []


def test_uploads_can_still_be_kept_off_the_disk():
    assert "max_size=self.spool_max_size" in inspect.getsource(MultiPartParser), (
        "Starlette spools uploads in another way: mend internals.keep_uploads_in_memory"
    )


def test_the_elements_that_we_style_still_have_their_names():
    ours = "".join(path.read_text(encoding="utf-8") for path in (FRAMEWORK / "assets").iterdir())
    names = set(re.findall(r'data-testid="([\w-]+)"', ours))
    assert names
    for script in Path(str(files("streamlit") / "static")).rglob("*.js"):
        text = script.read_text(encoding="utf-8")
        names = {name for name in names if name not in text}
    assert not names, "Streamlit has renamed these elements: mend framework/assets"


def test_a_host_is_still_told_the_query_in_the_same_words():
    scripts = Path(str(files("streamlit") / "static")).rglob("*.js")
    texts = (script.read_text(encoding="utf-8") for script in scripts)
    assert any(re.search(r"SET_QUERY_PARAM.,queryParams", text) for text in texts), (
        "Mend assets/address.js"
    )


def test_the_servers_address_is_still_known():
    assert re.fullmatch(r"http://localhost:\d+", own_address())
