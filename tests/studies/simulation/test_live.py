"""A run that advances in turns."""

import threading
from dataclasses import replace

import pandas as pd

from mcd.studies.simulation import store
from mcd.studies.simulation.design import Design, Outcome, run_tasks
from mcd.studies.simulation.tables import Results

DESIGN = Design(("1",), (20,), (5,), ("sample", "banding"), replicates=3)


def test_turns_add_up_to_the_whole_run():
    run = store.LiveRun(DESIGN, going=True)
    for turn in range(1, 7):
        run.take_turn(0)
        assert len(run.outcomes) == turn
    assert run.finished
    whole = Results.collect(DESIGN, dict(run_tasks(DESIGN.tasks(), DESIGN)))
    pd.testing.assert_frame_equal(run.results().summary, whole.summary, check_exact=True)


def test_only_fits_that_would_be_repeated_are_reused():
    run = store.LiveRun(DESIGN, going=True)
    run.take_turn(60)
    assert len(run.reusable_for(replace(DESIGN, methods=("banding", "poet"), replicates=2))) == 2
    assert not run.reusable_for(replace(DESIGN, seed=1))
    assert not run.reusable_for(replace(DESIGN, as_published=True))


def test_runs_take_turns_and_a_stop_ends_the_turn(monkeypatch):
    inside, release = threading.Event(), threading.Event()

    def slow_fit(*_):
        inside.set()
        release.wait(30)
        return Outcome()

    monkeypatch.setattr(store, "run_task", slow_fit)
    first, second = (store.LiveRun(DESIGN, going=True) for _ in range(2))
    thread = threading.Thread(target=first.take_turn, args=(60,))
    thread.start()
    inside.wait(30)
    second.take_turn(0.01)
    first.going = False
    release.set()
    thread.join()
    assert (len(first.outcomes), len(second.outcomes)) == (1, 0)
    second.take_turn(60)
    assert second.finished
