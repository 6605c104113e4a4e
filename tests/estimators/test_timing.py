"""The time estimate on clocks of known behaviour. Nothing here is really timed."""

from types import SimpleNamespace

import pytest

import mcd
from mcd.estimators import fitting


@pytest.mark.parametrize(
    ("platform", "elapsed", "own", "expected"),
    [
        ("linux", 0.9, 0.004, 0.004),  # others had the processor
        ("win32", 0.004, 0.0, 0.004),  # the thread's clock did not tick
        ("win32", 0.004, 1 / 64, 0.004),  # it just happened to
        ("win32", 0.9, 0.0, 1 / 64),
    ],
)
def test_neither_a_coarse_clock_nor_a_busy_machine_misleads_it(
    platform, elapsed, own, expected, monkeypatch
):
    clocks = {"perf_counter": iter([0, elapsed]).__next__, "thread_time": iter([0, own]).__next__}
    monkeypatch.setattr(fitting, "time", SimpleNamespace(**clocks))
    monkeypatch.setattr(fitting, "sys", SimpleNamespace(platform=platform))
    X = mcd.draw_sample(1, 20, 5).values.to_numpy()
    assert fitting.seconds_per_order(X) == pytest.approx(expected)
