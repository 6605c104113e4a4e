"""Findings as short tables for people, which the app and the report both show."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from mcd.analysis.modules.names import DISTINCT_SETS, module_titles
from mcd.analysis.study import LABELS, NOUN, SYMBOLS
from mcd.analysis.traits.stage import leanings, related_traits
from mcd.pipeline.pipeline import Pipeline, included
from mcd.pipeline.stages import MODULES, NAMES, REPLICATION
from mcd.plots.style import shortened

MODULE_TERMS = (
    "A module is a group of variables that rise and fall together. Its score in a sample is their "
    "standardised mean, and its hubs follow that score most closely. Stability is how much of the "
    "module survives resampling the samples, from 0 to 1."
)
_LONGEST_IN_TEXT, _HUBS_IN_TABLE = 44, 5


def brief_labels(run: Pipeline, names: Iterable[str]) -> list[str]:
    """Return each variable's symbol and id, cut if long. The CSV files have them whole."""
    labels = run[LABELS]
    return [shortened(labels[name], _LONGEST_IN_TEXT) for name in names]


def hub_columns(run: Pipeline, hubs: Iterable[Sequence[str]]) -> dict[str, list[str]]:
    """Return a column of the hubs' symbols and, if their ids are other than those, one of ids."""
    labels, symbols, hubs = run[LABELS], run[SYMBOLS], list(hubs)
    ids = [", ".join(map(shortened, some)) for some in hubs]
    if all(labels[name] == name for some in hubs for name in some):
        return {"Hubs": ids}
    return {
        "Hubs": [", ".join(map(shortened, symbols[list(some)])) for some in hubs],
        "Their ids": ids,
    }


def module_overview(run: Pipeline) -> pd.DataFrame:
    """Return a row a module."""
    modules, names = run[MODULES], run[NAMES]
    summary = modules.table
    table = pd.DataFrame({"Name": names} if (names != "").any() else {}, summary.index)
    table["Size"] = summary["size"]
    words = {number: f"Perhaps {leaning}" for number, leaning in leanings(run).items()}
    best = related_traits(run).drop_duplicates("module").itertuples()
    words |= {row.module: f"{row.fact}: {row.relation}" for row in best}
    if words:
        table["Goes most with"] = [words.get(number, "") for number in table.index]
    if replication := included(run, REPLICATION):
        table["In the second table"] = replication.table.set_index("module")["verdict"]
    table["Mean r"], table["Stability"] = summary["mean_correlation"], summary["stability"]
    hubs = hub_columns(run, (modules.members(n)[:_HUBS_IN_TABLE] for n in summary.index))
    return table.assign(**hubs).rename_axis("Module").reset_index()


def replication_overview(run: Pipeline) -> pd.DataFrame:
    table = run[REPLICATION].table
    columns = {
        "Module": table["module"].map(module_titles(run)),
        "Verdict": table["verdict"],
        "Shared": [f"{row.shared:,.0f} of {row.size:,}" for row in table.itertuples()],
        "r here": table["correlation"],
        "r there": table["correlation_second"],
        "q": table["q"],
    }
    return pd.DataFrame(columns)


def enrichment_overview(run: Pipeline) -> pd.DataFrame:
    headings = {"module": "Module", "gene_set": "Gene set", "overlap": "Shared"}
    headings |= {"set_size": "Set size", "fold": "Fold", "q": "q", "genes": "Genes"}
    return run[DISTINCT_SETS][list(headings)].rename(columns=headings)


def pair_overview(run: Pipeline, pairs: pd.DataFrame) -> pd.DataFrame:
    """Return pairs by their labels, with one correlation each."""
    ends = zip(pairs["low"], pairs["high"], strict=True)
    columns = {
        run[NOUN].capitalize(): brief_labels(run, pairs["source"]),
        "Partner": brief_labels(run, pairs["target"]),
        "Correlation": pairs["sample_correlation"],
        "95% interval": [f"{low:.2f} to {high:.2f}" for low, high in ends],
        "q": pairs["q"],
    }
    return pd.DataFrame(columns)


def partner_overview(run: Pipeline, partners: pd.DataFrame) -> pd.DataFrame:
    return pair_overview(run, partners).iloc[:, 1:]


def difference_overview(run: Pipeline, table: pd.DataFrame, classes: Sequence[str]) -> pd.DataFrame:
    """Name the two extreme classes, so that the table is as wide for ten classes as for two."""
    if "module" in table:
        overview = table["module"].map(module_titles(run)).to_frame("Module")
    else:
        ends = {run[NOUN].capitalize(): table["source"], "Partner": table["target"]}
        overview = pd.DataFrame({h: brief_labels(run, ids) for h, ids in ends.items()}, table.index)
    within = table[[f"in {name}" for name in classes]].to_numpy(dtype=float)
    for heading, sign in (("Highest r", 1), ("Lowest r", -1)):
        places = np.nan_to_num(sign * within, nan=-np.inf).argmax(axis=1)
        overview[heading] = [
            f"{row[place]:z.2f} in {classes[place]}" if np.isfinite(row[place]) else ""
            for row, place in zip(within, places, strict=True)
        ]
    return overview.assign(q=table["q"])
