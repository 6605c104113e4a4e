"""Time modules and the whole command beside WGCNA's blockwiseModules, or measure peak memory.

    python benchmarks/modules_speed.py STUDIES [--repeats 3]
    python benchmarks/modules_speed.py --memory

STUDIES is the folder of real studies that docs/validation.md describes. The tasks are timed by
turns on the female livers, and each one's best time counts. WGCNA has its tutorial's settings and
every core; loading R and reading the data are not in its time, but are in the command's.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import modules_peers as peers
import numpy as np
from tables import add_row, start_table

import mcd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.analysis import known_biology as known
from tests.analysis.tables import frame, planted_modules

ROOT = Path(__file__).resolve().parents[1]
LARGE = ((2400, 1600, 1200, 800, 400, 400, 200, 200, 120, 80), 20_000)
BLOCKWISE = """
X <- as.matrix(read.table("X"))
allowWGCNAThreads()
seconds <- system.time(
  blockwiseModules(X, power = 6, TOMType = "unsigned", minModuleSize = 30, reassignThreshold = 0,
                   mergeCutHeight = 0.25, pamRespectsDendro = FALSE, maxBlockSize = ncol(X))
)[["elapsed"]]
write(c(seconds, grepl("openblas", extSoftVersion()[["BLAS"]])), "result")
"""


def time_wgcna(liver: Path) -> float:
    [[(seconds, has_openblas)]] = peers.run_r(
        BLOCKWISE, {"X": known.liver("Female", liver)}, ["result"]
    )
    if not has_openblas:
        sys.exit(f"R does not use OpenBLAS, which would be unfair to WGCNA. {peers.INSTALL}")
    return seconds


def time_modules(liver: Path) -> float:
    """Prepare the table, find the modules, and measure their stability."""
    values = known.liver("Female", liver)
    started = time.perf_counter()
    mcd.analyse(values).modules  # noqa: B018
    return time.perf_counter() - started


def run_command(*arguments: object) -> tuple[float, float]:
    """Return the seconds that `mcd analyse` takes, and the megabytes that it writes."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "mcd", "analyse", *arguments, "--out", folder]
        started = time.perf_counter()
        subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
        seconds = time.perf_counter() - started
        return seconds, sum(path.stat().st_size for path in Path(folder).iterdir()) / 1e6


def speed(liver: Path, repeats: int) -> None:
    if not peers.has_wgcna():
        sys.exit(f"R does not have WGCNA. {peers.INSTALL}")
    females = liver / "LiverFemale3600.csv.gz"
    traits = "--sample-sheet", liver / "ClinicalTraits.csv"
    males = "--replicate", liver / "LiverMale3600.csv.gz"
    tasks = {
        "blockwiseModules": lambda: (time_wgcna(liver), 0),
        "Our modules": lambda: (time_modules(liver), 0),
        "The command": lambda: run_command(females),
        "With the traits and the males": lambda: run_command(females, *traits, *males),
        "The command on the 700 blood cells": lambda: run_command("pbmc"),
    }
    best = np.min([[task() for task in tasks.values()] for _ in range(repeats)], axis=0)
    start_table("134 livers × 3,600 probes", "Task", "Seconds", "Ratio", "Written, MB")
    for name, (seconds, megabytes) in zip(tasks, best, strict=True):
        written = f"{megabytes:.0f}" if megabytes else ""
        add_row(name, f"{seconds:.1f}", f"{seconds / best[0, 0]:.2f}", written)


def memory() -> None:
    with tempfile.TemporaryDirectory() as folder:
        X, _ = planted_modules(np.random.default_rng(0), 200, *LARGE)
        frame(X).T.rename_axis("gene").round(4).to_csv(path := Path(folder, "large.csv"))
        seconds, megabytes = run_command(path, "--keep", "all")
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    gigabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e9
    start_table("200 samples × 20,000 genes, all kept", "Seconds", "Peak, GB", "Written, MB")
    add_row(f"{seconds:.0f}", f"{gigabytes:.2f}", f"{megabytes:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("studies", nargs="?", type=Path)
    task.add_argument("--memory", action="store_true")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if options.memory:
        memory()
    else:
        speed(options.studies.resolve() / "liver", options.repeats)


if __name__ == "__main__":
    main()
