"""The talk, in the app and as a file."""

import re
from io import BytesIO
from itertools import pairwise

import pytest
from PIL import Image
from playwright.sync_api import expect

from mcd.lesson import sketches
from mcd.lesson.lab import Lab
from mcd.lesson.talk import BUILDERS, Slide, build_slides, offline_talk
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


def on_show(page):
    """Return the place in the address, and the words and pictures on the slide."""
    pictures = page.locator(".deck canvas:visible").evaluate_all(
        "all => all.map(c => c.toDataURL())"
    )
    place = re.search(r"(?:slide=|#)([\w-]+)(?:&slide_step=|/)(\d+)$", page.url).groups()
    return place, page.locator(".deck .sketch").inner_text(), pictures


def click_through(page):
    """Return what each click shows, checking that it fits the screen."""
    page.keyboard.press("Home")
    shown = []
    while (now := on_show(page)) not in shown[-1:]:
        shown.append(now)
        assert page.locator(".deck").evaluate(CUT_OFF) == [], now[0]
        page.keyboard.press(("PageDown", "ArrowRight", "Space", "ArrowDown")[len(shown) % 4])
    return shown


def test_one_click_is_one_step_and_the_download_needs_no_network(server, projector, tmp_path):
    page, errors = projector, []
    page.on("pageerror", lambda error: errors.append(error))
    visit(page, f"{server.url}/talk?slide=penalty&slide_step=4")
    expect(page.locator(".frames output")).to_contain_text("the choice of BIC")
    shown = click_through(page)
    assert list(dict.fromkeys(name for (name, _), *_ in shown)) == list(BUILDERS)
    assert "Kang and Deng" in shown[0][1]
    assert all(before[1:] != after[1:] for before, after in pairwise(shown))
    for earlier in reversed(shown[:-1]):
        page.keyboard.press("PageUp")
        assert on_show(page) == earlier
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    download.value.save_as(file := tmp_path / "talk.html")

    requests = []
    page.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(f"{file.as_uri()}#penalty/4")
    caption = page.locator(".frames output")
    expect(caption).to_contain_text("the choice of BIC")
    page.locator(".frames input").press("Home")
    expect(caption).to_have_text("λ = 0.00")
    with page.expect_popup() as popup:
        page.get_by_role("button", name="Notes window").click()
    expect(popup.value.locator("h2")).to_contain_text("A penalty λ")
    page.wait_for_function("document.activeElement === document.body")
    assert [place for place, *_ in click_through(page)] == [place for place, *_ in shown]
    expect(popup.value.locator("h2")).to_contain_text("average over orders")
    assert [url for url in requests if not url.startswith(file.as_uri())] == []
    assert not errors


@pytest.fixture(scope="module")
def talk_file(tmp_path_factory):
    file = tmp_path_factory.mktemp("talk") / "talk.html"
    file.write_text(offline_talk(build_slides(Lab(0))), encoding="utf-8")
    return file.as_uri()


@pytest.mark.parametrize("in_app", [True, False], ids=["app", "file"])
def test_a_clicker_blanks_the_screen_and_the_notes_outlive_reloads(
    server, projector, talk_file, in_app
):
    page, place = projector, projector.locator(".deck .place")
    page.goto(f"{server.url}/talk" if in_app else talk_file)
    with page.expect_popup() as popup:
        page.get_by_role("button", name="Notes window").click(timeout=180_000)
    notes = popup.value
    for blank, back in [("b", "B"), (".", "PageDown")]:
        page.keyboard.press(blank)
        assert Image.open(BytesIO(page.screenshot())).convert("L").getextrema() == (0, 0)
        expect(notes.locator("h2")).to_have_text("The screen is blank")
        page.keyboard.press(back)
        expect(notes.locator("h2")).to_contain_text("1. ")
    for number, window in enumerate([notes, page, notes], start=2):
        window.reload()
        page.get_by_role("button", name="Next step").wait_for()
        page.keyboard.press("]")
        expect(notes.locator("h2")).to_contain_text(f"{number}. ")
    notes.keyboard.press("]")
    expect(place).to_contain_text("5 /")


def test_nothing_moves_on_by_itself(page, talk_file):
    page.clock.install()
    page.goto(talk_file)
    for _ in BUILDERS:
        arrived = on_show(page)
        page.clock.run_for(10_000)
        assert on_show(page) == arrived
        page.keyboard.press("]")


def test_words_in_the_file_stay_words(projector, tmp_path):
    claim = "</script><b>A & B</b>"
    file = tmp_path / "talk.html"
    file.write_text(offline_talk([Slide(claim, sketches.cloud(), claim)]), encoding="utf-8")
    projector.goto(file.as_uri())
    expect(projector.locator("h1")).to_have_text(claim)
