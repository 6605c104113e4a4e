"""A biologist's walk through the workbench, in Chromium."""

import numpy as np
import pandas as pd

from tests.analysis import tables
from tests.api.study import INTERFERON, counts
from tests.browser import settle, visit
from tests.reports.awkward import NAMES, awkward_csv

VIEWS = ("Traits", "Differences", "Replication", "Pairs", "Samples", "Modules")
LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}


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


def open_probes(server, page, tmp_path):
    """Drop the counts as an array's table, with probes' ids and a column of symbols."""
    values = counts().iloc[:, 3:].T
    probes = pd.Index([f"{1000 + k}_at" for k in range(len(values))], name="probe")
    table = values.rename_axis("Symbol").reset_index().set_axis(probes)
    table.to_csv(path := tmp_path / "probes.csv")
    visit(page, f"{server.url}/analyse")
    drop(page, [path])
    return dict(zip(table["Symbol"], probes, strict=True))


def test_a_modules_genes_are_copied_and_hovered_and_its_typed_name_is_reported(
    server, page, tmp_path
):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    probes, copied = open_probes(server, page, tmp_path), {}
    for kind in ("symbols", "ids"):
        page.get_by_role("button", name=f"Copy {kind}").click()
        page.get_by_role("button", name=f"Copied 10 {kind}").wait_for()
        copied[kind] = page.evaluate("navigator.clipboard.readText()").splitlines()
    assert sorted(copied["symbols"]) == sorted(INTERFERON)
    assert copied["ids"] == [probes[symbol] for symbol in copied["symbols"]]

    heatmap = page.get_by_role("figure", name="The values of")
    heatmap.scroll_into_view_if_needed()
    tick = heatmap.locator(".y3tick text").get_by_text("MX1", exact=True).bounding_box()
    page.mouse.move(tick["x"] + 200, tick["y"] + tick["height"] / 2)
    assert f"MX1 ({probes['MX1']})" in heatmap.locator(".hovertext").text_content()

    press(page, "Rename")
    page.get_by_label("Its name").fill("Antiviral")
    with page.expect_download(timeout=180_000) as download:
        page.get_by_role("button", name="Report").click()
    assert ": Antiviral</h3>" in download.value.path().read_text(encoding="utf-8")


def test_on_a_phone_the_files_come_first_and_a_result_comes_into_sight(server, page, tmp_path):
    def is_in_sight(element):
        box = element.bounding_box()
        is_whole = box["x"] >= 0 and box["x"] + box["width"] <= PHONE["width"]
        return is_whole and 0 <= box["y"] < PHONE["height"] - 100

    page.set_viewport_size(PHONE)
    open_probes(server, page, tmp_path)
    assert is_in_sight(page.locator("h1"))
    page.get_by_role("combobox", name="Module").click()
    page.get_by_role("option").last.click()
    page.get_by_role("heading", name="Module 2:").wait_for()
    settle(page)
    assert is_in_sight(page.locator(".st-key-card h2"))
    press(page, "Rename")
    page.get_by_label("Its name").fill(name := "Negative regulation of viral genome replication")
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    page.locator(".st-key-scrolling-map").get_by_text("replication").wait_for()
    page.locator(".st-key-scrolling-map").scroll_into_view_if_needed()
    lines = page.locator(".st-key-scrolling-map .textpoint tspan")
    assert name in " ".join(lines.all_text_contents())
    assert all(map(is_in_sight, lines.all()))

    page.locator(".st-key-card").get_by_role("button", name="Covariance").click()
    page.get_by_text("The sample's correlations").wait_for(timeout=180_000)
    settle(page)
    assert is_in_sight(page.get_by_text("The sample's correlations"))
    main = page.get_by_test_id("stMain")
    assert main.evaluate("main => (main.scrollTop = 0, main.scrollWidth <= main.clientWidth)")
    assert is_in_sight(page.get_by_text("Sample sheet", exact=True))
    assert is_in_sight(page.get_by_role("button", name="Report"))


def test_a_double_click_leaves_out_one_sample(server, page, tmp_path):
    study = tables.frame(np.random.default_rng(0).normal(size=(30, 60)))
    study.iloc[[4, 9]] *= 8
    study.to_csv(path := tmp_path / "outliers.csv")
    visit(page, f"{server.url}/analyse?study_view=samples")
    drop(page, [path])
    first = page.get_by_role("button", name="Leave out").first
    first.click()
    page.get_by_text("29 independent samples").wait_for()
    settle(page)
    first.hover()  # the next sample's, where the second half of a slow double click lands
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    settle(page)
    assert "29 independent samples" in page.locator(".st-key-understood").inner_text()
    first.click()
    page.get_by_text("28 independent samples").wait_for()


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
