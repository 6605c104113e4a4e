"""/simulation, without a browser: here each click gives a run one turn."""

import pandas as pd
import pytest

from mcd.cli import main
from mcd.studies.simulation import store
from mcd.studies.simulation.store import shipped_results
from tests.pages import blocks, click, figures, open_page, rerun, words

QUICK = {
    "sim_methods": "sample,banding,order_averaged",
    "sim_p": 5,
    "sim_M": 2,
    "sim_replicates": 2,
}


@pytest.fixture
def turn(monkeypatch):
    """Gives a function that sets the length of a turn."""
    advance = store.advance

    def lasting(seconds):
        monkeypatch.setattr(
            store, "advance", lambda design, fits, _: advance(design, fits, seconds)
        )

    lasting(600)
    return lasting


def set_number(app, label, value):
    return rerun(next(box for box in app.number_input if box.label == label).set_value(value))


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
    assert len(blocks(app, "table")) == 1


def test_sizes_are_bounded():
    app = open_page("simulation", sim_p=5000, sim_replicates=10**9, sim_M=10**6)
    assert "100 fits to do" in words(app)


def test_an_empty_choice_is_explained():
    app = open_page("simulation")
    rerun(next(box for box in app.multiselect if box.label == "Methods").set_value([]))
    assert "at least one method" in words(app)
    assert "Run" not in [button.label for button in app.button]


def test_stop_and_continue_end_with_the_numbers_of_the_command_shown(turn, tmp_path):
    turn(0)
    app = click(click(open_page("simulation", **QUICK, sim_seed=9), "Run"), "Stop")
    assert "5 fits to do" in words(rerun(app))
    assert len(blocks(app, "table")[1]["rows"]) == 1
    turn(600)
    click(app, "Continue")
    assert app.button(key="simulation-start").disabled
    command = next(code.value for code in app.code if "--seed 9" in code.value)
    assert main([*command.split()[1:], "--out", str(tmp_path)]) == 0
    table, expected = blocks(app, "table")[1], pd.read_csv(tmp_path / "summary.csv")["F"]
    for row, mean in zip(table["rows"], expected, strict=True):
        assert f"{mean:.2f}" in row[table["columns"].index("F")]


@pytest.mark.usefixtures("turn")
def test_finished_fits_are_kept_and_serve_only_their_own_seed():
    app = click(open_page("simulation", **QUICK), "Run")
    assert "3 fits to do" in words(set_number(app, "Replicates", 3))
    assert "9 fits to do" in words(set_number(app, "Seed", 1))
    assert "3 fits to do" in words(set_number(app, "Seed", 0))
