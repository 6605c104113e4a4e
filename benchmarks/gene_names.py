"""How often random groups of genes get a name, and what real studies' modules are called.

    python benchmarks/gene_names.py [FILE ...]

Each file, or name of an example, gets a table of its modules' names, with their hubs to judge by.
"""

import sys
import time

import numpy as np
import pandas as pd
from tables import add_row, start_table

import mcd
from mcd.analysis.modules.enrichment import find_enrichment
from mcd.analysis.modules.names import BEST_SETS, name_groups
from mcd.data.dataset import Dataset
from mcd.genes.catalogue import catalogue, shipped_sets

N_GENES, N_TABLES = 5000, 50
SIZES = [800, 400, 200, 100, *[30] * 16, *[8] * 80]
N_REAL = 10


def real_names(source: str) -> None:
    found = mcd.analyse(source)
    modules, best = found.module_summary, found[BEST_SETS].sort_index()
    title = f"{found.raw.title}: {len(best)} of {len(modules)} modules are named"
    start_table(title, "Name", "Of the module", "Of its first hubs", "Hubs")
    for number, row in best.iterrows():
        hubs = f"{row['hubs_held']} of {row['n_hubs']}"
        add_row(row["title"], f"{row['share']:.0%}", hubs, modules.loc[number, "hubs"])


def random_names() -> None:
    start = time.process_time()
    library, _ = shipped_sets(), catalogue("human")
    print(f"Loading: {time.process_time() - start:.2f} CPU s")
    pool = sorted(set(" ".join(library.genes).split()))
    random = np.random.default_rng(0)
    for n_real in (0, N_REAL):
        named, found, seconds = [], [], []
        for _ in range(N_TABLES):
            genes = random.choice(pool, N_GENES, replace=False).tolist()
            labels = _groups(genes, n_real, random)
            data = Dataset("random", pd.DataFrame(0.0, range(2), genes))
            start = time.process_time()
            has_name = name_groups(find_enrichment(labels, None, data)) != ""
            seconds.append(time.process_time() - start)
            named.append(has_name.iloc[: len(SIZES)].sum())
            found.append(has_name.iloc[len(SIZES) :].sum())
        print(
            f"Beside {n_real} real groups: {sum(named)} of {N_TABLES * len(SIZES):,} random groups "
            f"and {sum(found)} of {N_TABLES * n_real} real ones were named, "
            f"in {np.median(seconds):.2f} CPU s a table"
        )


def _groups(genes: list[str], n_real: int, random: np.random.Generator) -> pd.Series:
    """Return random groups, then `n_real` that each hold half of one Hallmark set's genes."""
    library, labels = shipped_sets(), pd.Series(0, genes)
    large = [
        members.split()
        for collection, members in zip(library.collection, library.genes, strict=True)
        if collection == "Hallmark" and members.count(" ") > 100
    ]
    for number, place in enumerate(random.permutation(len(large))[:n_real], len(SIZES) + 1):
        free = labels.index[labels == 0].intersection(large[place])
        labels[random.choice(free, len(free) // 2, replace=False)] = number
    free = random.permutation(labels.index[labels == 0])[: sum(SIZES)]
    labels[free] = np.repeat(np.arange(1, len(SIZES) + 1), SIZES)
    return labels


if __name__ == "__main__":
    random_names()
    for argument in sys.argv[1:]:
        real_names(argument)
