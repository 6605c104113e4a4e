import os

import pytest

from tests.browser import chromium, find_chromium, serve


def pytest_collection_modifyitems(items):
    for item in items:
        if {"server", "browser", "client"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def server():
    with serve() as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Chromium is not installed; set CHROMIUM to its path")
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    """A new visitor's tab."""
    context = browser.new_context(viewport={"width": 1366, "height": 900})
    yield context.new_page()
    context.close()
