"""The single orders behind the visitor's ensemble, fitted once each."""

from mcd.data.dataset import Dataset
from mcd.studies.orders import OrderStudy, study_orders
from mcd.ui.framework import settings
from mcd.ui.framework.cache import THREADS, cached_with_progress, recall
from mcd.ui.shared.data_source import SEED
from mcd.ui.shared.fit_settings import STANDARDIZE
from mcd.ui.shared.fits import require_consent

LASSO = settings.flag("lasso", True)


def order_study(data: Dataset, count: int, lasso: bool = True) -> OrderStudy:
    """Return the study of the first `count` orders, continuing the longest shorter one."""
    seed, standardize = SEED.value, STANDARDIZE.value
    key = ("orders", data.digest, seed, standardize, lasso)
    start = next(filter(None, (recall((*key, fewer)) for fewer in range(count, 0, -1))), None)
    require_consent(data, count - (start.count if start else 0), (*key, count))
    return cached_with_progress(
        (*key, count),
        "Fitting orders",
        lambda progress: study_orders(
            data,
            count,
            seed,
            lasso=lasso,
            standardize=standardize,
            start=start,
            n_jobs=THREADS if count > 1 else None,
            progress=progress,
        ),
    )
