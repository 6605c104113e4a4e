"""Time `read_table` on tables of genes × samples, and measure the memory that it takes.

    python benchmarks/read_speed.py [--genes 15000 30000 60000] [--samples 100] [--formats NAME ...]

Each file is read in a fresh process. Times are CPU seconds, beside pandas reading the same file
with every choice given. Memory is the rise in the process's peak. Unix only.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from mcd import read_table

_READ_TSV = partial(pd.read_csv, sep="\t", index_col=0)
_WRITE_TSV = partial(pd.DataFrame.to_csv, sep="\t")
FORMATS = {
    "tsv": (_WRITE_TSV, _READ_TSV),
    "tsv.gz": (partial(_WRITE_TSV, compression={"method": "gzip", "compresslevel": 1}), _READ_TSV),
    "csv": (
        partial(pd.DataFrame.to_csv, sep=";", decimal=",", quoting=1),
        partial(pd.read_csv, sep=";", decimal=",", index_col=0),
    ),
    "parquet": (pd.DataFrame.to_parquet, pd.read_parquet),
    "xlsx": (pd.DataFrame.to_excel, partial(pd.read_excel, engine="calamine", index_col=0)),
}


def write(path: Path, name: str, genes: int, samples: int) -> None:
    values = np.random.default_rng(0).normal(8, 2, (genes, samples)).round(4)
    index = pd.Index([f"ENSG{number:011}" for number in range(genes)], name="gene")
    FORMATS[name][0](pd.DataFrame(values, index).add_prefix("sample"), path)


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20


def measure(path: Path, name: str) -> tuple[float, float, float]:
    """Return our seconds, our megabytes and pandas's seconds."""
    before, start = peak_megabytes(), time.process_time()
    ours = read_table(path).values
    middle, megabytes = time.process_time(), peak_megabytes() - before
    theirs = FORMATS[name][1](path)
    end = time.process_time()
    np.testing.assert_allclose(ours.to_numpy().T, theirs)
    return middle - start, megabytes, end - middle


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--genes", type=int, nargs="+", default=[15_000, 30_000, 60_000])
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=["tsv"])
    options = parser.parse_args()

    print("format     genes  file MB  seconds  ÷ pandas  µs a cell  memory MB  bytes a cell")
    fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, fresh:
        for name in options.formats:
            for genes in options.genes:
                path, cells = Path(folder, f"table.{name}"), genes * options.samples
                fresh.submit(write, path, name, genes, options.samples).result()
                seconds, megabytes, reference = fresh.submit(measure, path, name).result()
                print(
                    f"{name:<8}{genes:>8}{path.stat().st_size / 2**20:>9.0f}{seconds:>9.2f}"
                    f"{seconds / reference:>10.1f}{1e6 * seconds / cells:>11.2f}"
                    f"{megabytes:>11.0f}{megabytes * 2**20 / cells:>14.0f}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
