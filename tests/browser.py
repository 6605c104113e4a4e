"""Starts the app on loopback and drives it in Chromium; the benchmarks use this too."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# Under a debugger such as Playwright, V8 otherwise parses Plotly a second time, for half a second.
_PARSE_ONCE = "--js-flags=--no-enable-lazy-source-positions"
_FINISHED = """() => {
    const state = document.querySelector('[data-testid=stApp]')?.dataset.testScriptState;
    return state === 'notRunning' && document.querySelector('h1')
        && !document.querySelector('[data-testid=stSkeleton], [data-stale=true]')
        && !document.querySelector('.chart[aria-busy=true], .blocks:empty');
}"""


def find_chromium():
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(
    command=(sys.executable, "-m", "streamlit", "run", "app.py"),
    cwd=ROOT,
    env=None,
    path="",
    port=0,
):
    """Yield a freshly started server's process, with its address as `url`."""
    port = port or free_port()
    options = [
        "--server.port",
        str(port),
        "--server.headless",
        "true",
        f"--server.baseUrlPath={path}",
    ]
    with tempfile.TemporaryFile() as log:
        server = subprocess.Popen(
            [*command, *options], cwd=cwd, env={**os.environ, **(env or {})}, stdout=log, stderr=log
        )
        server.port, server.url = port, f"http://localhost:{port}{path}"
        try:
            _wait_until_healthy(server, log)
            yield server
        finally:
            server.terminate()
            try:
                server.wait(10)
            except subprocess.TimeoutExpired:
                server.kill()


def _wait_until_healthy(server, log):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        try:
            direct.open(f"{server.url}/_stcore/health", timeout=2).close()
            return
        except OSError:
            if server.poll() is not None:
                break
            time.sleep(0.1)
    log.seek(0)
    raise RuntimeError(f"The app did not start:\n{log.read().decode()}")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        options = [*_QUIET, _PARSE_ONCE]
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=options)
        try:
            yield browser
        finally:
            browser.close()


def settle(page, timeout=180_000):
    """Wait until the script has run and every chart is drawn."""
    for _ in range(2):  # a click takes a moment to start a run
        page.wait_for_timeout(350)
        page.wait_for_function(_FINISHED, timeout=timeout)


def visit(page, url):
    page.goto(url)
    settle(page)


def accessibility_faults(page, within="html"):
    """Return each rule of axe-core that the page breaks, with the first element that breaks it."""
    # Streamlit's own upload box has a role at odds with its tab index.
    context = {"include": [within], "exclude": ["[data-testid=stFileUploaderDropzone]"]}
    violations = Axe().run(page, context=context).response["violations"]
    return {each["id"]: each["nodes"][0]["html"][:200] for each in violations}


def navigate(page, title):
    """Open a page from the steps along the top."""
    page.get_by_test_id("stHeader").get_by_role("link", name=title, exact=True).click()
    settle(page)
