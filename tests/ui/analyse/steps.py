"""What a visitor does with a study, for the tests that run without a browser."""

import io

import pandas as pd
import pytest
import streamlit as st

from tests.api.study import counts
from tests.pages import open_page, rerun

STUDY = counts().to_csv()


@pytest.fixture
def downloads(monkeypatch):
    """The callable behind each download button of the latest run, by file name."""
    offered = {}
    monkeypatch.setattr(
        st, "download_button", lambda label, data, name, *_, **__: offered.update({name: data})
    )
    return offered


def table(content):
    return pd.read_csv(io.BytesIO(content), index_col=0)


def drop(app, content, name, box="expression table"):
    content = content.encode() if isinstance(content, str) else content
    return rerun(_control(app, box).set_value((name, content, "text/plain")))


def dropped(content=STUDY, name="study.csv", page="analyse"):
    return drop(open_page(page, source="upload"), content, name)


def reopened(content):
    return dropped(content, "saved.mcd")


def choose(app, label, value):
    return rerun(_control(app, label).set_value(value))


def go_to(app, page):
    return rerun(app.switch_page(f"pages/{page}.py"))


def study_of(app):
    """Return the study as the app holds it."""
    return app.session_state["history"].done[-1]


def _control(app, label):
    """Return the control with this label, after opening the popovers if need be."""
    kinds = ("selectbox", "multiselect", "text_input", "text_area", "number_input", "toggle")
    for _ in range(2):
        found = [each for kind in (*kinds, "segmented_control") for each in getattr(app, kind)]
        found = [each for each in found if each.label == label]
        if found := found or [box for box in app.file_uploader if label in box.label]:
            return found[0]
        app.session_state["is_correcting"] = app.session_state["is_renaming"] = True
        rerun(app)
    raise LookupError(label)
