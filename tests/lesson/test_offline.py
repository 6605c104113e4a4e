"""The lesson as one file, from the command to a phone without a network."""

import re
from importlib.resources import files

import numpy as np
import pytest
from playwright.sync_api import expect

import mcd
from mcd.cli import main
from mcd.lesson.chapters import CHAPTERS
from mcd.lesson.offline import MOST_BYTES
from tests.browser import accessibility_faults

NAMES = ["</script><b id=x>", "**A*B**", "`$x$`\\"]
BUSY = ".chart[aria-busy=true]"


@pytest.fixture(scope="module")
def lesson(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lesson")
    values = mcd.draw_sample("blocks", 40, 60).values
    values.iloc[:, :3] *= [9, 8, 7]
    values.set_axis([*NAMES, *values.columns[3:]], axis=1).to_csv(folder / "own.csv", index=False)
    file, reading = folder / "lesson.html", ["--samples-in", "rows"]
    assert main(["lesson", str(folder / "own.csv"), *reading, "--out", str(file)]) == 0
    return file


@pytest.fixture
def phone(browser):
    """A tab that must end without an error or a request."""
    with browser.new_context(viewport={"width": 390, "height": 800}, offline=True) as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on(
            "request",
            lambda request: re.match("file|data|blob", request.url) or faults.append(request),
        )
        yield page
        assert faults == []


def test_every_chapter_opens_on_a_phone_with_no_request(lesson, phone):
    assert lesson.stat().st_size < MOST_BYTES
    phone.goto(lesson.as_uri())
    phone.get_by_text("Cautions on these data").first.click()
    expect(phone.get_by_text("Kept the 50 most variable of 60")).to_be_visible(timeout=60_000)
    assert phone.locator("header option").count() == 5
    for name in CHAPTERS:
        expect(phone.locator("[aria-current=page]")).to_have_text(CHAPTERS[name].title)
        phone.wait_for_selector(BUSY, state="detached")
        assert phone.locator("canvas, .main-svg").count(), name
        assert phone.evaluate("document.documentElement.scrollWidth - innerWidth") <= 1, name
        assert accessibility_faults(phone) == {}, name
        phone.locator(".onward").click()
    expect(phone.locator(".deck")).to_contain_text("Kang and Deng")
    phone.keyboard.press("PageDown")
    assert phone.url.endswith("#/talk/question/1")


def test_sliders_exercises_and_other_data_work_in_the_file(lesson, phone):
    phone.goto(lesson.as_uri())
    phone.get_by_label("Data").select_option(index=1)
    data = mcd.draw_sample(1, 50, 30)
    estimate = (
        mcd.OrderAveragedCovariance(penalty="bic", random_state=0).fit(data.values).covariance_
    )
    tile = phone.locator("[data-key=estimate]")
    expect(tile).to_contain_text(f"error {np.linalg.norm(estimate - data.truth):.2f}")
    phone.get_by_role("slider", name="Penalty λ").press("End")
    expect(tile).to_contain_text("0 spurious · 57 missed")
    expect(phone.locator("h1")).to_contain_text("the sample covariance is nearer")
    question = phone.locator(".question").last
    question.get_by_label("The order-averaged estimate").check()
    question.get_by_role("button").click()
    outcome = phone.locator(".outcome")
    expect(outcome).to_contain_text("Not as you said. The sample covariance.")
    # The answer's numbers are those of the figure, which now has the experiment's data.
    error = re.search(r"errors are ([\d.]+) for", outcome.inner_text())[1]
    shown = re.search(r"error ([\d.]+)", tile.inner_text())[1]
    assert float(shown) == pytest.approx(float(error), abs=0.06)
    for part in (outcome, phone.locator("h1")):
        expect(part).to_be_in_viewport()
    outcome.get_by_role("button", name="Back to my data").click()
    expect(tile).to_contain_text(f"error {np.linalg.norm(estimate - data.truth):.2f}")


def test_the_recap_hands_out_the_lab_notebook(lesson, phone):
    phone.goto(f"{lesson.as_uri()}#/recap/1")
    with phone.expect_download() as download:
        phone.get_by_role("link", name="lab notebook").click()
    shipped = (files("mcd.lesson") / download.value.suggested_filename).read_bytes()
    assert download.value.path().read_bytes() == shipped


def test_names_stay_text(lesson, phone):
    phone.goto(f"{lesson.as_uri()}#/cholesky/1")
    phone.get_by_role("button", name="The chosen data").click()
    for step, name in zip(("Reset", "Step", "Step"), NAMES, strict=True):
        phone.get_by_role("button", name=step, exact=True).click()
        expect(phone.locator("p.result b").first).to_contain_text(f"{name} = ")
    assert phone.locator("#x").count() == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--p", "51"], "up to 50 variables"),
        (["--n", "3"], "samples"),
        (["--seed", "-1"], "--seed"),
        (["--out", "folder"], "ends in .html"),
        (["--out", "old.html"], "--force"),
        (["--transform", "log2"], "applies to a table"),
    ],
)
def test_the_command_says_what_is_wrong(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.html").write_text("mine")
    assert main(["lesson", *words]) == 2
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
