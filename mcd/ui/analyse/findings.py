"""The recommended analysis of the visitor's data, computed once."""

from functools import partial

from mcd.analysis.findings import Findings, gather_findings
from mcd.analysis.pairs import find_pairs
from mcd.analysis.samples import SampleCheck, check_samples
from mcd.data.dataset import Dataset
from mcd.data.preparation import before_screening
from mcd.estimators.fitting import Fit, fit_data, recommended_options, succeeded
from mcd.estimators.methods import PAPER_METHOD
from mcd.estimators.timing import describe_duration
from mcd.ui.framework.cache import THREADS, cached, cached_with_progress, confirmed
from mcd.ui.shared.data_source import SEED
from mcd.ui.shared.fits import CV_ORDERS, PATIENT_SECONDS, expected_seconds
from mcd.ui.shared.route import FDR
from mcd.ui.shared.saving import Origin


def unscreened(origin: Origin) -> Dataset:
    raw, recipe = origin.raw, origin.recipe
    return cached(("unscreened", raw.digest, recipe), lambda: before_screening(raw, recipe))


def sample_check(origin: Origin) -> SampleCheck:
    whole = unscreened(origin)
    return cached(("samples", whole.digest), lambda: check_samples(whole))


def current_findings(origin: Origin, data: Dataset) -> Findings:
    fdr, seed = FDR.value, SEED.value
    key = (origin.raw.digest, origin.recipe, fdr, seed)
    test = partial(find_pairs, data, fdr, seed, THREADS)
    pairs = cached_with_progress(("pairs", *key), "Testing the pairs", test)
    parts = (origin.raw, origin.recipe, unscreened(origin), data, sample_check(origin), pairs)
    return cached(("findings", *key), lambda: gather_findings(*parts))


def recommended_fit(data: Dataset) -> Fit | None:
    """Return None while a slow fit waits for the visitor's word; the pairs do not need it."""
    options = recommended_options(SEED.value)
    key = ("recommended", data.digest, options)
    seconds = expected_seconds(data, options.n_orders + CV_ORDERS)
    message = (
        f"Estimating the covariance of {len(data.names)} variables takes "
        f"{describe_duration(seconds)}. The pairs do not depend on it."
    )
    if seconds > PATIENT_SECONDS and not confirmed(key, message, "Estimate"):
        return None
    compute = partial(fit_data, PAPER_METHOD, data, options, n_jobs=THREADS)
    return succeeded(
        cached_with_progress(key, "Estimating the covariance", lambda bar: compute(progress=bar))
    )
