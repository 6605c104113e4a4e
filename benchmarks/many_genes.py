"""Fit all 2,135 prostate genes with this checkout and with an earlier commit, and compare.

    python benchmarks/many_genes.py [FILE] [--orders 100] [--against 3409923]

FILE is any table; without one the prostate data are downloaded. It needs git, and Linux or macOS.
"""

import argparse
import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
from tables import add_row, start_table

import mcd

ROOT = Path(__file__).resolve().parents[1]
FIT = """
import resource, sys, time
import numpy as np
import mcd

values, out, orders = sys.argv[1:]
X, estimator = np.load(values), mcd.OrderAveragedCovariance(int(orders), n_jobs=2, random_state=0)
started = time.perf_counter()
estimator.fit(X)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(time.perf_counter() - started, peak / 2 ** (20 if sys.platform == "darwin" else 10))
np.save(out, [estimator.average_, estimator.covariance_])
"""
COMPILE = "import mcd; mcd.ModifiedCholesky().fit(mcd.draw_sample(1, 20, 5).values)"


def fit_in(tree: Path, values: Path, orders: int) -> tuple[float, float, np.ndarray]:
    """`python -c` imports the package of the folder that it starts in."""
    out = values.with_name("estimates.npy")
    subprocess.run([sys.executable, "-c", COMPILE], cwd=tree, check=True)
    said = subprocess.check_output([sys.executable, "-c", FIT, values, out, str(orders)], cwd=tree)
    seconds, megabytes = map(float, said.split())
    return seconds, megabytes, np.load(out)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", nargs="?")
    parser.add_argument("--orders", type=int, default=100)
    parser.add_argument("--against", default="3409923")
    options = parser.parse_args()
    data = mcd.read_table(options.file) if options.file else mcd.fetch_prostate()
    archive = subprocess.check_output(["git", "archive", options.against, "mcd"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as earlier:
            earlier.extractall(folder, filter="data")
        np.save(values := Path(folder, "values.npy"), data.values.to_numpy())
        before, now = (fit_in(tree, values, options.orders) for tree in (Path(folder), ROOT))
    start_table(f"M = {options.orders}, two threads", "Code", "Seconds", "Ratio", "Peak, MB")
    for name, (seconds, megabytes, _) in {options.against: before, "This checkout": now}.items():
        add_row(name, f"{seconds:.0f}", f"{seconds / before[0]:.2f}", f"{megabytes:.0f}")
    print(f"\nThe averages and estimates differ by at most {np.abs(before[2] - now[2]).max():.1e}.")
    print(f"{np.sum((before[2][1] == 0) != (now[2][1] == 0))} entries are zero in one alone.")


if __name__ == "__main__":
    main()
