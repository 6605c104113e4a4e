"""A first start, under a proxy's path, in a frame, and on a network that fails."""

import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from playwright.sync_api import expect

from mcd.ui.framework.serving import SCRIPTS
from tests.browser import navigate, serve, settle, visit

expect.set_options(timeout=60_000)
FIGURE = ".chart .main-svg"
PICTURE = ".tile canvas"
PLOTLY_SIZES = """() => performance.getEntriesByType("resource")
    .filter(({ name }) => name.includes("plotly-"))
    .map(({ transferSize, decodedBodySize }) => [transferSize, decodedBodySize])"""


def plotly_downloads(page, url):
    """Open a page, and return the bytes sent and unpacked for each download of plotly.js."""
    visit(page, url)
    # A page that opens without a chart settles before the library arrives.
    page.wait_for_function(f"() => ({PLOTLY_SIZES})().length")
    return page.evaluate(PLOTLY_SIZES)


def test_a_first_start_under_a_path_has_something_to_touch_and_working_links(page, tmp_path):
    with serve(env={"NUMBA_CACHE_DIR": str(tmp_path)}, path="/lab/cov") as server:
        page.goto(server.url)
        expect(page.get_by_text("being compiled")).to_be_visible()
        expect(page.locator(".sketch svg").first).to_be_visible()
        expect(page.locator(PICTURE).first).to_be_visible(timeout=180_000)
        expect(page.get_by_text("being compiled")).to_have_count(0)
        visit(page, f"{server.url}/bic?seed=3")
        navigate(page, "Start")
        page.reload()
        settle(page)
        assert page.url == f"{server.url}/?seed=3"
        assert page.locator(PICTURE).count()


def test_plotly_comes_compressed_and_only_once(server, page):
    [(sent, whole)] = plotly_downloads(page, f"{server.url}/bic")
    assert 0 < sent < whole / 2
    assert plotly_downloads(page, f"{server.url}/cholesky") == [[0, whole]]


def test_a_failed_download_of_plotly_is_said_and_can_be_tried_again(server, page):
    page.route("**/plotly-*", lambda route: route.abort(), times=1)
    page.goto(f"{server.url}/bic")
    notice = page.get_by_role("alert").filter(has_text="plotly.js did not load")
    notice.get_by_role("button", name="Try again").click()
    expect(page.locator(FIGURE).first).to_be_visible()
    expect(notice).to_have_count(0)


@pytest.fixture
def site(tmp_path):
    """Another site, which serves the files in tmp_path."""
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


def test_in_a_frame_the_host_and_the_visitor_get_the_link(server, page, site, tmp_path):
    (tmp_path / "index.html").write_text(f"""
        <script>onmessage = (e) => (document.title = e.data.queryParams ?? document.title)</script>
        <iframe src="{server.url}/?embed=true&seed=3" width=1300 height=850></iframe>""")
    page.goto(site)
    frame = page.frame_locator("iframe")
    frame.get_by_role("button", name="Draw new data").click()
    expect(frame.get_by_role("link", name="its own tab")).to_have_attribute("href", "/?seed=4")
    expect(page).to_have_title("?seed=4")
    assert page.frames[1].evaluate("location.search") == "?seed=4&embed=true"


def test_only_the_modules_are_served_from_the_package(server, page):
    paths = {"lesson/assets/dom.js": 200, "lesson/web.py": 404, "lesson/assets/types.d.ts": 404}
    for path, status in paths.items():
        assert page.request.get(f"{server.url}/{SCRIPTS}/{path}").status == status
