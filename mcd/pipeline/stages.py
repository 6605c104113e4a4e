"""The stages in the order that their findings are told, and the checks, gravest first."""

from collections.abc import Callable, Iterable
from typing import Any

from mcd.analysis.cautions import design_cautions, gap_cautions, preparation_cautions
from mcd.analysis.differences import DIFFERENCES
from mcd.analysis.estimate import (
    AGREEMENT,
    COMPLETE,
    ESTIMATE,
    STABILITY,
    estimate_cautions,
)
from mcd.analysis.gene import ASKED_GENES
from mcd.analysis.modules.names import ENRICHMENT, GROUP_NAMES, NAMES
from mcd.analysis.modules.replication import REPLICATION
from mcd.analysis.modules.stage import MODULES
from mcd.analysis.modules.submodules import SUBMODULES
from mcd.analysis.pairs.stage import PAIRS, SPECIFIC_PAIRS
from mcd.analysis.samples import SAMPLES, label_cautions
from mcd.analysis.study import DATA, STUDY
from mcd.analysis.traits.stage import GENE_TRAITS, TRAITS
from mcd.analysis.trends import REST, TRENDS
from mcd.errors import Caution
from mcd.pipeline.pipeline import Pipeline, Stage

STAGES: list[Stage[Any]] = [
    DATA,
    SAMPLES,
    MODULES,
    ENRICHMENT,
    NAMES,
    TRAITS,
    GENE_TRAITS,
    REPLICATION,
    SUBMODULES,
    GROUP_NAMES,
    SPECIFIC_PAIRS,
    PAIRS,
    DIFFERENCES,
    ASKED_GENES,
    ESTIMATE,
    TRENDS,
    REST,
    AGREEMENT,
    STABILITY,
]
Check = Stage[tuple[Caution, ...]]


def _check(
    name: str,
    find: Callable[..., Iterable[Caution]],
    *needs: str | Stage[Any],
    applies: Callable[[Pipeline], bool] = lambda run: True,
) -> Check:
    return Stage(f"{name} cautions", lambda *inputs: tuple(find(*inputs)), needs, applies=applies)


ESTIMATE_CHECK = _check(
    "estimate", estimate_cautions, ESTIMATE, COMPLETE, "value", applies=ESTIMATE.applies
)
REPLICATION_CHECK = _check(
    "replication", lambda result: result.cautions, REPLICATION, applies=REPLICATION.applies
)
CHECKS = [
    _check("preparation", preparation_cautions, STUDY, "recipe"),
    _check("label", label_cautions, SAMPLES, "recipe"),
    _check("design", design_cautions, DATA),
    _check("gap", gap_cautions, DATA),
    REPLICATION_CHECK,
    ESTIMATE_CHECK,
]
