"""The figures that the reader can touch, checked against NumPy."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.linalg import hadamard
from sklearn.linear_model import Lasso

from tests.browser import settle, visit

CELLS = "td:not(.corner)"


def numbers(table):
    return [float(text.replace("−", "-")) for text in table.locator(CELLS).all_inner_texts()]


def cloud_covariance(page):
    labels = page.locator(".cloud .handle").evaluate_all("all => all.map(each => each.ariaLabel)")
    points = [re.findall(r"-?\d\.\d\d", label.replace("−", "-")) for label in labels]
    return np.cov(np.array(points, float).T, bias=True).ravel()


def centre_of(element):
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_matrix_follows_a_dragged_point_and_breaks_when_a_pair_is_zeroed(server, browser):
    with browser.new_context(has_touch=True, reduced_motion="reduce") as context:
        page = context.new_page()
        visit(page, server.url)
        sent = []
        devtools = context.new_cdp_session(page)
        devtools.send("Network.enable")
        devtools.on("Network.webSocketFrameSent", lambda frame: sent.append(frame))
        point, matrix = page.locator(".cloud .handle").last, page.locator(".cloud table")

        def by_mouse(x, y):
            page.mouse.move(x, y)
            page.mouse.down()
            page.mouse.move(x + 60, y + 60, steps=3)
            page.mouse.up()

        def by_keyboard(x, y):
            for _ in range(5):
                point.press("ArrowLeft")

        def by_finger(x, y):
            for kind, rise in (("touchStart", 0), ("touchMove", 40), ("touchMove", 90)):
                touch = {"type": kind, "touchPoints": [{"x": x, "y": y - rise}]}
                devtools.send("Input.dispatchTouchEvent", touch)
            devtools.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

        for move in (by_mouse, by_keyboard, by_finger):
            before = matrix.text_content()
            move(*centre_of(point))
            expect(matrix).not_to_have_text(before)
            page.wait_for_timeout(100)
            assert numbers(matrix) == pytest.approx(cloud_covariance(page), abs=0.02)
        assert not sent

        verdict = page.locator(".triangle output")
        for outcome in ("A covariance matrix", "No data can do this"):
            expect(verdict).to_contain_text(outcome)
            smallest = np.linalg.eigvalsh(
                np.reshape(numbers(page.locator(".triangle table")), (3, 3))
            )
            expect(verdict).to_contain_text(f"variance of {smallest[0]:.2f}".replace("-", "−"))
            page.locator(".triangle button").click()


def test_the_regressions_light_up_in_step_and_the_lasso_is_scikit_learns(server, page):
    page.emulate_media(reduced_motion="reduce")
    visit(page, f"{server.url}/cholesky")
    sketch = page.locator(".regressions")
    expect(sketch.locator("output")).to_contain_text("Nothing comes before A")

    def lean():
        ends = [float(sketch.locator(".fit").get_attribute(end)) for end in ("y1", "y2")]
        return np.sign(ends[0] - ends[1])

    for slope, term in (("1.5", "1.5 ε(A)"), ("0.5", "0.5 ε(A)"), ("−2", "− 2 ε(B)")):
        sketch.get_by_role("button", name="Next regression").click()
        expect(sketch.locator(".lit")).to_have_text([slope, term])
        assert lean() == (-1 if slope == "−2" else 1)
        sketch.get_by_role("button", name="Take the residual").click()
        assert lean() == 0
    page.wait_for_url(re.compile("step=3"))
    settle(page)
    assert numbers(sketch.locator("table").last) == [4, 1, 1]

    sketch, X = page.locator(".lasso"), hadamard(4)[:, 1:3]
    for _ in range(4):
        sketch.locator(".handle").press("ArrowDown")
        least_squares, shrunk = np.reshape(numbers(sketch.locator("table")), (2, 2))
        assert shrunk == pytest.approx(Lasso(0.2).fit(X, X @ least_squares).coef_, abs=0.011)
    expect(sketch.locator("output")).to_contain_text("drops ε(B)")


def test_a_shuffle_moves_the_rows_and_puts_them_back(server, page):
    visit(page, f"{server.url}/orders")
    page.get_by_role("button", name="Shuffle once").click()
    expect(page.locator(".shuffle strong")).to_have_text("Order 21")
    note, canvas = page.locator(".shuffle small"), page.locator(".shuffle canvas")
    expect(note).to_contain_text("non-zero pairs")
    at_rest = canvas.evaluate("canvas => canvas.toDataURL()")
    page.get_by_role("button", name="Show again").click()
    assert canvas.evaluate("canvas => canvas.toDataURL()") != at_rest
    expect(note).to_contain_text("non-zero pairs")
    assert canvas.evaluate("canvas => canvas.toDataURL()") == at_rest

    page.locator("[data-key=sample] canvas").hover(position={"x": 150, "y": 40})
    expect(page.locator(".shuffle .ring")).to_be_visible()
    rings = [centre_of(ring) for ring in page.locator(".ring").all()]
    assert len(rings) >= 3
    assert np.ptp([y for _, y in rings[:3]]) < 4


def test_the_chain_has_its_zeros_in_one_matrix_or_the_other(server, page):
    visit(page, f"{server.url}/inverse")
    sketch = page.locator(".chain")
    sketch.locator(".handle").first.press("ArrowDown")
    for kind, zeros in (("Each drives the next", [0, 12]), ("Neighbours share a cause", [12, 0])):
        sketch.get_by_role("button", name=kind).click()
        cells = [text.replace("−", "-") or 0 for text in sketch.locator(CELLS).all_inner_texts()]
        plain, partial = matrices = np.array(cells, float).reshape(2, 5, 5)
        inverse = np.linalg.inv(plain)
        expected = 2 * np.eye(5) - inverse / np.sqrt(np.outer(*[np.diag(inverse)] * 2))
        assert partial == pytest.approx(expected, abs=0.03)
        assert (matrices == 0).sum(axis=(1, 2)).tolist() == zeros
