"""The one-file lesson and talk in Firefox and WebKit. Playwright drives only its own builds."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.support.wait import WebDriverWait

from mcd.cli import main
from mcd.lesson.chapters import CHAPTERS
from mcd.lesson.lab import Lab
from mcd.lesson.talk import BUILDERS, build_slides, offline_talk
from tests.browser import ROOT

pytestmark = pytest.mark.slow

# WebDriver does not report a page's errors, so the page notes them.
WATCH = """<script>
const errors = window.errors = [];
addEventListener("error", (event) => errors.push(event.message));
addEventListener("unhandledrejection", (event) => errors.push(String(event.reason)));
addEventListener("securitypolicyviolation", (event) => errors.push(event.blockedURI));
</script>"""
# One canvas may rightly be blank, as a matrix of zeros is.
IS_DRAWN = """const all = selector => [...document.querySelectorAll(selector)];
const isPainted = canvas => canvas.width > 0
    && canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);
return all('.chart').every(chart => !chart.checkVisibility() || chart.querySelector('svg path'))
    && (all('canvas').length === 0 || all('canvas').some(isPainted));"""


def program(*names):
    """Return the first that is installed; `.ci/run` puts geckodriver in the environment."""
    path = os.pathsep.join([os.environ["PATH"], str(ROOT / ".venv/geckodriver/bin")])
    found = next(filter(None, (shutil.which(name, path=path) for name in names)), None)
    if found is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
    return found


def firefox():
    options = webdriver.FirefoxOptions()
    options.binary_location = program("firefox-esr", "firefox")
    options.add_argument("-headless")
    return webdriver.Firefox(options, webdriver.FirefoxService(program("geckodriver")))


@contextmanager
def webkit():
    """WebKitGTK has no headless mode, so it gets a virtual screen."""
    command = [program("Xvfb"), "-displayfd", "1", "-screen", "0", "1400x900x24"]
    path = program("WebKitWebDriver")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as screen:
        try:
            env = os.environ | {"DISPLAY": f":{screen.stdout.readline().strip()}"}
            with webdriver.WebKitGTK(service=webdriver.WebKitGTKService(path, env=env)) as driver:
                yield driver
        finally:
            screen.terminate()


@pytest.fixture(scope="module", params=[firefox, webkit])
def driver(request):
    with request.param() as running:
        running.set_window_size(1366, 850)
        yield running


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("offline")
    lesson, talk = folder / "lesson.html", folder / "talk.html"
    assert main(["lesson", "--only", "--p", "12", "--out", str(lesson)]) == 0
    talk.write_text(offline_talk(build_slides(Lab(0))), encoding="utf-8")
    for file in (lesson, talk):
        watched = file.read_text(encoding="utf-8").replace("<title>", WATCH + "<title>", 1)
        file.write_text(watched, encoding="utf-8")
    return {"lesson": lesson.as_uri(), "talk": talk.as_uri()}


def until(driver, condition):
    return WebDriverWait(driver, 60, poll_frequency=0.1).until(lambda _: condition())


def text(driver, selector):
    script = "return document.querySelector(arguments[0])?.textContent ?? ''"
    return driver.execute_script(script, selector)


def press(driver, key):
    webdriver.ActionChains(driver, duration=0).send_keys(key).perform()


def click(driver, label):
    buttons = until(driver, lambda: driver.find_elements("xpath", f"//button[.='{label}']"))
    next(button for button in buttons if button.is_displayed()).click()


def assert_drawn(driver):
    until(driver, lambda: driver.execute_script(IS_DRAWN))
    assert driver.execute_script("return errors") == [], driver.current_url


def test_every_chapter_draws_and_a_player_plays(driver, files):
    driver.get(files["lesson"])
    for name, chapter in CHAPTERS.items():
        until(driver, lambda title=chapter.title: text(driver, "[aria-current=page]") == title)
        assert driver.find_elements("css selector", "canvas, .chart"), name
        assert_drawn(driver)
        if name == "admm":
            click(driver, "Reset")
            until(driver, lambda: "Iteration 1 of" in text(driver, "main"))
            click(driver, "Play")
            until(driver, lambda: "Iteration 1 of" not in text(driver, "main"))
        driver.find_element("css selector", ".onward").click()
    until(driver, lambda: "Kang and Deng" in text(driver, ".deck"))
    assert_drawn(driver)


def test_every_step_of_the_talk_draws_under_a_clicker(driver, files):
    driver.get(files["talk"])
    until(driver, lambda: text(driver, ".deck h1"))
    places = []
    while (place := driver.execute_script("return location.hash")) not in places:
        places.append(place)
        assert_drawn(driver)
        press(driver, (Keys.PAGE_DOWN, Keys.RIGHT, Keys.SPACE)[len(places) % 3])
    assert list(dict.fromkeys(place[1:].split("/")[0] for place in places)) == list(BUILDERS)
    press(driver, ".")
    assert driver.find_elements("css selector", ".deck.blank")


def test_the_notes_window_outlives_a_reload_of_either_window(driver, files):
    driver.get(f"{files['talk']}#title/1")
    talk = driver.current_window_handle
    driver.refresh()
    click(driver, "Notes window (S)")
    [notes] = until(driver, lambda: set(driver.window_handles) - {talk})
    for number, window in enumerate([talk, notes], start=2):
        driver.switch_to.window(window)
        driver.refresh()
        driver.switch_to.window(talk)
        until(driver, lambda: text(driver, ".deck h1"))
        press(driver, "]")
        driver.switch_to.window(notes)
        until(driver, lambda number=number: text(driver, "h2").startswith(f"{number}. "))
    driver.close()
    driver.switch_to.window(talk)
