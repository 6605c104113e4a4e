"""Buttons for every file, each made when it is clicked, and the way back from a saved one."""

import mimetypes
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

import streamlit as st

from mcd.data.preparation import MAX_VARIABLES
from mcd.pipeline.pipeline import key_of, with_choices
from mcd.pipeline.stages import STABILITY
from mcd.reports.files import FILES, SCRIPT_NAME, Export, all_files, files_of
from mcd.reports.script import python_script
from mcd.reports.view import View
from mcd.reports.wording import file_notes
from mcd.ui.analyse.estimating import is_estimate_at_hand
from mcd.ui.analyse.genes.pairs import with_stability
from mcd.ui.framework.cache import is_cached
from mcd.ui.framework.text import aside, plain
from mcd.ui.shared import saving
from mcd.ui.shared.route import view_setting
from mcd.ui.shared.running import run_for_download
from mcd.ui.shared.saving import sets_loading
from mcd.ui.shared.upload import uploader


def show_downloads(view: View, loading: str) -> None:
    resampled = with_stability(view).analysis

    def content(write: Callable[[View], bytes]) -> bytes:
        """Add what the view on show did not wait for."""
        analysis = view.analysis
        if not view.is_tested:
            analysis = resampled if is_cached(key_of(resampled, STABILITY)) else analysis
        else:
            is_estimated = analysis.estimate or is_estimate_at_hand(view.analysis)
            analysis = with_choices(analysis, estimate=is_estimated)
        return write(replace(view, analysis=with_choices(analysis, runner=run_for_download)))

    def button(
        label: str,
        name: str,
        write: Callable[[View], bytes],
        kind: Literal["primary", "secondary"] = "secondary",
    ) -> None:
        mime = mimetypes.guess_type(name)[0] or "application/octet-stream"
        data = partial(content, write)
        st.download_button(label, data, name, mime, on_click="ignore", type=kind, width="stretch")

    groups: dict[str, dict[str, Export]] = {}
    for name, export in files_of(view.analysis).items():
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
    can_wait = view.estimate is None and len(view.data.names) <= MAX_VARIABLES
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
    for note in file_notes(view):
        aside(plain(note))


def opener() -> None:
    with st.popover("Reopen"):
        label = "A saved analysis (.mcd)"
        uploader(label, "opener", lambda file: saving.reopen(file.content, file.name))
