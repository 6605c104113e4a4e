"""Measure modules on planted ones, beside WGCNA if R has it.

    python benchmarks/modules.py [--replicates 20]

WGCNA runs as its tutorials advise: signed, with the power that pickSoftThreshold suggests (or 12),
in one block. The planted modules are small, so it may keep modules of five, as we do.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from sklearn.metrics import adjusted_rand_score
from tables import add_row, start_table

import mcd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.analysis.tables import planted_modules

FIRST_SEED = 1000
LARGE = ((600, 400, 300, 200, 100, 100, 50, 50, 30, 20), 5000)
WGCNA = """
suppressMessages(library(WGCNA))
for (path in commandArgs(TRUE)) {
  X <- as.matrix(read.table(path))
  seconds <- system.time({
    power <- pickSoftThreshold(X, networkType = "signed")$powerEstimate
    found <- blockwiseModules(X, power = if (is.na(power)) 12 else power, networkType = "signed",
                              minModuleSize = 5, maxBlockSize = ncol(X), numericLabels = TRUE)
  })[["elapsed"]]
  writeLines(as.character(c(seconds, found$colors)), path)
}
"""


def ours(tables):
    for X in tables:
        started = time.perf_counter()
        labels = mcd.explore(X, mcd.Recipe()).modules.to_numpy()
        yield time.perf_counter() - started, labels


def wgcna(tables):
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.txt") for number in range(len(tables))]
        for path, X in zip(paths, tables, strict=True):
            np.savetxt(path, X)
        (script := Path(folder, "run.R")).write_text(WGCNA)
        subprocess.run(["Rscript", script, *paths], check=True, capture_output=True)
        return [(numbers[0], numbers[1:]) for numbers in map(np.loadtxt, paths)]


def has_wgcna() -> bool:
    probe = ["Rscript", "-e", "library(WGCNA)"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(probe, capture_output=True).returncode
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=20)
    seeds = range(FIRST_SEED, FIRST_SEED + parser.parse_args().replicates)
    cases = {
        f"{n} × 150": [planted_modules(np.random.default_rng(seed), n) for seed in seeds]
        for n in (20, 50)
    }
    cases["50 × 150 of noise"] = [
        (np.random.default_rng(seed).normal(size=(50, 150)), np.zeros(150)) for seed in seeds
    ]
    cases["100 × 5,000"] = [planted_modules(np.random.default_rng(FIRST_SEED), 100, *LARGE)]
    methods = {"Ours": ours} | ({"WGCNA": wgcna} if has_wgcna() else {})
    start_table("Modules", "Table", "Method", "Adjusted Rand index", "Noise assigned", "Seconds")
    for case, drawn in cases.items():
        for name, method in methods.items():
            results = zip(method([X for X, _ in drawn]), (truth for _, truth in drawn), strict=True)
            rows = [
                (adjusted_rand_score(truth, labels), np.mean(labels[truth == 0] > 0), seconds)
                for (seconds, labels), truth in results
            ]
            index, strays, seconds = np.mean(rows, axis=0)
            shown = "" if "noise" in case else f"{index:.2f}"
            add_row(case, name, shown, f"{strays:.1%}", f"{seconds:.1f}")


if __name__ == "__main__":
    main()
