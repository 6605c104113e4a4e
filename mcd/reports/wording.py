"""Captions, and notes on what the files leave out."""

from mcd.analysis.estimate import estimate_headline
from mcd.analysis.pairs.stage import pairs_headline
from mcd.data.export import FORMULA_NOTE, has_guarded_names
from mcd.pipeline.findings import stages_of
from mcd.pipeline.pipeline import Pipeline, included, includes
from mcd.pipeline.stages import AGREEMENT, PAIRS
from mcd.reports.view import (
    LEAST_LINK,
    MOST_MODULES_DRAWN,
    MOST_RANKED_IN_WORKBOOK,
    MOST_VARIABLES_SHOWN,
    View,
)

EDGE_COLUMNS = {
    "source": ("Variable", "One of the pair"),
    "target": ("Partner", "The other of the pair"),
    "correlation": ("Estimate", "The correlation in the estimate, shrunk toward zero"),
    "covariance": ("Covariance", "In the estimate, in the data's units"),
    "sample_correlation": ("Sample correlation", "Pearson's, with no shrinkage"),
    "low": ("From", "The low end of the sample correlation's 95% interval"),
    "high": ("To", "The high end of that interval"),
    "q": ("q", "The lowest false discovery rate at which the pair is found"),
    "rank_correlation": ("Rank correlation", "Spearman's, which is what is tested"),
    "agreement": (
        "Agreement",
        "The share of single orders that give the pair this sign. It is no measure of confidence",
    ),
    "stability": ("Stability", "The share of resamples that keep the pair, with this sign"),
}
"""The heading and the meaning of each column of the edge table."""
SAMPLES_CAPTION = "The samples on their first two principal components"
NO_TRAITS = "There are no classes or traits to relate the modules to. Add a sample sheet."
_NONZERO = "non-zero pairs"


def headline(view: View) -> str:
    return pairs_headline(view.analysis[PAIRS]) if view.is_tested else estimate_headline(view.fit)


def fdr_meaning(run: Pipeline) -> str:
    return (
        f"Expect up to {100 * (run.fdr or 0):g}% of each kind of finding to be chance. A "
        "correlation does not show that one variable acts on another."
    )


def selection_title(view: View) -> str:
    return f"tight group {view.group}" if view.group else f"module {view.module}"


def heatmap_caption(view: View) -> str:
    shown, p = len(view.drawn_correlation), len(view.data.names)
    what = "Estimated correlations" if view.estimate else "Sample correlations, where found,"
    if view.draws_every_correlation:
        what = "Correlations"
    if shown == p:
        return what.removesuffix(",")
    if view.members:
        part = "" if shown >= len(view.members) else f" of its {len(view.members):,}"
        return f"{what} within {selection_title(view)} ({shown}{part} {view.noun}s)"
    if view.found:
        return f"{what} of the {view.noun}s sought and their partners ({shown} of {p:,})"
    if view.draws_every_correlation:
        which = "hubs of each module" if view.module_of.any() else f"first {view.noun}s"
        return f"{what} among the {which} ({shown} of {p:,} {view.noun}s)"
    return f"{what} of the {shown} most connected of {p:,} {view.noun}s"


def white_means(view: View) -> str:
    if view.estimate:
        return "exactly zero"
    return "no correlation" if view.draws_every_correlation else "a pair that was not found"


def network_caption(view: View) -> str:
    shown = len(view.network.edges)
    if view.draws_hubs:
        count, size = len(view.network.nodes), len(view.members)
        which = f"{size} {view.noun}s" if count == size else f"first {count} hubs"
        return f"The {shown} strongest correlations among the {which} of {selection_title(view)}"
    pairs = view.n_edges
    best, kind = ("best supported", "pairs found") if view.is_tested else ("strongest", _NONZERO)
    if shown == pairs:
        return f"All {kind} ({pairs:,})"
    which = f", among those of the {view.noun}s sought" if view.found else ""
    if view.members:
        which = f", within {selection_title(view)}"
    elif not which and view.network.nodes["module"].nunique() > 1:
        which = ", taken from each numbered module in turn"
    return f"The {best} {shown:,} of {pairs:,} {kind}{which}"


def module_map_caption(view: View) -> str:
    count = len(view.modules.table)
    which = (
        "The modules"
        if count <= MOST_MODULES_DRAWN
        else f"The {MOST_MODULES_DRAWN} largest modules"
    )
    return f"{which}, by size. Lines are their strongest correlations, from {LEAST_LINK} in size"


def traits_caption(view: View) -> str:
    shown, count = view.trait_map.correlations.shape[1], view.trait_map.n_traits
    which = "trait" if shown == count else f"of the {shown} most related of {count} traits"
    test = f"at a false discovery rate of {100 * (view.analysis.fdr or 0):g}%, by a test on ranks"
    marks = set(view.trait_marks.to_numpy().flat) - {""}
    found = f"Numbers mark those found {test}" if marks else f"None was found {test}"
    if marks & {"↑", "↓"}:
        found += ". An arrow is such a trend that the correlation misses, as with extreme values"
    return f"Each module's correlation with each {which}. {found}"


def expression_caption(view: View) -> str:
    p, n = view.expression.scores.shape
    if view.members:
        rows = f"The {'first ' if p < len(view.members) else ''}{p} {view.noun}s of "
        rows += selection_title(view)
    elif view.found:
        rows = f"The {view.noun}s sought and their first partners"
    elif view.module_of.any():
        rows = "The hubs of each module"
    else:
        rows = f"The {'' if view.is_small else 'first '}{p} {view.noun}s"
    part = "" if n == len(view.data.values) else f" of the {len(view.data.values):,}"
    return f"{rows}, in {n:,}{part} samples"


def _has_long_table_of_tests(run: Pipeline) -> bool:
    tables = (make(run[stage]) for stage in stages_of(run) for make in stage.tables.values())
    return any("q" in table and len(table) > MOST_RANKED_IN_WORKBOOK for table in tables)


def file_notes(view: View) -> list[str]:
    """Return what a reader of the files should know, and what they leave out."""
    fit = view.estimate
    notes = [
        f"Your {usual} was left as it is, and this run's is {name}."
        for usual, name in view.renamed.items()
    ]
    if fit and len(fit.covariance) > MOST_VARIABLES_SHOWN:
        notes.append(
            f"With more than {MOST_VARIABLES_SHOWN} variables, the Excel workbook leaves out the "
            f"matrices, and the heatmap shows the {MOST_VARIABLES_SHOWN} most connected. The CSV "
            "matrices are complete."
        )
    if len(view.edges) < view.n_edges:
        notes.append(f"The edge files hold the {len(view.edges):,} strongest pairs only.")
    if includes(view.analysis, PAIRS) and _has_long_table_of_tests(view.analysis):
        notes.append(
            f"The workbook holds the first {MOST_RANKED_IN_WORKBOOK:,} rows of each table of "
            "tests, and the CSV files all."
        )
    agreement = included(view.analysis, AGREEMENT)
    if agreement and agreement.total < len(view.fit.ensemble.orders_):
        notes.append(f"Agreement is over the first {agreement.total} orders only.")
    if fit and fit.definiteness != "positive definite":
        notes.append(
            f"The estimate is {fit.definiteness}, so the precision matrix is only a generalised "
            "inverse, and not the inverse of a valid covariance."
        )
    samples = map(str, view.data.values.index) if view.is_tested else ()
    if has_guarded_names([*view.data.names, *samples, *(view.analysis.gene_sets or ())]):
        notes.append(f"{FORMULA_NOTE} The Excel and GraphML files have the names as they are.")
    return notes
