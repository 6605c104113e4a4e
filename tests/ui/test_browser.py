"""The main journeys, in Chromium."""

import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

import mcd
from mcd.ui.shell import PAGES
from tests.browser import accessibility_faults, navigate, serve, settle, visit

expect.set_options(timeout=60_000)
PROBLEMS = "[data-testid=stException], [data-testid=stAlertContentError], .katex-error"
LAPTOP, PHONE = {"width": 1366, "height": 900}, {"width": 390, "height": 800}
CHARTS = ".chart .main-svg, .tile canvas, .deck .sketch"


def address(server, page):
    return f"{server.url}/{'' if page == 'home' else page}"


def press(page, name):
    page.get_by_role("button", name=name).first.click()
    settle(page)


def heatmap_sum(page, key):
    """Add up the entries that a heatmap is drawn from."""
    return page.locator(f"[data-key={key}]").evaluate(
        """({ entry, shown: { names } }) =>
        names.flatMap((_, i) => names.map((_, j) => entry(i, j))).reduce((a, b) => a + b)"""
    )


def test_every_page_opens_by_its_address_on_a_fresh_server_and_fits_a_phone(page):
    requests, script_errors, faults = [], [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: script_errors.append(error))
    with serve() as fresh:
        # Backwards, because Streamlit skips app.py when the first visit is not to the front page.
        for name in reversed(PAGES):
            page.set_viewport_size(LAPTOP)
            visit(page, address(fresh, name))
            assert page.locator(PROBLEMS).count() == 0, name
            assert page.locator(CHARTS).count() > 0, name
            for step in PAGES.keys() - {"samples"}:
                link = page.get_by_test_id("stHeader").get_by_role("link", name=PAGES[step].title)
                expect(link).to_be_in_viewport(ratio=1)
            if found := accessibility_faults(page, "[data-testid=stMain]"):
                faults.append(f"{name}: {found}")
            page.set_viewport_size(PHONE)
            settle(page)
            if page.get_by_test_id("stMain").evaluate("e => e.scrollWidth - e.clientWidth") > 1:
                faults.append(f"{name} overflows a phone")
    assert not faults, "\n".join(faults)
    assert not script_errors
    assert [url for url in requests if not url.startswith((fresh.url, "data:", "blob:"))] == []


@pytest.mark.parametrize("link", ["", "?example=pbmc&source=example&M=10"])
@pytest.mark.parametrize(
    ("name", "parts"),
    [
        (
            "home",
            [".st-key-model-on-home, .st-key-example-on-home", "[data-key=estimate]", ".player"],
        ),
        ("orders", ["button:has-text('Shuffle once')", ".sketch", "[data-key=earlier-1]"]),
        ("admm", [".player", "[data-key=sigma]", "[data-key=residuals]"]),
        ("bic", [".player", "[data-key=bic]", "[data-key=estimate]"]),
        ("compare", [".stMultiSelect", "[data-key=hard_threshold]", "[data-key=banding]"]),
    ],
)
def test_what_people_come_for_is_whole_on_a_laptops_first_screen(server, page, name, parts, link):
    page.set_viewport_size({"width": 1366, "height": 768})
    visit(page, address(server, name) + link)
    for part in parts:
        expect(page.locator(part).first).to_be_in_viewport(ratio=1, timeout=2000)


def test_a_phones_menu_closes_on_the_chosen_page(server, page):
    page.set_viewport_size(PHONE)
    visit(page, server.url)
    page.get_by_test_id("stExpandSidebarButton").click()
    (step := page.get_by_test_id("stSidebar").get_by_role("link", name="Recap")).click()
    expect(page.locator("h1")).to_contain_text("average over orders")
    expect(step).not_to_be_in_viewport()


def test_from_a_model_to_the_comparison_and_its_download(server, page):
    visit(page, address(server, "data"))
    page.get_by_role("combobox", name="Model").click()
    page.get_by_role("option", name="Hubs").click()
    settle(page)
    navigate(page, "Compare")
    expect(page.get_by_text("Hubs · 50 samples · 30 variables")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download this covariance").click()
    table = pd.read_csv(download.value.path(), index_col=0)
    values = mcd.draw_sample("hub", 50, 30).values
    assert table.columns.tolist() == table.index.tolist() == values.columns.tolist()
    expected = mcd.OrderAveragedCovariance(penalty="bic", random_state=0).fit(values).covariance_
    np.testing.assert_allclose(table, expected, atol=1e-12)


def test_a_link_restores_the_view(server, page):
    visit(page, server.url)
    press(page, "Draw new data")
    navigate(page, "ADMM")
    page.get_by_role("slider", name="Penalty λ").press("ArrowLeft")
    page.wait_for_url(re.compile("lambda="))
    settle(page)
    press(page, "Step")
    page.wait_for_url(re.compile("iteration=2"))
    settle(page)
    link, seen = urlsplit(page.url), page.get_by_test_id("stMain").inner_text()
    picture = heatmap_sum(page, "sigma")
    assert link.path == "/admm"
    assert parse_qs(link.query).keys() == {"seed", "lambda", "iteration", "half"}
    page.reload()  # a new session, which knows only the address
    settle(page)
    assert page.get_by_test_id("stMain").inner_text() == seen
    assert heatmap_sum(page, "sigma") == pytest.approx(picture)
    expect(page.locator(".player output")).to_contain_text("Iteration 2 of")


def test_admm_plays_to_the_end_and_resets(server, page):
    visit(page, f"{server.url}/admm?nu=0.35")
    caption, first_gap = page.locator(".player output"), heatmap_sum(page, "gap")
    plot, lengths = page.locator(".js-plotly-plot"), "c => c.data.map(trace => trace.y.length)"
    whole, drawn, *_ = plot.evaluate(lengths)
    assert drawn == 1 < whole
    page.get_by_role("button", name="Play").click()
    expect(caption).to_have_text(re.compile(r"Iteration (\d+) of \1 · Σ"))
    page.wait_for_url(re.compile("iteration="))
    settle(page)
    assert plot.evaluate(lengths)[:2] == [whole, whole]
    assert abs(heatmap_sum(page, "gap")) < abs(first_gap) / 50
    page.get_by_role("button", name="Reset", exact=True).click()
    expect(caption).to_have_text(re.compile(r"Iteration 1 of \d+ · Φ"))


def y_range(page):
    return page.locator("dialog .js-plotly-plot").evaluate("c => c._fullLayout.yaxis.range")


def enlarge(page, title):
    page.get_by_role("button", name=f"Zoom or save: {title}").click()
    settle(page)
    return page.locator("dialog .chart")


def test_a_chart_redrawn_on_new_axes_drops_its_zoom_and_resets_to_those_axes(server, page):
    visit(page, f"{server.url}/orders?shuffles=5")
    chart = page.locator("[data-key=errors] .chart")

    def heights():
        settle(page)
        return chart.evaluate("chart => chart.firstElementChild._fullLayout.yaxis.range")

    first = heights()
    chart.press("+")
    page.get_by_text("Lasso", exact=True).click()
    second = heights()
    assert second[0] < 0
    assert second != first
    chart.press("+")
    assert heights()[0] > 0
    chart.hover()
    chart.locator("[data-title='Reset axes']").click()
    assert heights() == second


def test_the_page_on_tests_leads_to_the_workbench_at_its_full_width(server, page):
    visit(page, f"{server.url}/discoveries?repeat=2&repeat_n=25")
    page.get_by_role("link", name="your own expression table").click()
    expect(page.locator("h1")).to_contain_text("modules")
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    assert page.get_by_test_id("stToast").count() == 0


def test_a_page_that_stopped_to_ask_gets_its_end(server, page):
    visit(page, f"{server.url}/admm?p=101&M=1&tau=0.5")
    exercises = page.get_by_role("heading", name="Predict, then try")
    expect(exercises).not_to_be_attached()
    press(page, "Iterate")
    expect(exercises).to_be_attached()


def test_an_experiment_shows_its_question_its_answer_and_its_figure_at_once(server, page):
    page.set_viewport_size({"width": 1280, "height": 720})
    visit(page, address(server, "orders"))
    page.locator(".st-key-try-orders-2 button").click()
    outcome, figure = page.locator(".st-key-outcome"), page.locator("[data-key=errors] .chart")
    expect(outcome).to_contain_text(re.compile("Average 100 orders.*Over two thirds", re.DOTALL))
    for part in (outcome, figure):
        expect(part).to_be_in_viewport(ratio=1)
    box = figure.bounding_box()
    assert box["y"] + box["height"] <= outcome.bounding_box()["y"]


def test_scrubbing_needs_no_server_and_figures_follow_the_window_and_the_theme(server, page):
    visit(page, address(server, "bic"))
    before, process = heatmap_sum(page, "estimate"), psutil.Process(server.pid)
    process.suspend()  # the connection stays open, and nothing answers
    try:
        page.locator(".player input").press("End")
        expect(page.locator(".player output")).to_contain_text("· 0 non-zero pairs")
        page.wait_for_timeout(300)
        assert heatmap_sum(page, "estimate") < 0.9 * before
    finally:
        process.resume()
    page.wait_for_url(re.compile("lambda="))
    settle(page)
    assert heatmap_sum(page, "estimate") < 0.9 * before
    press(page, "BIC minimum")
    assert heatmap_sum(page, "estimate") == pytest.approx(before)

    plot = page.locator("[data-key=bic] .js-plotly-plot")
    width, ink = plot.evaluate("c => [c._fullLayout.width, c._fullLayout.font.color]")
    page.set_viewport_size({"width": 1100, "height": 900})
    page.emulate_media(color_scheme="dark")
    settle(page)
    assert 100 < plot.evaluate("c => c._fullLayout.width") < width
    assert plot.evaluate("c => c._fullLayout.font.color") != ink


def test_a_heatmap_zooms_by_mouse_and_by_keyboard_and_saves_with_its_title_and_key(server, page):
    visit(page, f"{server.url}/?p=12")
    figure = enlarge(page, "Sample covariance S")
    for key, rows in (("+", [8.5, 2.5]), ("ArrowUp", [7, 1]), ("Escape", [11.5, -0.5])):
        figure.press(key)
        assert y_range(page) == pytest.approx(rows)
    box = figure.bounding_box()
    page.mouse.move(box["x"] + 240, box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"] + 200, steps=5)
    page.mouse.up()
    settle(page)
    assert y_range(page)[0] < 8
    page.mouse.dblclick(box["x"] + 300, box["y"] + 100, delay=50)
    settle(page)
    assert y_range(page) == pytest.approx([11.5, -0.5])

    figure.hover()
    toolbar = figure.locator(".modebar").bounding_box()
    assert toolbar["y"] + toolbar["height"] <= figure.bounding_box()["y"] + 1
    with page.expect_download() as download:
        figure.get_by_label("Save as SVG").click()
    saved = download.value.path().read_text(encoding="utf-8")
    assert "Sample covariance S" in saved
    assert "colorbar" in saved


def test_the_penalty_the_sidebar_and_the_address_follow_each_other(server, page):
    visit(page, server.url)
    drag_and_read = """slider => {
        slider.value = 49;
        slider.dispatchEvent(new Event("input"));
        return ["[data-key=estimate] small", "h1"].map(s => document.querySelector(s).textContent);
    }"""
    slider = page.get_by_role("slider", name="Penalty λ")
    caption, heading = slider.evaluate(drag_and_read)  # before the server has heard of it
    assert caption.startswith("0 non-zero pairs")
    assert "the sample covariance is nearer" in heading
    page.wait_for_url(re.compile("lambda="))
    expect(page.locator("h1")).to_contain_text("the sample covariance is nearer")
    press(page, "Choose λ by BIC")
    expect(page).not_to_have_url(re.compile("lambda="))
    expect(page.locator("h1")).to_contain_text("finds the structure")

    seed = page.get_by_role("spinbutton", name="Seed")
    seed.fill("7")
    seed.press("Enter")
    page.wait_for_url(re.compile("seed=7"))
    press(page, "Draw new data")
    expect(seed).to_have_value("8")
    press(page, "Undo the shrinkage")
    data = mcd.draw_sample(1, 50, 30, seed=8)
    refitted = mcd.OrderAveragedCovariance(refit=True, random_state=8).fit(data.values).covariance_
    assert heatmap_sum(page, "estimate") == pytest.approx(refitted.sum(), rel=1e-3)
    page.get_by_text("Beyond the paper (ours)").click()
    expect(page.get_by_label("Refit", exact=True)).to_be_checked()
    expect(page.get_by_role("heading", name="Predict, then try")).to_be_attached()


def test_figures_below_the_window_follow_a_change(server, page):
    page.set_viewport_size({"width": 1366, "height": 600})
    visit(page, address(server, "orders"))
    press(page, "Shuffle once")
    plot = page.locator("[data-key=errors] .js-plotly-plot")
    expect(plot).not_to_be_in_viewport()
    assert plot.evaluate("c => c._fullData[0].y.length") == 21
