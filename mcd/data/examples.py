"""Real data: two sets ship with the package, and one is downloaded on request."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pooch

from mcd.data.dataset import Dataset
from mcd.errors import DataError
from mcd.reading import read_table

SRBCT_DESCRIPTION = (
    "Log expression of 2,308 genes in 83 childhood tumours of four kinds: Burkitt lymphoma (BL), "
    "Ewing sarcoma (EWS), neuroblastoma (NB) and rhabdomyosarcoma (RMS). Measured by Khan et al. "
    "(2001, Nature Medicine 7, 673-679), and taken from the BSD-licensed ISLP package, which "
    "numbers the genes instead of naming them."
)
PBMC_DESCRIPTION = (
    "Log expression of 765 genes in 700 single blood cells, with the ten cell types that Zheng et "
    "al. (2017, Nature Communications 8, 14049) assigned. The data are 10x Genomics', as reduced "
    "in the BSD-licensed Scanpy package."
)
PROSTATE_DESCRIPTION = (
    "The paper's data: expression of 2,135 genes in 52 prostate tumours and 50 normal samples. "
    "Measured by Singh et al. (2002) and preprocessed by Glaab et al. (2012), who publish it at "
    "ico2s.org; this copy comes from a mirror on GitHub."
)
PROSTATE_URL = (
    "https://raw.githubusercontent.com/EhsanR47/SFS/"
    "0598cc9e5eb809489b0d3358ac73ca9f375881a1/prostate_preprocessed.txt"
)
PROSTATE_SHA256 = "78540b057ea73f3b907f057cca89b199f2c3a8652bba57d0dc1e72e7c2f0bcb7"
_PROSTATE_FILE = "prostate_preprocessed.txt"


def load_srbct() -> Dataset:
    """Load Khan et al.'s (2001) small round blue cell tumours, which ship with the package.

    Returns
    -------
    Dataset
        `values` holds the log expression of 2,308 numbered genes in 83 tumours, and `classes` the
        four kinds of tumour.

    Examples
    --------
    >>> import mcd
    >>> mcd.load_srbct().values.shape
    (83, 2308)
    """
    with np.load(Path(__file__).with_name("srbct.npz")) as stored:
        ratios, classes = stored["ratios"] / 10_000, stored["classes"]
    values = pd.DataFrame(np.log(ratios)).rename(lambda row: f"S{row + 1}")
    values = values.rename(columns=lambda column: f"V{column + 1}")
    return Dataset("SRBCT tumours", values, pd.Series(classes, values.index, name="tumour"))


def load_pbmc() -> Dataset:
    """Load Zheng et al.'s (2017) single blood cells, which ship with the package.

    Returns
    -------
    Dataset
        `values` holds the log expression of 765 genes, by symbol, in 700 cells. `classes` holds the
        cell types, and `covariates` each cell's counts, mitochondrial share and phase.

    Examples
    --------
    >>> import mcd
    >>> mcd.load_pbmc().values.shape
    (700, 765)
    """
    with np.load(Path(__file__).with_name("pbmc.npz")) as stored:
        cells = pd.Index(stored["cells"].tolist())
        values = pd.DataFrame(stored["thousandths"] / 1000, cells, stored["genes"].tolist())
        types = pd.Series(stored["types"].tolist(), cells, name="cell type")
        covariates = {
            "counts": stored["counts"].astype(float),
            "mitochondrial share": stored["mitochondrial"].astype(float),
            "phase": stored["phases"].tolist(),
        }
    return Dataset("Blood cells", values, types, covariates=pd.DataFrame(covariates, cells))


def prostate_is_cached() -> bool:
    return (_cache_folder() / _PROSTATE_FILE).is_file()


def fetch_prostate() -> Dataset:
    """Load the prostate data of Kang and Deng's paper, downloading 3.5 MB on first use.

    The file is kept in the user's cache folder, or in the one that `MCD_DATA_DIR` names.

    Returns
    -------
    Dataset
        `values` holds 2,135 genes in 102 samples (Singh et al., 2002), and `classes` says which are
        tumours.

    Raises
    ------
    DataError
        If the download fails or its checksum is wrong.
    """
    try:
        path = pooch.retrieve(
            PROSTATE_URL,
            known_hash=f"sha256:{PROSTATE_SHA256}",
            fname=_PROSTATE_FILE,
            path=_cache_folder(),
            downloader=pooch.HTTPDownloader(timeout=20),
        )
    except (OSError, ValueError) as error:
        cause = "its checksum is wrong" if type(error) is ValueError else "it could not be fetched"
        raise DataError(
            f"The prostate data are not available: {cause}. Download {PROSTATE_URL} by other "
            "means, then upload that file or read it with mcd.read_table."
        ) from error
    table = read_table(path, samples_in="columns")
    return Dataset("Prostate cancer", table.values, table.classes)


def _cache_folder() -> Path:
    return Path(os.environ.get("MCD_DATA_DIR") or pooch.os_cache("mcd-covariance")).expanduser()


EXAMPLES = {"pbmc": load_pbmc, "srbct": load_srbct, "prostate": fetch_prostate}
