"""Captions, references, and notes on what the files leave out."""

from collections.abc import Callable

from mcd.data.export import FORMULA_NOTE, has_guarded_names
from mcd.pipeline.findings import stages_of
from mcd.pipeline.pipeline import included
from mcd.pipeline.stages import AGREEMENT, DATA, MODULES
from mcd.reports.view import LEAST_LINK, MOST_MODULES_DRAWN, MOST_VARIABLES_SHOWN, View

MOST_TESTS_IN_WORKBOOK = 1000  # rows of each table; all would take longer than the analysis
NO_TRAITS = "There are no classes or traits to relate the modules to. Add a sample sheet."
REFERENCES = {
    "Ashburner et al.": "M. Ashburner et al. (2000). Gene Ontology: tool for the unification of "
    "biology. Nature Genetics 25, 25-29.",
    "Benjamini and Hochberg": "Y. Benjamini and Y. Hochberg (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal "
    "Statistical Society B 57, 289-300.",
    "Blondel et al.": "V. D. Blondel, J.-L. Guillaume, R. Lambiotte and E. Lefebvre (2008). Fast "
    "unfolding of communities in large networks. Journal of Statistical Mechanics, P10008.",
    "Gillespie et al.": "M. Gillespie et al. (2022). The Reactome pathway knowledgebase 2022. "
    "Nucleic Acids Research 50, D687-D692.",
    "Kang and Deng": "X. Kang and X. Deng (2021). On variable ordination of Cholesky-based "
    "estimation for a sparse covariance matrix. Canadian Journal of Statistics. "
    "doi:10.1002/cjs.11564",
    "Liberzon et al.": "A. Liberzon et al. (2015). The Molecular Signatures Database (MSigDB) "
    "hallmark gene set collection. Cell Systems 1, 417-425.",
    "Martens et al.": "M. Martens et al. (2021). WikiPathways: connecting communities. Nucleic "
    "Acids Research 49, D613-D621.",
}
"""The works that the methods may cite, by the words that cite them."""


def heatmap_caption(view: View) -> str:
    return f"{'Estimated' if view.estimate else 'Sample'} correlations among {view.heatmap[2]}"


def white_means(view: View) -> str:
    return "exactly zero" if view.estimate else "no correlation"


def expression_caption(view: View) -> str:
    n, n_all = view.expression.scores.shape[1], len(view.analysis[DATA].values)
    part = "" if n == n_all else f" of the {n_all:,}"
    return f"The values of {view.rows()[1]}, in {n:,}{part} samples"


def network_caption(view: View) -> str:
    shown, count = len(view.network.edges), len(view.network.nodes)
    if view.members:
        which = f"{count} {view.noun}s" if count == len(view.members) else f"first {count} hubs"
        return f"The {shown} strongest correlations among the {which} of {view.title}"
    kind = "pairs found" if view.is_tested else "non-zero pairs"
    if shown == view.n_pairs:
        return f"All {kind} ({shown:,})"
    which = f", among those of the {view.noun}s sought" if view.found else ""
    return f"The strongest {shown:,} of {view.n_pairs:,} {kind}{which}"


def module_map_caption(view: View) -> str:
    is_cut = len(view.analysis[MODULES].table) > MOST_MODULES_DRAWN
    which = f"The {MOST_MODULES_DRAWN} largest modules" if is_cut else "The modules"
    return f"{which}, by size. Lines are their strongest correlations, from {LEAST_LINK} in size"


def traits_caption(view: View) -> str:
    shown, count = view.trait_map.correlations.shape[1], view.trait_map.n_traits
    which = "trait" if shown == count else f"of the {shown} most related of {count} traits"
    test = f"at a false discovery rate of {100 * view.analysis.fdr:g}%, by a test on ranks"
    marks = set(view.trait_marks.to_numpy().flat) - {""}
    found = f"Numbers mark those found {test}" if marks else f"None was found {test}"
    if marks & {"↑", "↓"}:
        found += ". An arrow is such a trend that the correlation misses, as with extreme values"
    return f"Each module's correlation with each {which}. {found}"


CAPTIONS: dict[str, Callable[[View], str]] = {
    "samples": lambda view: "The samples on their first two principal components",
    "heatmap": heatmap_caption,
    "expression": expression_caption,
    "network": network_caption,
    "module_map": module_map_caption,
    "traits": traits_caption,
}


def file_notes(view: View) -> list[str]:
    """Return what a reader of the files should know, and what they leave out."""
    run, fit = view.analysis, view.estimate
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
    if len(view.edges) < view.n_pairs:
        notes.append(f"The edge files hold the {len(view.edges):,} strongest pairs only.")
    tables = (make(run[stage]) for stage in stages_of(run) for make in stage.tables.values())
    if any("q" in table and len(table) > MOST_TESTS_IN_WORKBOOK for table in tables):
        notes.append(
            f"The workbook holds the first {MOST_TESTS_IN_WORKBOOK:,} rows of each table of "
            "tests, and the CSV files all."
        )
    agreement = included(run, AGREEMENT)
    if fit and agreement and agreement.total < len(fit.ensemble.orders_):
        notes.append(f"Agreement is over the first {agreement.total} orders only.")
    if fit and fit.definiteness != "positive definite":
        notes.append(
            f"The estimate is {fit.definiteness}, so the precision matrix is only a generalised "
            "inverse, and not the inverse of a valid covariance."
        )
    samples = map(str, run[DATA].values.index) if view.is_tested else ()
    if has_guarded_names([*run[DATA].names, *samples, *(run.gene_sets or ())]):
        notes.append(f"{FORMULA_NOTE} The Excel and GraphML files have the names as they are.")
    return notes
