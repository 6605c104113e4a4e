"""Scenes, experiments and sweeps borrow settings, and give them back."""

import json

from tests.pages import click, open_page, press_mark, rerun, words


def address(app):
    drawn = (element.proto for element in app.get("bidi_component"))
    return [json.loads(e.json)["query"] for e in drawn if e.component_name == "mcd_address"][-1]


def go_to(app, page):
    return rerun(app.switch_page(f"pages/{page}.py"))


def test_a_bare_address_opens_a_scene_and_then_spells_it_out():
    app = open_page("compare")
    assert address(app) == "p=40"
    (reason,) = set(words(app).splitlines()) - set(words(open_page("compare", p=40)).splitlines())
    assert "opens on 40 variables, not 30" in reason
    assert address(go_to(app, "home")) == ""


def test_a_link_with_settings_gets_no_scene_even_on_coming_back():
    app = open_page("admm", M=7)
    assert address(app) == "M=7"
    assert address(go_to(go_to(app, "orders"), "admm")) == "M=7"


def test_a_visitor_who_leaves_the_scene_gets_a_link_that_does_not_reopen_it():
    app = click(open_page("admm"), "Back to the paper's ν")
    assert address(app) == "seed=0"
    assert address(go_to(go_to(app, "home"), "admm")) == "seed=0"


def test_a_scene_opens_on_the_way_through_but_leaves_chosen_data_alone():
    assert address(go_to(open_page("home", model="hub"), "compare")) == "model=hub"
    assert address(go_to(open_page("home", model="hub"), "admm")) == "model=hub&nu=0.5"


def test_what_the_visitor_changes_in_a_scene_stays():
    app = open_page("compare")
    variables = next(each for each in app.number_input if each.label.startswith("Variables"))
    assert address(go_to(rerun(variables.set_value(9)), "home")) == "p=9"


def test_the_seed_of_simulated_samples_stays_behind_when_genes_swaps_them_for_real_ones():
    app = go_to(open_page("cholesky", seed=5, M=2), "genes")
    assert address(app) == "M=2"
    assert "open on seed 0" in words(app)
    assert "seed=5" in address(go_to(app, "cholesky"))
    seed = next(each for each in go_to(app, "genes").number_input if each.label == "Seed")
    assert "seed=6" in address(go_to(go_to(rerun(seed.set_value(6)), "cholesky"), "genes"))
    assert "seed=5" in address(go_to(open_page("cholesky", seed=5, p=4), "genes"))
    assert "seed=5" in address(open_page("genes", seed=5, M=2))


def test_an_experiment_ends_with_its_page():
    app = rerun(open_page("home", p=12).button(key="try-home-2").click())
    assert "model=3" in address(app)
    assert address(go_to(app, "bic")) == "p=12"
    assert address(go_to(open_page("home", experiment="home-2", model=3), "bic")) == ""


def test_a_penalty_tried_on_the_bic_page_stays_there():
    app = press_mark(open_page("bic"), "Least error")
    assert "lambda=" in address(app)
    assert address(go_to(app, "home")) == ""
