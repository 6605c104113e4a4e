"""What we would like of Streamlit and it does not promise. The app runs without any of it."""

import inspect
import re
from importlib.resources import files
from pathlib import Path

import pytest
from starlette.formparsers import MultiPartParser
from streamlit.testing.v1 import AppTest

from mcd.ui.framework import serving
from tests.browser import ROOT

FRAMEWORK = ROOT / "mcd" / "ui" / "framework"


def test_only_the_release_of_an_upload_reaches_into_streamlit():
    private = re.compile(r"(from|import) streamlit\.(?!typing)|\bst\.(_|delta_generator|runtime)")
    sources = [*(ROOT / "mcd").rglob("*.py"), *(ROOT / "pages").glob("*.py")]
    found = [path.name for path in sources for _ in private.findall(path.read_text("utf-8"))]
    assert found == ["serving.py"]


def test_streamlits_copy_of_an_upload_is_released():
    def page():
        import streamlit as st
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        from mcd.ui.framework.serving import release_upload

        if file := st.file_uploader("Table"):
            context = get_script_run_ctx()
            for _ in range(2):
                st.text(
                    len(context.uploaded_file_mgr.get_files(context.session_id, [file.file_id]))
                )
                release_upload(file.file_id)

    app = AppTest.from_function(page, default_timeout=60).run()
    app.file_uploader[0].set_value(("table.csv", b"1,2", "text/csv")).run()
    assert [each.value for each in app.text] == ["1", "0"]


def test_uploads_can_still_be_kept_off_the_disk():
    assert "max_size=self.spool_max_size" in inspect.getsource(MultiPartParser)


def test_the_elements_that_we_style_and_the_message_to_a_host_keep_their_names():
    ours = "".join(path.read_text(encoding="utf-8") for path in (FRAMEWORK / "assets").iterdir())
    names = {*re.findall(r'data-testid="([\w-]+)"', ours), "SET_QUERY_PARAM"}
    assert "stMain" in names
    for script in Path(str(files("streamlit") / "static")).rglob("*.js"):
        text = script.read_text(encoding="utf-8")
        names = {name for name in names if name not in text}
    assert not names, "Streamlit has renamed these: mend mcd/ui/framework/assets"


@pytest.mark.parametrize(
    ("address", "path", "opened"),
    [
        ("localhost", "", "http://localhost:8600/"),
        ("0.0.0.0", "/lab/cov/", "http://localhost:8600/lab/cov"),
        ("::1", "", "http://[::1]:8600/"),
    ],
)
def test_the_browser_opens_on_the_servers_address(address, path, opened, monkeypatch):
    options = {"server.address": address, "server.port": 8600, "server.baseUrlPath": path}
    monkeypatch.setattr(serving.st, "get_option", options.get)
    monkeypatch.setattr(serving.webbrowser, "open", (urls := []).append)
    serving._open_browser()
    assert urls == [opened]
