"""/simulation, without a browser: here each rerun gives a run one turn."""

import pandas as pd
import pytest

from mcd.cli import main
from mcd.studies.simulation.store import LiveRun, shipped_results
from tests.pages import blocks, click, figures, open_page, rerun, words

QUICK = {
    "sim_methods": "sample,banding,order_averaged",
    "sim_p": 5,
    "sim_M": 2,
    "sim_replicates": 2,
}


@pytest.fixture
def one_fit_a_turn(monkeypatch):
    take_turn = LiveRun.take_turn
    monkeypatch.setattr(LiveRun, "take_turn", lambda run, seconds: take_turn(run, 0))


def run_of(app):
    return app.session_state["simulation_run"]


def finish(app):
    while run_of(app).going:
        rerun(app)
    return app


def start_button(app):
    return app.button(key="simulation-start")


def test_opens_on_the_shipped_run_with_its_command():
    app, paper = open_page("simulation", sim_model=3, sim_table_p=100), shipped_results("paper")
    line = paper.summary.query("model == '3' and p == 100").iloc[-1]
    (table,) = blocks(app, "table")
    row = dict(zip(table["columns"], table["rows"][-1], strict=True))
    assert f"{line['F']:.2f}" in row["F"]
    assert "7.06" in row["F paper"]
    assert "XMZ is 5" in words(app)
    assert "**XMZ** in the paper equals S" in words(app)
    assert f"`{paper.design.command()}`" in words(app)
    assert len(figures(app)) == 3


def test_presentation_mode_keeps_the_result_and_drops_the_prose():
    app = open_page("simulation", sim_model=5, sim_table_p=50, present=1)
    assert "F is within" in words(app)
    assert "draws fresh samples" not in words(app)


def test_a_link_restores_the_controls_and_starts_nothing():
    app = rerun(open_page("simulation", **QUICK, sim_n=25))
    assert "6 fits to do" in words(app)
    assert "simulation_run" not in app.session_state


def test_sizes_are_bounded():
    app = open_page("simulation", sim_p=5000, sim_replicates=10**9, sim_M=10**6)
    assert "100 fits to do" in words(app)


def test_an_empty_choice_is_explained():
    app = open_page("simulation")
    rerun(next(box for box in app.multiselect if box.label == "Methods").set_value([]))
    assert "at least one method" in words(app)
    assert start_button(app).disabled


@pytest.mark.usefixtures("one_fit_a_turn")
def test_stop_and_continue_end_with_the_numbers_of_the_command_shown(tmp_path):
    app = click(rerun(click(open_page("simulation", **QUICK, sim_seed=9), "Run")), "Stop")
    assert len(run_of(rerun(app)).outcomes) == 2
    assert len(blocks(app, "table")[1]["rows"]) == 2
    finish(click(app, "Continue"))
    assert start_button(app).disabled
    command = next(code.value for code in app.code if "--seed 9" in code.value)
    assert main([*command.split()[1:], "--out", str(tmp_path)]) == 0
    expected = pd.read_csv(tmp_path / "summary.csv")["F"]
    pd.testing.assert_series_equal(run_of(app).results().summary["F"], expected, rtol=1e-7)


def test_more_replicates_keep_the_finished_ones():
    app = finish(click(open_page("simulation", **QUICK), "Run"))
    rerun(next(box for box in app.number_input if box.label == "Replicates").set_value(3))
    assert "3 fits to do" in words(app)
    assert "earlier settings" in words(app)
    assert len(run_of(finish(click(app, "Continue"))).outcomes) == 9
