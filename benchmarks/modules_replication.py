"""Check replication against WGCNA's modulePreservation, and stability against replication.

    python benchmarks/modules_replication.py STUDIES [--permutations 20]

STUDIES is the folder of real studies that docs/validation.md describes.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import modules_peers as peers
import numpy as np
import pandas as pd
from tables import add_row, start_table

import mcd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.analysis import known_biology as known

N_GENES, SAMPLE_SIZES, N_DRAWS = 900, (8, 10, 12, 15, 20, 30, 40), 2
N_LIVER_GENES = 1500
# Langfelder and others (2011) read a Zsummary under 2 as no evidence of preservation.
PRESERVED = 2
PRESERVATION = """
read <- function(name) list(data = as.matrix(read.table(name)))
tables <- list(first = read("first"), second = read("second"), spoiled = read("spoiled"))
labels <- scan("labels")
found <- modulePreservation(tables, list(first = labels), networkType = "signed",
                            nPermutations = scan("permutations"), randomSeed = 1, verbose = 0)
modules <- as.character(seq_len(max(labels)))
z <- sapply(found$preservation$Z[[1]][-1], function(table) table[modules, "Zsummary.pres"])
write.table(t(z), "z", row.names = FALSE, col.names = FALSE)
"""


def agreement(folder: Path, permutations: int) -> None:
    """Test the females' modules in the males, and again with every other module shuffled there."""
    found = mcd.analyse(folder / "LiverFemale3600.csv.gz", count=N_LIVER_GENES)
    labels, males = found.modules, known.liver("Male", folder)[found.modules.index]
    spoiled, is_spoiled = males.copy(), labels % 2 == 1
    spoiled.loc[:, is_spoiled] = np.random.default_rng(0).permuted(males.loc[:, is_spoiled], axis=0)
    inputs = {"first": found.data.values, "second": males, "spoiled": spoiled, "labels": labels}
    script = peers.WITHOUT_GC + PRESERVATION
    [theirs] = peers.run_r(script, inputs | {"permutations": [permutations]}, ["z"])
    columns = "Modules", "Replicated", "Zsummary over 2", "Same verdict", "Rank correlation of z"
    start_table("Beside modulePreservation", "Second table", *columns)
    seconds = {"Males": males, "Males, odd modules shuffled": spoiled}
    for (name, second), z in zip(seconds.items(), theirs, strict=True):
        table = found.replicate(second)
        holds, is_preserved = table["q"].to_numpy() <= found.fdr, z > PRESERVED
        likeness = table["z"].corr(pd.Series(z, table.index), "spearman")
        counts = len(z), holds.sum(), is_preserved.sum(), (holds == is_preserved).sum()
        add_row(name, *counts, f"{likeness:.2f}")


def small_studies(studies: Path) -> Iterator[pd.DataFrame]:
    """Yield the modules of a few samples of a study, with their fate in many other samples."""
    random = np.random.default_rng(1)
    pairs = [[known.liver(sex, studies / "liver") for sex in ("Female", "Male")]]
    for whole in (known.bacterium(studies / "ecoli")[0], mcd.load_srbct().values):
        first = whole.sample(frac=0.5, random_state=random)
        pairs.append([first, whole.drop(index=first.index)])
    for first, second in pairs:
        for n in SAMPLE_SIZES * N_DRAWS:
            few = first.sample(n, random_state=random).sample(N_GENES, axis=1, random_state=random)
            found = mcd.analyse(few, mcd.Recipe(), design=False)
            if found.modules.any():
                stability = found.module_summary["stability"].to_numpy()
                columns = {
                    "is_small": n < 20,
                    "is_unstable": stability < (0.5 if n < 20 else 0.4),
                    "holds": found.replicate(second)["q"].to_numpy() <= found.fdr,
                }
                yield pd.DataFrame(columns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", type=Path)
    parser.add_argument("--permutations", type=int, default=20)
    options = parser.parse_args()
    if peers.has_wgcna():
        agreement(options.studies / "liver", options.permutations)
    else:
        print(f"modulePreservation is left out, as R does not have WGCNA. {peers.INSTALL}")
    start_table("Modules of low stability", "Samples", "Unstable", "Modules", "Replicated")
    modules = pd.concat(small_studies(options.studies))
    for (is_small, is_unstable), holds in modules.groupby(["is_small", "is_unstable"])["holds"]:
        samples, unstable = "8 to 15" if is_small else "20 to 40", "yes" if is_unstable else "no"
        add_row(samples, unstable, len(holds), f"{holds.mean():.0%}")


if __name__ == "__main__":
    main()
