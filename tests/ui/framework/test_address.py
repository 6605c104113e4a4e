"""The address is the state of a lesson, and a setting stays on its page or shows where it acts."""

import json
import re
from urllib.parse import parse_qsl

import pytest
from playwright.sync_api import expect

from tests.browser import navigate, serve, settle, visit
from tests.pages import click, figures, open_page, player_captions, press_mark, rerun, words


def address(app):
    drawn = (element.proto for element in app.get("bidi_component"))
    return [json.loads(e.json)["query"] for e in drawn if e.component_name == "mcd_address"][-1]


def go_to(app, page):
    return rerun(app.switch_page(f"pages/{page}.py"))


def test_an_experiment_and_the_way_back_are_in_the_address():
    app = rerun(open_page("admm", model="hub", p=9).button(key="try-admm-1").click())
    reloaded = open_page("admm", **dict(parse_qsl(address(app))))
    assert "Model 1" in words(reloaded)
    assert reloaded.success[0].value == app.success[0].value
    assert address(click(reloaded, "Back to my settings")) == "model=hub&p=9"


def test_an_answer_outlasts_a_change_and_says_when_it_is_of_other_settings():
    app = rerun(open_page("cholesky").button(key="try-cholesky-2").click())
    answer = app.success[0].value
    assert rerun(app.slider[0].set_value(3)).success[0].value == answer
    assert "before your changes" in click(app, "Shuffle the order").success[0].value
    assert click(app, "Set it up again").success[0].value == answer


def test_an_experiment_ends_with_its_page():
    app = rerun(open_page("home", p=12).button(key="try-home-2").click())
    assert "model=3" in address(app)
    assert address(go_to(app, "bic")) == "p=12"


@pytest.mark.parametrize("page", ["home", "bic"])
def test_a_penalty_reached_by_dragging_stays_on_its_page(page):
    app = open_page(page, p=8, **{"lambda": 0})
    assert "lambda=" in address(app)
    assert address(go_to(app, "compare")) == "p=8"


def test_a_penalty_that_was_set_elsewhere_outlasts_a_sweep():
    app = press_mark(go_to(open_page("admm", p=8, **{"lambda": 0.2}), "bic"), "Least error")
    assert address(go_to(app, "admm")) == "p=8&lambda=0.2"


def test_a_mark_of_the_sweep_goes_into_the_address():
    assert "lambda=" in address(press_mark(open_page("bic"), "Least error"))


@pytest.mark.parametrize("page", ["home", "admm", "bic", "compare", "genes", "recap"])
def test_settings_that_change_a_result_are_shown_with_a_reset(page):
    app = open_page(page, p=8, M=5, refit=1, **{"lambda": 9})
    assert "Changed: 5 orders, our refit, λ set by hand." in words(app)
    assert address(app := click(app, "Reset these")) == "p=8"
    assert figures(app) == figures(open_page(page, p=8))


def test_a_page_neither_offers_nor_mentions_settings_that_it_does_not_use():
    app = open_page("orders", M=5, refit=1)
    assert "Changed" not in words(app)
    assert not app.sidebar.slider


def test_new_data_on_a_page_with_its_own_samples_leave_the_other_pages_alone():
    app = open_page("inverse", inverse_n=50)
    first = figures(app)
    assert figures(click(app, "Draw new data")) != first
    assert figures(go_to(app, "orders")) == figures(open_page("orders"))


def test_a_class_with_many_seeds_shares_the_fit_of_the_first_genes():
    usual = figures(open_page("genes", M=2, pbmc_count=12))
    assert figures(open_page("genes", M=2, pbmc_count=12, seed=5)) == usual
    assert figures(open_page("genes", M=2, pbmc_count=12, genes_seed=5)) != usual


def test_a_whole_number_needs_no_decimal_point():
    assert player_captions(open_page("admm", tau=1)) == player_captions(open_page("admm", tau=1.0))
    assert player_captions(open_page("admm", tau=1)) != player_captions(open_page("admm"))


def choose_model(page, name):
    page.get_by_role("combobox", name="Model").click()
    page.get_by_role("option", name=name).click()
    settle(page)


def test_back_and_forward_give_the_views_that_their_addresses_hold(server, page):
    visit(page, f"{server.url}/bic?p=9&lambda=0")
    navigate(page, "Orders")
    choose_model(page, "Hubs")
    page.go_back()
    expect(page.get_by_text("Model 1: banded · 50 samples · 9 variables")).to_be_visible()
    expect(page.locator(".player output")).to_contain_text("λ = 0 ")
    settle(page)
    assert page.url.endswith("/bic?p=9&lambda=0")
    page.go_forward()
    expect(page.get_by_text("Hubs · 50 samples · 9 variables")).to_be_visible()
    settle(page)
    assert page.url.endswith("/orders?p=9&model=hub")


def test_a_restart_of_the_server_keeps_the_view_in_the_address(page):
    with serve() as first:
        visit(page, f"{first.url}/orders?p=9")
        choose_model(page, "Hubs")
    with serve(port=first.port):
        # A click in the old page is the first that the new server hears of it.
        expect(once := page.get_by_role("button", name="Shuffle once")).to_be_enabled()
        once.click()
        settle(page)
        expect(page.get_by_text("Hubs · 50 samples · 9 variables")).to_be_visible()
        expect(page).to_have_url(re.compile("p=9&model=hub"))


def test_an_experiment_lasts_through_a_step_and_a_reload(server, page):
    visit(page, f"{server.url}/admm?model=hub&p=9")
    page.locator(".st-key-try-admm-2 button").click()
    expect(outcome := page.locator(".st-key-outcome")).to_contain_text("Only the number of")
    page.get_by_role("button", name="Step", exact=True).click()
    page.wait_for_url(re.compile("iteration=2"))
    page.reload()
    settle(page)
    expect(outcome).to_contain_text("Only the number of")
    expect(outcome).not_to_contain_text("your changes")
    page.get_by_role("button", name="Back to my settings").click()
    expect(page.get_by_text("Hubs · 50 samples · 9 variables")).to_be_visible()


def test_back_from_the_lessons_returns_to_the_example_on_the_workbench(server, page):
    visit(page, link := f"{server.url}/analyse?source=example&example=srbct&M=2")
    page.get_by_role("button", name="Open in Learn").click()
    expect(page.get_by_text("from module")).to_be_visible()
    settle(page)
    page.go_back()
    expect(page.locator("h1")).to_contain_text(re.compile("SRBCT.* modules"))
    settle(page)
    assert page.url.startswith(link)
