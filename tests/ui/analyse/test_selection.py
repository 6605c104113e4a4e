"""One selection for every view, gene sets, and an upload that outlives its tab."""

import numpy as np
import pytest

from mcd.ui.framework import cache, upload_store
from tests.analysis import tables
from tests.browser import navigate, settle, visit
from tests.pages import click, figures, open_page, rerun, words
from tests.ui.analyse.test_recommended import go, pick
from tests.ui.analyse.test_upload import analysed, choose, upload_in_browser, uploaded

DATA = tables.rewired_classes(np.random.default_rng(0), (60, 60), r=0.8, p=30)
VALUES = DATA.values - DATA.values.groupby(DATA.classes).transform("mean")
TSV = VALUES.round(3).assign(condition=DATA.classes).to_csv(sep="\t", index_label="sample")
SHARED = {f"g{k}" for k in range(20, 30)}


def named(app, view):
    """Return the genes that a view shows."""
    app = pick(app, "View", view)
    if view in ("pairs", "differences"):
        return set(app.dataframe[0].value.iloc[:, :2].to_numpy().ravel())
    first = figures(app)[0]["data"]
    return set(first[-1]["text"] if view == "network" else first[0]["y"])


def search(app, *typed):
    box = next(box for box in app.multiselect if box.label == "Find genes")
    box.options.extend(typed)  # as a browser does for what is typed
    return rerun(box.set_value(list(typed)))


@pytest.mark.slow
def test_every_view_follows_a_module_and_then_a_gene():
    app = choose(go(uploaded(TSV), "genes"), "Module", 2)
    for view in ("modules", "heatmap", "network", "pairs"):
        assert named(app, view) == SHARED
        assert figures(app)[-1]["layout"]["xaxis"]["title"]["text"] in SHARED
    app = search(app, "G3")
    for view in ("modules", "heatmap", "network", "pairs", "differences"):
        assert {"g3", "g4"} <= named(app, view)
        assert len(named(app, view) & SHARED) < 3
    assert named(click(app, "Clear"), "modules") >= SHARED


def test_a_search_says_what_it_missed_and_answers_for_a_gene_left_out():
    app = open_page("genes", analysis="recommended", example_count=20)
    app = search(app, "v700, nothing")
    assert "No gene matches 'nothing'" in app.warning[0].value
    assert "V700 correlates most with V" in words(app)
    assert analysed(click(app, "Add to the analysis")).names[-1] == "V700"
    assert "others, V700 correlates most with V" in words(app)


def test_gene_sets_are_tested_and_a_damaged_file_changes_nothing():
    def send(app, content):
        return rerun(app.file_uploader[-1].set_value(("sets.gmt", content, "text/plain")))

    app = send(go(uploaded(TSV), "genes"), ("*shared*\tna\t" + "\t".join(SHARED)).encode())
    assert app.dataframe[-1].value["Gene set"].tolist() == ["*shared*"]
    app = send(app, b"no tabs here")
    assert "Line 1 of sets.gmt" in app.error[0].value
    assert app.dataframe[-1].value["Gene set"].tolist() == ["*shared*"]


@pytest.mark.parametrize("view", ["modules", "heatmap", "network", "pairs", "differences"])
@pytest.mark.parametrize("link", [{"p": 2, "n": 5}, {"model": "blocks", "genes_module": 99}])
@pytest.mark.slow
def test_every_view_copes_with_little_to_show(view, link):
    app = open_page("genes", analysis="recommended", genes_view=view, **link)
    assert not app.error
    assert any(each.label.startswith("Take it away") for each in app.expander)


def test_wide_data_get_modules_and_the_papers_pages_a_part_of_them():
    X = tables.planted_modules(np.random.default_rng(0), 50, (60, 40), 600)[0]
    app = choose(uploaded(tables.frame(X).round(2).to_csv(sep="\t")), "Variables to keep", "all")
    assert "of the 600 variables" in words(go(app, "genes"))
    assert "Kept the 100 most variable of 600" in words(go(app, "bic"))


def test_forgetting_leaves_nothing_in_memory():
    cache._results.clear()
    app = go(uploaded(TSV.replace("g1\t", "secret\t")), "genes")
    key = app.session_state["upload_key"]
    assert upload_store._entries[key].size > 1000
    click(app, "Forget my upload")
    assert upload_store._entries[key].content is None
    assert not any("secret" in repr(result) for result in cache._results.values())


def test_what_is_kept_expires():
    key = uploaded(TSV).session_state["upload_key"]
    upload_store._entries.expire(upload_store._entries.timer() + 3600 * upload_store.HOURS_KEPT + 1)
    assert key not in upload_store._entries


def click_at(page, element, across=0.5, down=0.5):
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    place = (box["x"] + across * box["width"], box["y"] + down * box["height"])
    page.mouse.move(*place)
    page.wait_for_timeout(300)
    page.mouse.click(*place)
    settle(page)


def test_clicks_in_the_pictures_select(server, page):
    visit(page, f"{server.url}/genes?analysis=recommended&model=blocks&n=100&p=15")
    click_at(page, page.locator(".barlayer .point").first)
    assert "genes_module=1" in page.url
    click_at(page, page.locator(".heatmaplayer image").first, down=0.1)
    gene = page.locator(".ytick text", has_text="◄").text_content().strip("◄ ")
    assert f"%22{gene}%22" in page.url
    page.get_by_role("radio", name="Heatmap").click()
    settle(page)
    click_at(page, page.locator(".heatmaplayer image").first, down=0.05)
    assert "genes_pair=" in page.url
    page.get_by_role("button", name="Clear", exact=True).click()
    page.get_by_role("radio", name="Network").click()
    settle(page)
    network = page.locator(".st-key-scrolling-network .scatterlayer .trace").last
    gene = network.locator(".textpoint").first.text_content()
    click_at(page, network.locator(".point").first)
    assert f"genes_find=%5B%22{gene}%22%5D" in page.url


def test_an_upload_outlives_a_reload_in_its_own_browser_only(server, browser, page):
    upload_in_browser(page, server.url, TSV, "mine.tsv")
    page.get_by_text("Centre within class").click()
    navigate(page, "Samples")
    page.reload()
    settle(page)
    kept = "mine.tsv · 120 samples · 30 variables · centred within class"
    assert page.get_by_text(kept).is_visible()
    [cookie] = [each for each in page.context.cookies() if each["name"].startswith("mcd")]
    assert len(cookie["value"]) > 40
    assert cookie["value"] not in page.url

    stranger = browser.new_page()
    visit(stranger, page.url)
    assert "mine.tsv" not in stranger.content()
    stranger.close()

    second = page.context.new_page()
    visit(second, f"{server.url}/samples")
    assert second.get_by_text(kept).is_visible()
    second.get_by_role("button", name="Forget my upload").first.click()
    settle(second)
    navigate(page, "Data")
    for tab in (page, second):
        assert not tab.get_by_text("mine.tsv").count()
        tab.reload()
        settle(tab)
        assert not tab.get_by_text("mine.tsv").count()
