"""A run that advances in turns."""

import threading

from mcd.studies.simulation import store
from mcd.studies.simulation.design import Design, Outcome, run_tasks

DESIGN = Design(("1",), (20,), (5,), ("sample", "banding"), replicates=3)


def test_turns_add_up_to_the_whole_run():
    fits = {}
    for turn in range(1, 7):
        store.advance(DESIGN, fits, 0)
        assert len(fits) == turn
    whole = run_tasks(DESIGN.tasks(), DESIGN)
    assert {task: fit.F for task, fit in fits.items()} == {task: fit.F for task, fit in whole}


def test_runs_take_turns(monkeypatch):
    inside, release = threading.Event(), threading.Event()

    def slow_fit(*_):
        inside.set()
        release.wait(30)
        return Outcome()

    monkeypatch.setattr(store, "run_task", slow_fit)
    first, second = {}, {}
    thread = threading.Thread(target=store.advance, args=(DESIGN, first, 0))
    thread.start()
    inside.wait(30)
    store.advance(DESIGN, second, 0.01)
    release.set()
    thread.join()
    assert (len(first), len(second)) == (1, 0)
    store.advance(DESIGN, second, 60)
    assert len(second) == DESIGN.size
