"""The methods that modules are compared with: WGCNA in R, plain linkage and ICA.

Each takes tables and settings, and returns `groups[setting][table]`: a list of the groups' columns.
"""

import shutil
import subprocess
import tempfile
import warnings
from itertools import product
from pathlib import Path

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from sklearn.decomposition import FastICA
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import scale

from mcd.analysis.modules.refining import LEAST_SIZE, groups_of

Groups = list[np.ndarray]
Results = list[list[Groups]]

WGCNA_SETTINGS = [
    {"power": power, "deepSplit": depth, "mergeCutHeight": height}
    for power, (depth, height) in product((6, 12, 20), ((2, 0.15), (4, 0.05)))
]
LINKAGE_SETTINGS = [{"r": r} for r in (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)]
ICA_SETTINGS = [
    {"components": count, "z": z} for count, z in product((5, 10, 25, 50, 100), (1, 1.5, 2, 3, 4))
]
INSTALL = "On Debian or Ubuntu: apt install r-cran-wgcna libopenblas0-pthread"
# WGCNA collects garbage at every step, which takes most of its time on small tables. This changes
# no result, and is never used where WGCNA is timed.
WITHOUT_GC = """
unlockBinding("gc", baseenv())
assign("gc", function(...) matrix(0, 2, 6), baseenv())
"""
_BLOCKWISE = """
settings <- read.table("settings", col.names = c("power", "deepSplit", "mergeCutHeight"))
for (name in list.files(pattern = "^table")) {
  X <- as.matrix(read.table(name))
  colors <- apply(settings, 1, function(setting) {
    fixed <- list(X, networkType = "signed", minModuleSize = 5, maxBlockSize = ncol(X),
                  numericLabels = TRUE)
    do.call(blockwiseModules, c(fixed, as.list(setting)))$colors
  })
  write.table(t(colors), paste0("colors_", name), row.names = FALSE, col.names = FALSE)
}
"""


def has_wgcna() -> bool:
    probe = ["Rscript", "-e", "find.package('WGCNA')"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(probe, capture_output=True).returncode
    )


def run_r(script: str, inputs: dict[str, object], outputs: list[str]) -> list[np.ndarray]:
    """Run a script with WGCNA loaded. It reads and writes its arrays as text files, by name."""
    with tempfile.TemporaryDirectory() as folder:
        for name, array in inputs.items():
            np.savetxt(Path(folder, name), array)
        Path(folder, "run.R").write_text("suppressMessages(library(WGCNA))\n" + script)
        subprocess.run(["Rscript", "run.R"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return [np.loadtxt(Path(folder, name), ndmin=2) for name in outputs]


def wgcna(tables: list[np.ndarray], settings: list[dict]) -> Results:
    """Run `blockwiseModules`: signed, in one block, and with modules of five allowed."""
    named = {f"table{number}": X for number, X in enumerate(tables)}
    inputs = named | {"settings": [list(setting.values()) for setting in settings]}
    colors = run_r(WITHOUT_GC + _BLOCKWISE, inputs, [f"colors_{name}" for name in named])
    return [[groups_of(each[row]) for each in colors] for row in range(len(settings))]


def plain_linkage(tables: list[np.ndarray], settings: list[dict]) -> Results:
    """Cut the tree of average linkage at a mean correlation."""
    trees = [linkage(X.T, "average", "correlation") for X in tables]
    return [
        [_large(groups_of(fcluster(tree, 1 - setting["r"], "distance"))) for tree in trees]
        for setting in settings
    ]


def ica(tables: list[np.ndarray], settings: list[dict]) -> Results:
    """Take the genes beyond z standard deviations on each independent component."""
    counts = {setting["components"] for setting in settings}
    sources = {count: [_sources(X, count) for X in tables] for count in counts}
    return [
        [
            _large([np.flatnonzero(np.abs(source) > setting["z"]) for source in each])
            for each in sources[setting["components"]]
        ]
        for setting in settings
    ]


def _sources(X: np.ndarray, count: int) -> np.ndarray:
    model = FastICA(min(count, len(X) - 1), whiten="unit-variance", random_state=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # components of noise never settle
        sources = model.fit_transform(scale(X).T)
    return (sources - np.median(sources, axis=0)).T


def _large(groups: Groups) -> Groups:
    return [group for group in groups if len(group) >= LEAST_SIZE]
