"""The colour key of the map of genes × samples."""

import html

import streamlit as st

from mcd.analysis.heatmaps import ExpressionMap
from mcd.plots.expression import COLOURS, LIMIT, tracks_of


def expression_key(shown: ExpressionMap, noun: str = "gene") -> None:
    stops = ", ".join(f"{colour} {place:.0%}" for place, colour in COLOURS)
    ramp = f'<i class="ramp" style="background: linear-gradient(to right, {stops})"></i>'
    scale = f"<span>−{LIMIT}{ramp}+{LIMIT}</span>"
    keys = [f"<span>Standard deviations from the {noun}'s mean</span>{scale}"]
    for track in tracks_of(shown.covariates):
        swatches = (
            f'<span><i style="background: {colour}"></i>{html.escape(level)}</span>'
            for level, colour in track.key.items()
        )
        keys.append(f"<b>{html.escape(track.name)}</b>{''.join(swatches)}")
    st.html("".join(f'<div class="colour-key compact">{key}</div>' for key in keys))
