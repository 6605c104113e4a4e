"""Buttons for every file, each made when it is clicked, and the way back from a saved one."""

import mimetypes
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

import streamlit as st

from mcd.data.preparation import MAX_VARIABLES
from mcd.reports.files import FILES, SCRIPT_NAME, Export, all_files, files_of
from mcd.reports.results import Results
from mcd.reports.script import python_script
from mcd.reports.wording import file_notes
from mcd.ui.analyse.findings import completed
from mcd.ui.analyse.genes.pairs import stability_key
from mcd.ui.framework.cache import recall
from mcd.ui.framework.text import aside, plain
from mcd.ui.shared import saving
from mcd.ui.shared.route import view_setting
from mcd.ui.shared.saving import sets_loading
from mcd.ui.shared.upload import uploader


def show_downloads(results: Results, loading: str) -> None:
    key = None if results.findings else stability_key(results)

    def content(write: Callable[[Results], bytes]) -> bytes:
        return write(completed(replace(results, stability=recall(key))))

    def button(
        label: str,
        name: str,
        write: Callable[[Results], bytes],
        kind: Literal["primary", "secondary"] = "secondary",
    ) -> None:
        mime = mimetypes.guess_type(name)[0] or "application/octet-stream"
        data = partial(content, write)
        st.download_button(label, data, name, mime, on_click="ignore", type=kind, width="stretch")

    groups: dict[str, dict[str, Export]] = {}
    for name, export in files_of(results).items():
        groups.setdefault(export.group, {})[name] = export
    grid = st.grid(3 if len(groups) > 4 else 4, min_column_width=165)
    for group, exports in sorted(groups.items(), key=lambda item: SCRIPT_NAME not in item[1]):
        with grid.cell(), st.container(gap="xsmall"):
            st.markdown(f"**{group}**")
            for name, export in exports.items():
                # Alone, the script starts from the visitor's own source; in the zip, from the
                # saved analysis beside it.
                alone = partial(python_script, loading=loading, sets_loading=sets_loading())
                button(export.label, name, alone if name == SCRIPT_NAME else export.write)
            if group == FILES[SCRIPT_NAME].group:
                button("Everything (zip)", "results.zip", all_files, kind="primary")
    # The matrices are offered where their cautions are on show.
    can_wait = results.estimate is None and len(results.data.names) <= MAX_VARIABLES
    if can_wait and view_setting().value != "heatmap":
        with grid.cell(), st.container(gap="xsmall"):
            st.markdown("**Matrices**")
            to_heatmap = partial(view_setting().set, "heatmap")
            st.button("See the estimate first", on_click=to_heatmap, width="stretch")
    aside(
        "The **precision** matrix is the inverse of the covariance. The **script** reproduces "
        "the analysis; keep an uploaded file beside it. The **saved analysis** holds all the data "
        "and settings. Excel turns names such as SEPT2 into dates when it opens a CSV file: use "
        "the workbook there."
    )
    for note in file_notes(results):
        aside(plain(note))


def opener() -> None:
    with st.popover("Reopen"):
        label = "A saved analysis (.mcd)"
        uploader(label, "opener", lambda file: saving.reopen(file.content, file.name))
