"""The files that go in, and the files that come out."""

import mimetypes
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

import streamlit as st

from mcd.pipeline.choices import CHOICES, among
from mcd.pipeline.pipeline import Pipeline, with_choices
from mcd.pipeline.saved import is_saved_analysis
from mcd.reading import limits
from mcd.reports.files import all_files, files_on_offer
from mcd.reports.report import html_report
from mcd.reports.view import View
from mcd.ui.framework.serving import release_upload
from mcd.ui.framework.text import plain
from mcd.ui.shared import history
from mcd.ui.shared.data_source import UPLOADED
from mcd.ui.shared.study import File, Study, run_by, run_for_download


def inputs() -> None:
    """Draw the boxes for a table, its sample sheet and a second table."""
    study = history.edited()
    with st.container(key="drop-table"):
        _uploader("**Drop your expression table here**", "table", _receive_table)
    if "table" not in study.files:
        st.caption("CSV, Excel, GEO, GCT, h5ad, RData and more. It stays in this server's memory.")
    if not study.is_saved:
        side_file("sample_sheet")
    side_file("replicate")


def paste_box() -> None:
    def receive() -> None:
        if text := st.session_state["pasted"].strip("\r\n"):
            _receive_table(File("Pasted table", text.encode()))

    with st.expander("Or paste cells from a spreadsheet"), st.form("paste", border=False):
        st.text_area("Cells, with their header", key="pasted")
        st.form_submit_button("Use these cells", on_click=receive)


def side_file(role: str) -> None:
    """Draw a box for one of the study's other files, or a button that takes the file away."""
    choice, use = CHOICES[role], partial(_use, role)
    with st.container(key=f"drop-study-{role}"):
        if file := history.edited().files.get(role):
            st.caption(choice.label)
            st.button(
                plain(file.name),
                key=f"stop-{role}",
                help="Stop using this file.",
                on_click=use,
                args=(None,),
                icon=":material/close:",
                width="stretch",
            )
        else:
            _uploader(choice.label, role, use, choice.help)


def downloads(view: View, genes: list[str], subset: Pipeline | None) -> None:
    """Offer the report and everything; single files fold away. Each is made when clicked.

    The report shows the covariance of `subset`.
    """
    asked = tuple(dict.fromkeys([*view.analysis.genes, *genes]))
    offline = run_by(run_for_download, with_choices(view.analysis, genes=asked))
    whole = View(offline, subset=subset and run_by(run_for_download, subset))
    with st.container(horizontal=True, gap="xsmall"):
        download_button("Report", "report.html", partial(html_report, whole), "primary")
        download_button("Everything", "results.zip", partial(all_files, whole))
    with st.expander("Single files"):
        files = files_on_offer(view.analysis)
        name = st.selectbox("File", list(files), format_func=lambda each: files[each].label)
        shown = replace(view, analysis=offline) if name.endswith((".svg", ".png")) else whole
        download_button("Download", name, partial(files[name].write, shown))
        st.caption("Figures follow your selection. The saved analysis reopens here, with its data.")


def download_button(
    label: str,
    name: str,
    write: Callable[[], bytes],
    kind: Literal["primary", "secondary"] = "secondary",
) -> None:
    mime, icon = mimetypes.guess_type(name)[0] or "application/octet-stream", ":material/download:"
    st.download_button(
        label, write, name, mime, on_click="ignore", type=kind, icon=icon, width="stretch"
    )


def _uploader(label: str, name: str, use: Callable[[File], None], meaning: str = "") -> None:
    """Draw a box that hands its file over and empties, so that it never shows one not in use."""
    count = st.session_state.setdefault(f"{name}-count", 0)
    key = f"{name}-{count}"

    def receive() -> None:
        if (received := st.session_state[key]) is not None:
            st.session_state[f"{name}-count"] += 1
            release_upload(received.file_id)
            use(File(received.name, received.getvalue()))

    megabytes = limits.MAX_FILE_BYTES // limits.MEGABYTE
    st.file_uploader(label, key=key, help=meaning, on_change=receive, max_upload_size=megabytes)


def _use(role: str, file: File | None) -> None:
    study = history.edited()
    if role == "sample_sheet" and file and not study.has_table:
        st.toast("The sample sheet waits for its table.")
    history.propose(study.with_file(role, file))


def _receive_table(file: File) -> None:
    """Start a new study. It keeps the gene sets, and any files that were waiting for a table."""
    study = history.edited()
    if study.has_table and file.name.lower().endswith(".cls"):
        _use("sample_sheet", file)
        return
    kept = among(study.files, ["gene_sets"] if "table" in study.files else study.files)
    if is_saved_analysis(file.content):  # it brings its own
        kept = {}
    history.propose(Study(UPLOADED, {**kept, "table": file}))
