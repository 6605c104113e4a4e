"""The files that go in, and the files that come out."""

import mimetypes
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

import streamlit as st

from mcd.analysis.design.columns import described_by
from mcd.data.validation import list_names
from mcd.pipeline.choices import CHOICES
from mcd.pipeline.pipeline import Pipeline, with_choices
from mcd.reading import limits
from mcd.reports.files import all_files, files_on_offer
from mcd.reports.report import html_report
from mcd.reports.view import View
from mcd.ui.analyse.dropping import receive, use_as
from mcd.ui.framework.serving import release_upload
from mcd.ui.framework.text import plain
from mcd.ui.shared import history
from mcd.ui.shared.study import FIRST, SECOND, File, Study, run_by, run_for_download, suggested
from mcd.wording import counted


def inputs() -> None:
    """Draw the boxes for a table, its sample sheet and a second table."""
    with st.container(key="drop-table"):
        _uploader("**Drop your expression table here**", FIRST, receive, takes_many=True)
    if FIRST not in history.edited().files:
        st.caption("CSV, Excel, GEO, GCT, h5ad, RData and more. It stays in this server's memory.")
    side_file("sample_sheet")
    side_file(SECOND)


def paste_box() -> None:
    def use() -> None:
        if text := st.session_state["pasted"].strip("\r\n"):
            receive(File("Pasted table", text.encode()))

    with st.expander("Or paste cells from a spreadsheet"), st.form("paste", border=False):
        st.text_area("Cells, with their header", key="pasted")
        st.form_submit_button("Use these cells", on_click=use)


def side_file(role: str) -> None:
    """Draw a box for one of the study's other files, or a button that takes the file away."""
    choice, use, study = CHOICES[role], partial(use_as, role), history.edited(role)
    with st.container(key=f"drop-study-{role}"):
        if name := study.files[role].name if role in study.files else _saved_part(study, role):
            st.caption(choice.label)
            st.button(
                plain(name),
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


def _uploader(
    label: str, name: str, use: Callable[..., None], meaning: str = "", takes_many: bool = False
) -> None:
    """Draw a box that hands its files over and empties, so that it never shows one not in use."""
    count = st.session_state.setdefault(f"{name}-count", 0)
    key = f"{name}-{count}"

    def hand_over() -> None:
        if value := st.session_state[key]:
            st.session_state[f"{name}-count"] += 1
            received = value if takes_many else [value]
            use(*(File(each.name, each.getvalue()) for each in received))
            for each in received:
                release_upload(each.file_id)

    st.file_uploader(
        label,
        accept_multiple_files=takes_many,
        key=key,
        help=meaning,
        on_change=hand_over,
        max_upload_size=limits.MAX_FILE_BYTES // limits.MEGABYTE,
    )


def _saved_part(study: Study, role: str) -> str | None:
    """Name what a saved analysis holds in this role, unless that has been taken away."""
    if not study.is_saved or role in study.choices:
        return None
    saved = suggested(study)
    columns = list(described_by(saved.raw))
    return {
        "sample_sheet": f"Saved: {list_names(columns, 2)}" if columns else None,
        SECOND: saved.second.raw.title if saved.second else None,
        "gene_sets": counted(len(saved.gene_sets), "saved set") if saved.gene_sets else None,
    }[role]
