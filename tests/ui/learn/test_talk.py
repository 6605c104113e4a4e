"""The talk, in the app and as a file."""

import re

import pytest
from playwright.sync_api import expect

from mcd.ui.learn.talk.deck import offline_talk
from mcd.ui.learn.talk.slides import Slide
from mcd.ui.shared.sketches import contents
from tests.browser import visit

PROJECTOR = {"width": 1280, "height": 720}
CUT_OFF = """deck => [...deck.querySelectorAll('h1, footer, .sketch > *, .panel > *')]
    .filter(part => {
        const { left, top, right, bottom } = part.getBoundingClientRect();
        const spills = part.matches('strong, small') && part.scrollWidth > part.clientWidth + 1;
        return spills || left < 0 || top < 0 || right > innerWidth || bottom > innerHeight;
    }).map(part => part.textContent)"""


@pytest.fixture
def projector(browser):
    with browser.new_context(viewport=PROJECTOR, reduced_motion="reduce") as context:
        yield context.new_page()


def click_through(page):
    """Return each slide's heading, checking that it fits and has its notes."""
    headings = []
    page.keyboard.press("Home")
    page.keyboard.press("n")
    for number in range(1, 11):
        expect(page.locator(".place")).to_have_text(f"{number} / 10")
        assert re.search(f"[=#]{number}$", page.url)
        assert page.locator(".deck").evaluate(CUT_OFF) == []
        assert len(page.locator(".deck aside").inner_text()) > 100
        headings.append(page.locator("h1").inner_text())
        page.keyboard.press(("PageDown", "ArrowRight", "Space", "ArrowDown")[number % 4])
    return headings


def test_a_clicker_runs_the_talk_and_its_download_needs_no_network(server, projector, tmp_path):
    page, errors = projector, []
    page.on("pageerror", lambda error: errors.append(error))
    visit(page, f"{server.url}/talk?slide=4")
    for key, number in (("PageUp", 3), ("ArrowLeft", 2), ("ArrowUp", 1), ("PageUp", 1)):
        page.keyboard.press(key)
        expect(page.locator(".place")).to_have_text(f"{number} / 10")
    headings = click_through(page)
    assert len(set(headings)) == 10
    assert "genes" in headings[-1]
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    download.value.save_as(file := tmp_path / "talk.html")

    requests = []
    page.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(f"{file.as_uri()}#7")
    expect(page.locator("h1")).to_have_text(headings[6])
    caption = page.locator(".frames output")
    expect(caption).to_contain_text("the choice of BIC")
    page.locator(".frames input").press("Home")
    expect(caption).to_have_text("λ = 0.00")
    with page.expect_popup() as popup:
        page.get_by_role("button", name="Notes window").click()
    expect(popup.value.locator("h2")).to_contain_text(headings[6])
    page.wait_for_function("document.activeElement === document.body")
    assert click_through(page) == headings
    expect(popup.value.locator("h2")).to_contain_text(headings[-1])
    assert [url for url in requests if not url.startswith(file.as_uri())] == []
    assert not errors


def test_words_in_the_file_stay_words(projector, tmp_path):
    claim = "</script><b>A & B</b>"
    file = tmp_path / "talk.html"
    file.write_text(offline_talk([Slide(claim, contents.cloud(), claim)]), encoding="utf-8")
    projector.goto(file.as_uri())
    expect(projector.locator("h1")).to_have_text(claim)
