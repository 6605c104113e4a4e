"""The checks that give cautions, gravest first."""

from collections.abc import Callable, Iterable
from typing import Any

from mcd.analysis.cautions import Caution
from mcd.analysis.design.cautions import (
    design_cautions,
    pattern_cautions,
    sequence_cautions,
)
from mcd.analysis.design.drivers import driver_cautions
from mcd.analysis.differences import class_cautions
from mcd.analysis.estimate import estimate_cautions
from mcd.analysis.modules.cautions import module_cautions
from mcd.analysis.pairs.search import copy_cautions, cut_list_cautions, pair_cautions
from mcd.analysis.preparation import outlying_value_cautions, preparation_cautions
from mcd.analysis.samples import sample_cautions
from mcd.pipeline.pipeline import Pipeline, Stage
from mcd.pipeline.stages.estimate import ESTIMATE
from mcd.pipeline.stages.modules import MODULES
from mcd.pipeline.stages.names import ENRICHMENT
from mcd.pipeline.stages.pairs import PAIRS
from mcd.pipeline.stages.replication import REPLICATION
from mcd.pipeline.stages.study import DATA, SAMPLES, SYMBOLS, WHOLE

Check = Stage[tuple[Caution, ...]]


def _check(
    name: str,
    find: Callable[..., Iterable[Caution]],
    *needs: str | Stage[Any],
    applies: Callable[[Pipeline], bool] = lambda run: True,
) -> Check:
    return Stage(f"{name} cautions", lambda *inputs: tuple(find(*inputs)), needs, applies=applies)


DRIVERS = _check(
    "driver",
    lambda raw, data, pairs, recipe: driver_cautions(raw, data, pairs.table, recipe),
    "raw",
    DATA,
    PAIRS,
    "recipe",
)
ESTIMATE_CHECK = _check(
    "estimate", estimate_cautions, ESTIMATE, DATA, "value", applies=ESTIMATE.applies
)
REPLICATION_CHECK = _check(
    "replication", lambda result: result.cautions, REPLICATION, applies=REPLICATION.applies
)
CHECKS = [
    _check("design", design_cautions, DATA),
    REPLICATION_CHECK,
    _check("pair", pair_cautions, PAIRS, DATA),
    DRIVERS,
    _check("pattern", pattern_cautions, DATA, WHOLE, PAIRS, DRIVERS),
    _check("sequence", sequence_cautions, DATA),
    _check("sample", sample_cautions, SAMPLES, "recipe", DATA),
    _check("outlying value", outlying_value_cautions, DATA, "recipe"),
    _check(
        "module",
        lambda modules, enrichment, sets, data: module_cautions(modules, sets and enrichment, data),
        MODULES,
        ENRICHMENT,
        "gene_sets",
        DATA,
    ),
    _check("class", class_cautions, DATA),
    _check("copy", copy_cautions, PAIRS, SYMBOLS),
    _check("preparation", preparation_cautions, "raw", WHOLE, DATA, "recipe"),
    ESTIMATE_CHECK,
    _check("cut list", lambda pairs: cut_list_cautions(pairs, True), PAIRS),
]
