"""Score modules and tight groups against known answers, beside WGCNA, plain linkage and ICA.

    python benchmarks/modules.py [STUDIES] [--replicates 10]

STUDIES is the folder of real studies that docs/validation.md describes; without it, only planted
modules are scored. Each peer is shown at the setting that scores best against the answer, which a
user could not know. Ours has no setting.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import modules_peers as peers
import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score
from tables import add_row, start_table

import mcd
from mcd.analysis.modules.refining import groups_of, numbered_by_size
from mcd.genes.catalogue import shipped_sets
from mcd.genes.symbols import human_genes

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.analysis import known_biology as known
from tests.analysis.tables import groups_under_trends, planted_modules

FIRST_SEED, N_GENES = 1000, 1500
LARGE = ((240, 160, 120, 80, 40, 40, 20, 20, 12, 8), 2000)


class Case(NamedTuple):
    name: str
    tables: list[np.ndarray]
    scorers: list[Callable[[peers.Groups], float]]


def planted_cases(replicates: int) -> Iterator[Case]:
    """The score is the adjusted Rand index, with the unrelated variables as one more group."""
    draws = {
        "Planted, 20 × 150": (partial(planted_modules, n=20), replicates),
        "Planted, 50 × 150": (partial(planted_modules, n=50), replicates),
        "Planted, 100 × 2,000": (lambda rng: planted_modules(rng, 100, *LARGE), 1),
        "Planted under trends, 100 × 400": (groups_under_trends, 3),
    }
    for name, (draw, count) in draws.items():
        drawn = [draw(np.random.default_rng(FIRST_SEED + k)) for k in range(count)]
        yield Case(name, [X for X, _ in drawn], [partial(rand_index, truth) for _, truth in drawn])


def rand_index(truth: np.ndarray, groups: peers.Groups) -> float:
    return adjusted_rand_score(truth, numbered_by_size(groups, len(truth)))


def real_cases(studies: Path) -> Iterator[Case]:
    bacterium = partial(known.bacterium, count=N_GENES)
    for name, folder, read in (
        ("E. coli", "ecoli", bacterium),
        ("B. subtilis", "bsub", bacterium),
        ("S. aureus", "saureus", bacterium),
        ("Mouse liver", "liver", liver_and_pathways),
    ):
        if not (studies / folder).is_dir():
            print(f"{name} is left out, as there is no {studies / folder}.", file=sys.stderr)
            continue
        values, sets = read(studies / folder)
        yield Case(name, [values.to_numpy()], [partial(set_score, values.columns, sets)])


def liver_and_pathways(folder: Path) -> tuple[pd.DataFrame, list[set[str]]]:
    data, library = mcd.analyse(folder / "LiverFemale3600.csv.gz").data, shipped_sets()
    genes = human_genes(data).drop_duplicates()
    values = data.values[genes.index].rename(columns=genes)
    sets = zip(library.collection, library.genes, strict=True)
    pathways = [set(members.split()) for collection, members in sets if collection == "Reactome"]
    return values[values.var().nlargest(N_GENES).index], pathways


def set_score(genes: pd.Index, sets: list[set[str]], groups: peers.Groups) -> float:
    return known.regulon_score([set(genes[group]) for group in groups], sets, genes)


def ours(part: str, tables: list[np.ndarray], _: list[dict]) -> peers.Results:
    return [[groups_of(getattr(mcd.analyse(X), part).to_numpy()) for X in tables]]


def compare(case: Case, name: str, method: Callable, settings: list[dict]) -> None:
    scores = [
        np.mean([score(groups) for score, groups in zip(case.scorers, found, strict=True)])
        for found in method(case.tables, settings)
    ]
    best = settings[int(np.argmax(scores))]
    shuffled = np.random.default_rng(FIRST_SEED).permuted(case.tables[0], axis=0)
    [[by_chance]] = method([shuffled], [best])
    grouped = np.mean(numbered_by_size(by_chance, shuffled.shape[1]) > 0)
    setting = ", ".join(f"{key} {value}" for key, value in best.items())
    add_row(case.name, name, f"{max(scores):.3f}", f"{grouped:.1%}", setting)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="?", type=Path)
    parser.add_argument("--replicates", type=int, default=10)
    options = parser.parse_args()
    methods = {
        "Modules": (partial(ours, "modules"), [{}]),
        "Tight groups": (partial(ours, "submodules"), [{}]),
        "Plain linkage": (peers.plain_linkage, peers.LINKAGE_SETTINGS),
        "ICA": (peers.ica, peers.ICA_SETTINGS),
    }
    if peers.has_wgcna():
        methods["WGCNA"] = (peers.wgcna, peers.WGCNA_SETTINGS)
    else:
        print(f"WGCNA is left out, as R does not have it. {peers.INSTALL}")
    real = real_cases(options.studies) if options.studies else ()
    start_table("Modules", "Table", "Method", "Score", "Grouped when shuffled", "Best setting")
    for case in (*real, *planted_cases(options.replicates)):
        for name, (method, settings) in methods.items():
            compare(case, name, method, settings)


if __name__ == "__main__":
    main()
