"""How the study was made: its classes, subjects, times and batches, and what confounds them."""

from mcd.analysis.design.application import apply_design
from mcd.analysis.design.cautions import (
    design_cautions,
    pattern_cautions,
    unrecorded_design_cautions,
)
from mcd.analysis.design.description import describe_design
from mcd.analysis.design.suggestion import suggest_design
from mcd.data.dataset import Design

__all__ = [
    "Design",
    "apply_design",
    "describe_design",
    "design_cautions",
    "pattern_cautions",
    "suggest_design",
    "unrecorded_design_cautions",
]
