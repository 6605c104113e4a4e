"""The example data. The download is tried against a local server, never the real address."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from mcd import DataError, load_srbct
from mcd.data import examples
from tests.pages import click, open_page, words
from tests.reading.tables import CLASSES, LOGGED
from tests.reading.test_public_files import DATA

CONTENT = (LOGGED.T.to_csv(sep=" ", header=False) + " ".join(["y", *CLASSES])).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(self.server.content)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def mirror(monkeypatch, tmp_path):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.content, server.status, server.requests = CONTENT, 200, 0
        monkeypatch.setattr(
            examples, "PROSTATE_URL", f"http://127.0.0.1:{server.server_port}/p.txt"
        )
        monkeypatch.setattr(examples, "PROSTATE_SHA256", hashlib.sha256(CONTENT).hexdigest())
        monkeypatch.setenv("MCD_DATA_DIR", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_srbct():
    data = load_srbct()
    assert data.values.shape == (83, 2308)
    assert data.classes.value_counts().to_dict() == {"EWS": 29, "RMS": 25, "NB": 18, "BL": 11}


def test_the_download_happens_once(mirror):
    assert not examples.prostate_is_cached()
    for _ in range(2):
        data = examples.fetch_prostate()
        assert data.values.to_numpy().tolist() == LOGGED.to_numpy().tolist()
        assert data.classes.tolist() == CLASSES
    assert examples.prostate_is_cached()
    assert mirror.requests == 1


def test_a_wrong_checksum_leaves_nothing_behind(mirror, tmp_path):
    mirror.content = CONTENT.replace(b"8", b"9")
    with pytest.raises(DataError, match="checksum"):
        examples.fetch_prostate()
    assert list(tmp_path.iterdir()) == []


def test_a_damaged_cache_is_replaced(mirror, tmp_path):
    examples.fetch_prostate()
    next(tmp_path.iterdir()).write_bytes(CONTENT[:50])
    assert examples.fetch_prostate().values.shape == LOGGED.shape
    assert mirror.requests == 2


@pytest.mark.parametrize("failure", ["offline", "not found"])
def test_a_failed_download_says_where_to_get_the_file(mirror, failure):
    mirror.status = 404
    if failure == "offline":
        mirror.shutdown()
        mirror.server_close()
    with pytest.raises(DataError, match=f"could not be fetched.*{examples.PROSTATE_URL}.*upload"):
        examples.fetch_prostate()
    assert not examples.prostate_is_cached()


def test_the_page_downloads_only_on_request(mirror, monkeypatch):
    monkeypatch.setattr("mcd.ui.framework.cache._results", {})  # no other test may see it
    app = open_page("data", source="example", example="prostate")
    assert mirror.requests == 0
    mirror.status = 503
    assert examples.PROSTATE_URL in words(click(app, "Download"))
    mirror.status = 200
    assert "6 samples of 10 variables" in words(click(app, "Download"))


@pytest.mark.skipif(not DATA.exists(), reason="the public data folder is absent")
def test_the_pinned_checksum_is_that_of_the_published_file(monkeypatch):
    monkeypatch.undo()
    published = (DATA / "prostate_preprocessed.txt").read_bytes()
    assert hashlib.sha256(published).hexdigest() == examples.PROSTATE_SHA256
