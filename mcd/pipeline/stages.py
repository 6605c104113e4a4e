"""The stages in the order that their findings are told, and the checks, gravest first."""

from collections.abc import Callable, Iterable
from typing import Any

from mcd.analysis.artefacts import (
    copy_cautions,
    driver_cautions,
    outlying_value_cautions,
    pattern_cautions,
    preparation_cautions,
)
from mcd.analysis.design.description import dependence_cautions, design_cautions, gap_cautions
from mcd.analysis.differences import DIFFERENCES
from mcd.analysis.estimate import (
    AGREEMENT,
    COMPLETE,
    ESTIMATE,
    GROSS,
    STABILITY,
    estimate_cautions,
    gross_cautions,
)
from mcd.analysis.gene import ASKED_GENES
from mcd.analysis.modules.names import ENRICHMENT, GROUP_NAMES, NAMES
from mcd.analysis.modules.replication import REPLICATION
from mcd.analysis.modules.stage import MODULES, module_cautions
from mcd.analysis.modules.submodules import SUBMODULES
from mcd.analysis.pairs.search import PAIRS, pair_cautions
from mcd.analysis.samples import SAMPLES, sample_cautions
from mcd.analysis.study import DATA, SYMBOLS, WHOLE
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
GROSS_CHECK = _check("gross value", gross_cautions, DATA, GROSS, applies=ESTIMATE.applies)
REPLICATION_CHECK = _check(
    "replication", lambda result: result.cautions, REPLICATION, applies=REPLICATION.applies
)
CHECKS = [
    _check("design", design_cautions, DATA),
    _check("dependence", dependence_cautions, DATA),
    _check("gap", gap_cautions, DATA),
    REPLICATION_CHECK,
    _check("pair", pair_cautions, PAIRS),
    _check("driver", driver_cautions, "raw", DATA, PAIRS, "recipe"),
    _check("pattern", pattern_cautions, DATA, WHOLE, PAIRS),
    _check("sample", sample_cautions, SAMPLES, "recipe", DATA),
    _check("outlying value", outlying_value_cautions, DATA, "recipe"),
    _check("module", module_cautions, MODULES),
    _check("copy", copy_cautions, PAIRS, SYMBOLS),
    _check("preparation", preparation_cautions, "raw", WHOLE, "recipe"),
    GROSS_CHECK,
    ESTIMATE_CHECK,
]
