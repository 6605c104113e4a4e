"""The files that go in, and the files that come out."""

import mimetypes
from collections.abc import Callable
from functools import partial

import streamlit as st

from mcd.api.analysis import Analysis
from mcd.api.choosing import open_saved
from mcd.errors import DataError
from mcd.pipeline.pipeline import with_choices
from mcd.pipeline.saved import is_saved_analysis
from mcd.reports.files import all_files, files_on_offer
from mcd.reports.report import html_report
from mcd.reports.view import View
from mcd.ui.analyse.workbench import study
from mcd.ui.framework.text import plain
from mcd.ui.shared import data_source, saving, upload
from mcd.ui.shared.running import run_for_download


def inputs() -> None:
    with st.container(key="drop-table"):
        upload.uploader("**Drop your expression table here**", "study-table", _receive_table)
    file = upload.current_file()
    if file is None:
        st.caption("CSV, Excel, GEO, GCT, h5ad, RData and more. It stays in this server's memory.")
        study.EXAMPLE.control(st.selectbox, "Or an example", format_func=study.EXAMPLE_LABELS.get)
    if upload.restored() is None:
        sheet = "Sample sheet: classes, subjects, traits"
        _side_file(sheet, "study-sheet", upload.sample_sheet(), _receive_sheet)
    second = "Second table, to test the modules in"
    _side_file(second, "study-second", upload.second_file(), upload.use_second)


def gene_set_input() -> None:
    if problem := st.session_state.pop("gene_set_problem", None):
        st.error(plain(problem))
    label = "Your own gene sets, to name the modules by"
    _side_file(label, "study-sets", upload.gene_set_file(), upload.use_gene_sets)


def downloads(view: View, genes: list[str]) -> None:
    """Offer the report and everything; single files fold away. Each is made when clicked."""
    analysis = view.analysis
    asked = tuple(dict.fromkeys([*analysis.genes, *genes]))
    offline = with_choices(analysis, genes=asked, runner=run_for_download)
    if offline.second is not None:
        offline = with_choices(
            offline, second=with_choices(offline.second, runner=run_for_download)
        )
    whole = View(offline)
    selected = View(offline, found=view.found, module=view.module, group=view.group)
    with st.container(horizontal=True, gap="xsmall"):
        _button("Report", "report.html", partial(html_report, whole), is_main=True)
        _button("Everything", "results.zip", partial(all_files, whole))
    with st.expander("Single files"):
        files = files_on_offer(analysis)
        name = st.selectbox("File", list(files), format_func=lambda each: files[each].label)
        follows = files[name].group == "Figures"
        _button("Download", name, partial(files[name].write, selected if follows else whole))
        st.caption("Figures follow your selection. The saved analysis reopens here, with its data.")


def _button(label: str, name: str, write: Callable[[], bytes], is_main: bool = False) -> None:
    mime = mimetypes.guess_type(name)[0] or "application/octet-stream"
    st.download_button(
        label,
        write,
        name,
        mime,
        on_click="ignore",
        type="primary" if is_main else "secondary",
        icon=":material/download:",
        width="stretch",
    )


def _side_file(
    label: str, name: str, file: upload.File | None, use: Callable[[upload.File | None], None]
) -> None:
    with st.container(key=f"drop-{name}"):
        if file is None:
            upload.uploader(label, name, use)
            return
        st.caption(label)
        st.button(
            plain(file.name),
            key=f"stop-{name}",
            help="Stop using this file.",
            on_click=use,
            args=(None,),
            icon=":material/close:",
            width="stretch",
        )


def _receive_table(file: upload.File) -> None:
    st.session_state.pop("study_change", None)
    if is_saved_analysis(file.content):
        _reopen(file)
    elif file.name.lower().endswith(".cls") and study.is_upload():
        _receive_sheet(file)
    else:
        waiting = None if study.is_upload() else upload.sample_sheet()
        upload.use_file(file)
        if waiting:
            upload.use_sample_sheet(waiting)
        data_source.SOURCE.set("upload")


def _receive_sheet(file: upload.File | None) -> None:
    upload.use_sample_sheet(file)
    if study.is_upload():
        study.design_corrections().set(None)
    elif file is not None:
        st.toast("The sample sheet waits for its table.")


def _reopen(file: upload.File) -> None:
    try:
        saved: Analysis = open_saved(file.open())
    except DataError as error:
        st.session_state["refusal"] = f"{file.name}: {error}"
        return
    saving.reopen(file.content, file.name)
    if not saved.notice:
        st.session_state.pop("reopened", None)
