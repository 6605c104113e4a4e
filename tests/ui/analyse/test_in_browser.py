"""A biologist's walk through the workbench, in Chromium."""

from tests.api.study import counts
from tests.browser import settle, visit
from tests.reports.awkward import NAMES, awkward_csv

VIEWS = ("Traits", "Differences", "Replication", "Pairs", "Samples", "Modules")
LAPTOP = {"width": 1366, "height": 768}


def drop(page, paths):
    """Drop a table, and then its sample sheet and a second table."""
    for box, path in zip(("table", "study-sample_sheet", "study-replicate"), paths, strict=False):
        page.locator(f".st-key-drop-{box} input[type=file]").set_input_files(path)
        page.get_by_text(path.name).first.wait_for(timeout=180_000)
        settle(page)


def press(page, name):
    page.get_by_text(name, exact=True).first.click()
    settle(page)


def walk(page, understood, gene):
    assert understood in page.locator(".st-key-understood").inner_text()
    assert "modules hold" in page.locator("h1").inner_text()
    figure = page.locator(".st-key-scrolling-map").bounding_box()
    assert figure["y"] + min(figure["height"], 400) < LAPTOP["height"]
    search = page.get_by_placeholder("Find a gene")
    search.fill(gene)
    search.press("Enter")
    settle(page)
    for view in VIEWS:
        press(page, view)
        assert page.locator(".st-key-card h2").inner_text().startswith(gene)
        assert not page.get_by_test_id("stException").count()
        assert "variables" not in page.get_by_test_id("stMain").inner_text()
    with page.expect_download(timeout=180_000) as download:
        page.get_by_role("button", name="Report").click()
    report = download.value.path().read_text(encoding="utf-8")
    assert report.index("Main findings") < report.index(f"<h2>{gene}") < report.index("<h2>Methods")


def test_one_click_and_one_drop_lead_to_named_modules(server, page, tmp_path):
    study, paths = counts(), [tmp_path / f"{name}.csv" for name in ("table", "sheet", "second")]
    study.iloc[:, 3:].T.to_csv(paths[0], index_label="gene")
    study.iloc[:, :3].to_csv(paths[1])
    counts(seed=1).to_csv(paths[2])
    page.set_viewport_size(LAPTOP)
    visit(page, server.url)
    link = page.get_by_test_id("stMain").get_by_role("link", name="Analyse").first
    assert link.bounding_box()["y"] < LAPTOP["height"]
    link.click()
    page.get_by_text("Blood cells:").wait_for(timeout=180_000)
    settle(page)
    drop(page, paths[:1])
    assert "nterferon" in page.locator(".st-key-scrolling-map").inner_text()

    drop(page, paths)
    # Controls that were out of sight must show the choices, and must not change them.
    press(page, "Correct this")
    assert page.get_by_role("combobox", name="Classes").input_value() == "condition"
    page.keyboard.press("Escape")
    settle(page)
    walk(page, "classes from 'condition'", "MX1")

    page.reload()
    settle(page)
    assert page.locator("h1").inner_text().startswith("table.csv")
    assert page.get_by_role("button", name="second.csv").is_visible()
    press(page, "Undo")
    assert not page.get_by_role("button", name="second.csv").count()
    assert page.get_by_role("button", name="sheet.csv").is_visible()
    page.set_viewport_size({"width": 390, "height": 800})
    settle(page)
    main = page.get_by_test_id("stMain")
    assert main.evaluate("main => main.scrollWidth <= main.clientWidth")


def test_awkward_names_stay_text_and_nothing_is_fetched_from_elsewhere(server, page, tmp_path):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    (path := tmp_path / "<i>my_*genes*.csv").write_bytes(awkward_csv())
    visit(page, f"{server.url}/data?source=upload&M=3")
    page.locator(".st-key-drop-table input[type=file]").set_input_files(path)
    page.get_by_text("The lessons take").wait_for(timeout=180_000)
    assert path.name in page.get_by_test_id("stMain").inner_text().replace("\u2060", "")
    settle(page)
    visit(page, f"{server.url}/analyse?source=upload&study_view=covariance")
    page.locator(".y3tick text").first.wait_for()
    assert set(page.locator(".y3tick text").all_text_contents()) == set(NAMES)
    assert all(url.startswith((server.url, "data:", "blob:")) for url in requests)


def test_a_column_s_role_is_corrected_in_the_preview(server, page, tmp_path):
    counts().select_dtypes("number").iloc[:, -12:].to_csv(path := tmp_path / "twelve.csv")
    visit(page, f"{server.url}/data?source=upload")
    drop(page, [path])
    for action, understood in (("Set aside", "11 "), ("Use as measurements", "12 ")):
        page.get_by_test_id("stDataFrame").first.click(position={"x": 200, "y": 15})
        page.get_by_role("button", name=action, exact=True).click()
        page.locator(".st-key-understood").get_by_text(f"as {understood}").wait_for()
        settle(page)
        assert (
            page.locator(".st-key-understood")
            .inner_text()
            .startswith(f"Understood as {understood}")
        )
