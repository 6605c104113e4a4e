"""A run goes on by itself while it is watched, and only then."""

import io
import re
import time
from pathlib import Path

import pandas as pd
import psutil
from playwright.sync_api import expect

from tests.browser import navigate, settle, visit

LONG = "/simulation?sim_n=200&sim_p=100&sim_M=30&sim_replicates=200"


def status(page, state):
    return page.get_by_text(re.compile(rf"{state}: [\d,]+ of"))


def fits_done(page, state):
    return int(status(page, state).inner_text(timeout=60_000).split()[1].replace(",", ""))


def start_and_watch(page, label="Run", beyond=0):
    page.get_by_role("button", name=label, exact=True).click()
    deadline = time.monotonic() + 90
    while fits_done(page, "Running") <= beyond:
        assert time.monotonic() < deadline
        page.wait_for_timeout(200)


def falls_idle(server):
    process = psutil.Process(server.pid)
    return any(process.cpu_percent(interval=2.5) < 5 for _ in range(6))


def test_a_run_stops_downloads_continues_and_ends_when_its_page_is_left(server, page):
    visit(page, server.url + LONG)
    start_and_watch(page)
    page.get_by_role("button", name="Stop", exact=True).last.click()
    expect(status(page, "Stopped")).to_be_visible(timeout=60_000)
    settle(page)
    done = fits_done(page, "Stopped")
    with page.expect_download() as download:
        page.get_by_role("button", name="replicates.csv").last.click()
    assert len(pd.read_csv(io.BytesIO(Path(download.value.path()).read_bytes()))) == done > 0
    start_and_watch(page, "Continue", beyond=done + 1)

    navigate(page, "Data")
    expect(status(page, "Running")).to_have_count(0, timeout=60_000)
    settle(page)
    assert falls_idle(server)
    navigate(page, "Simulation")
    start_and_watch(page, "Continue", beyond=fits_done(page, "Stopped"))
    page.close()
    assert falls_idle(server)
