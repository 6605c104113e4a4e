"""Time `mcd --help` and `import mcd` against importing scikit-learn, each in a new process.

python benchmarks/start_up.py [--repeats 9]
"""

import argparse
import subprocess
import sys
import time

import numpy as np
from tables import add_row, start_table

JOBS = {
    "import sklearn": "import sklearn",
    "import mcd": "import mcd",
    "mcd --help": "from mcd.cli import main; main(['--help'])",
}


def seconds(code: str) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=9)
    rounds = [list(map(seconds, JOBS.values())) for _ in range(parser.parse_args().repeats)]
    medians = np.median(rounds, axis=0)
    start_table("Starting", "Job", "Seconds", "Share of scikit-learn's")
    for job, taken in zip(JOBS, medians, strict=True):
        add_row(f"`{job}`", f"{taken:.2f}", f"{taken / medians[0]:.2f}")


if __name__ == "__main__":
    main()
