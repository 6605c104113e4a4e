"""Slips that could lose a visitor's work, in Chromium."""

import gzip
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.api.study import counts
from tests.browser import settle, visit

VALUES, SHEET = (
    counts().iloc[:, 3:].T.to_csv(index_label="gene"),
    counts().iloc[:, :3].assign(weight=range(70, 70 + len(counts()))).to_csv(),
)
SECOND = counts(seed=1).iloc[:, 3:].to_csv()


@pytest.fixture
def study(server, page):
    """The Data page, with a table."""
    page.set_viewport_size({"width": 1366, "height": 768})
    visit(page, f"{server.url}/data?source=upload")
    drop(page, "table", "table.csv", VALUES)
    return page


def drop(page, box, name, content):
    content = content.encode() if isinstance(content, str) else content
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    page.locator(f".st-key-drop-{box} input[type=file]").set_input_files(file)
    page.locator("p", has_text=name).locator("visible=true").first.wait_for(timeout=180_000)
    settle(page)


def press(page, name):
    page.get_by_role("button", name=name).locator("visible=true").first.click()
    settle(page)


def reload(page):
    page.reload()
    settle(page)


def shown(page):
    """Return what was understood, and the names of the other files in use."""
    line = page.locator(".st-key-understood p").first.inner_text()
    return line, page.locator("[class*=st-key-stop-] button:visible p").all_inner_texts()


def test_a_bad_or_wrong_file_costs_nothing(study):
    drop(study, "study-replicate", "second.csv", SECOND)
    drop(study, "table", "sheet.csv", SHEET)
    whole = shown(study)
    assert "classes from 'condition'" in whole[0]
    picture = study.locator(".blocks").first.bounding_box()
    assert picture["y"] + picture["height"] < 768
    assert whole[1] == ["sheet.csv", "second.csv"]
    press(study, "Analyse it as a table instead")
    assert not shown(study)[1]
    press(study, "Undo")
    assert shown(study) == whole
    for leave in (lambda: press(study, "Go back to table.csv"), lambda: reload(study)):
        drop(study, "table", "cut.csv.gz", gzip.compress(VALUES.encode())[:500])
        leave()
        assert shown(study) == whole


def test_undo_takes_back_exactly_one_step_after_a_reload_whatever_another_tab_did(study):
    steps = [shown(study)]
    for box, name, content in (("sample_sheet", "a.csv", SHEET), ("replicate", "b.csv", SECOND)):
        drop(study, f"study-{box}", name, content)
        steps.append(shown(study))
    other = study.context.new_page()
    visit(other, study.url)
    drop(other, "table", "another.csv", SECOND)
    other.close()
    for step, name in ((steps[1], "b.csv"), (steps[0], "a.csv")):
        reload(study)
        press(study, "Undo")
        assert study.get_by_text(f"Took back {name}").count()
        assert shown(study) == step
    reload(study)
    press(study, "Redo")
    assert shown(study) == steps[1]


def test_a_second_table_is_corrected_like_the_first(study):
    before = shown(study)[0]
    second = counts(seed=1).iloc[:, 3:].astype(str)
    second.iloc[::2, ::3] = "<LOD"
    drop(study, "study-replicate", "lod.csv", second.to_csv())
    assert study.get_by_text("The second table is not in use yet").count()
    panel = study.locator(".st-key-reading-replicate")
    panel.get_by_role("button", name="<LOD").locator("visible=true").first.click()
    panel.get_by_role("button", name="Go back to the guesses").wait_for()
    settle(study)
    reload(study)
    assert shown(study) == (before, ["lod.csv"])
    assert not study.get_by_text("not in use yet").count()
    assert panel.get_by_test_id("stDataFrame").count()
    assert panel.get_by_role("button", name="Go back to the guesses").count()


def test_the_matrix_editor_keeps_the_keyboard(server, page):
    visit(page, f"{server.url}/data?model=custom&matrix=1,0,1,0,0,1")
    page.get_by_test_id("stDataFrame").first.click(position={"x": 70, "y": 75})
    for entry in ("0.1", "0.2"):
        page.keyboard.press("Enter")
        page.locator("input.gdg-input, .gdg-clip-region input").fill(entry)
        page.keyboard.press("Enter")
        settle(page)
    assert parse_qs(urlsplit(page.url).query)["matrix"] == ["1,0.1,1,0.2,0,1"]
