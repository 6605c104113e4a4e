"""The HTML report, which is one file with no script and no request, and a notebook's view."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from mcd.analysis.design.survival import survival_in
from mcd.analysis.gene import asked_genes, describe_gene, gene_stage
from mcd.analysis.modules.names import names_with_shares
from mcd.analysis.network import ZERO_MEANING
from mcd.analysis.pairs.stage import describe_shared, has_specific_pairs
from mcd.analysis.study import LABELS
from mcd.data.export import FORMULA_NOTE, has_guarded_names
from mcd.data.selection import repeated_genes
from mcd.pipeline import findings, stages
from mcd.pipeline.findings import findings_of_stage, reworded
from mcd.pipeline.pipeline import Finding, Pipeline, Stage, included, includes
from mcd.reports import charts, summaries
from mcd.reports.covariance import MOST_VARIABLES_SHOWN, CovarianceView
from mcd.reports.script import TEMPLATES, settings
from mcd.reports.view import MOST_MODULES_DRAWN, View

MOST_TESTS_IN_WORKBOOK = 1000  # rows of each table; all would take longer than the analysis
_OPENING = (stages.DATA, stages.SAMPLES)
# These have sections of their own. Any other stage's tables are listed as they are.
_PRESENTED = (
    *(stages.SAMPLES, stages.PAIRS, stages.MODULES, stages.ENRICHMENT, stages.DIFFERENCES),
    *(stages.SUBMODULES, stages.REPLICATION, stages.GENE_TRAITS, stages.TRENDS, stages.REST),
    *(stages.SPECIFIC_PAIRS, stages.TRAITS),
)
_MOST_LISTED = 20  # rows of a table
_MOST_NAMED = 6  # modules in the opening
_ESTIMATE_COLUMNS = {
    "Correlation": "the estimate's, shrunk toward zero",
    "Covariance": "the estimate's, in the data's units",
    "Sample correlation": "Pearson's, with no shrinkage",
    "Rest correlation": "what is left without the broad trends, by which the pairs are ranked",
    "Agreement": "the share of single orders that give this sign, and no measure of confidence",
    "Stability": "the share of resamples that keep the pair, with this sign",
}
_REFERENCES = {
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


class _Section(NamedTuple):
    title: str
    text: str = ""
    table: pd.DataFrame | None = None
    figures: tuple[tuple[bytes, str], ...] = ()
    """Each one's SVG, and its description."""
    panels: tuple[tuple[summaries.ModulePanel, bytes | None], ...] = ()
    across: int = 1
    """How many figures stand side by side."""


def figure_file(kind: str, file_format: str, view: View) -> bytes:
    from mcd.reports.drawings import DRAWINGS, render  # Matplotlib is slow to import

    if (kind, file_format) not in view.drawn:
        view.drawn[kind, file_format] = render(lambda: DRAWINGS[kind](view), file_format)
    return view.drawn[kind, file_format]


def html_report(view: View) -> bytes:
    run, methods = view.analysis, findings.methods_paragraphs(view.analysis)
    chance = (
        f"Expect up to {100 * run.fdr:g}% of each kind of finding to be chance. A correlation "
        "does not show that one variable acts on another."
    )
    page = TEMPLATES.get_template("report.html.jinja").render(
        **_opening(run),
        meaning=reworded(run, chance) if view.is_tested else ZERO_MEANING,
        sections=list(_sections(view)),
        inline=_inline,
        methods=methods,
        references=[work for key, work in _REFERENCES.items() if key in " ".join(methods)],
        settings=settings(run),
        reading=run.notes,
        notes=file_notes(view),
    )
    return page.encode()


def _inline(svg: bytes) -> str:
    """Return an SVG file as part of a page, where hovering works as it does not in an image."""
    bare = re.sub(r"(?s)^<\?xml.*?(?=<svg)|<metadata>.*?</metadata>", "", svg.decode())
    opening, bracket, rest = bare.partition(">")
    return re.sub(r' xmlns[:\w]*=".*?"', "", opening) + bracket + rest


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
    if not view.is_tested and repeated_genes(run[stages.DATA]) is not None:
        notes.append("Some genes have several rows. Edges within one gene come last.")
    tables = (
        make(run[stage]) for stage in findings.stages_of(run) for make in stage.tables.values()
    )
    if any("q" in table and len(table) > MOST_TESTS_IN_WORKBOOK for table in tables):
        notes.append(
            f"The workbook holds the first {MOST_TESTS_IN_WORKBOOK:,} rows of each table of "
            "tests, and the CSV files all."
        )
    agreement = included(run, stages.AGREEMENT)
    if fit and agreement and agreement.total < len(fit.ensemble.orders_):
        notes.append(f"Agreement is over the first {agreement.total} orders only.")
    if fit and fit.definiteness != "positive definite":
        notes.append(
            f"The estimate is {fit.definiteness}, so the precision matrix is only a generalised "
            "inverse, and not the inverse of a valid covariance."
        )
    samples = map(str, run[stages.DATA].values.index) if view.is_tested else ()
    if has_guarded_names([*run[stages.DATA].names, *samples, *(run.gene_sets or ())]):
        notes.append(f"{FORMULA_NOTE} The Excel and GraphML files have the names as they are.")
    return notes


def notebook_view(run: Pipeline) -> str:
    """Return the report's opening and the table of modules, as a fragment of HTML."""
    modules = summaries.module_overview(run) if includes(run, stages.MODULES) else None
    return TEMPLATES.get_template("notebook.html.jinja").render(**_opening(run), modules=modules)


def unpresented_tables(run: Pipeline) -> dict[str, pd.DataFrame]:
    """Return, by their headings, the tables of the stages that have no view of their own."""
    return {
        name.replace("_", " ").capitalize(): findings.table_of(run, name)
        for stage in findings.stages_of(run)
        if stage not in _PRESENTED
        for name in stage.tables
    }


def _opening(run: Pipeline) -> dict[str, object]:
    """Return the summary's findings and cautions."""
    told = [(s, each) for s in findings.stages_of(run) for each in findings_of_stage(run, s)]
    study, data = [each for stage, each in told if stage in _OPENING], run[stages.DATA]
    apart = (*_OPENING, stages.ASKED_GENES)
    size = "{:,} samples and {:,} variables were analysed.".format(*data.values.shape)
    steps = [*findings.steps_of(run, data), *findings.steps_for_estimate(run)]
    remedies = tuple(step.text for step in steps if step.keywords or step.text in data.cautions)
    return {
        "title": run.raw.title,
        "study": [*study, Finding(reworded(run, size), remedies)],
        "findings": [_brief(run, stage, each) for stage, each in told if stage not in apart],
        "cautions": [caution.text for caution in findings.cautions_of(run)],
        "most": _MOST_LISTED,
    }


def _brief(run: Pipeline, stage: Stage[Any], finding: Finding) -> Finding:
    """Leave lists of genes to the sections below, so that the cautions are on the first page."""
    if stage not in (stages.NAMES, stages.GROUP_NAMES):
        return (
            finding
            if stage in (stages.TRAITS, stages.SPECIFIC_PAIRS)
            else Finding(finding.headline)
        )
    names = names_with_shares(run, of_groups=stage is stages.GROUP_NAMES)
    named = [f"{number} · {name}" for number, name in names.items()][:_MOST_NAMED]
    examples = f" The largest with a name: {'; '.join(named)}." if named else ""
    return Finding(finding.headline + examples)


def _sections(view: View) -> Iterator[_Section]:
    run, figures = view.analysis, list[str]()
    if view.is_tested:
        flags = pd.DataFrame(run[stages.SAMPLES].flags.items(), columns=["Sample", "Flag"])
        plot = figure_file("samples", "svg", view), "The samples' first two principal components"
        yield _Section("Samples", table=flags, figures=(plot,))
        if has_specific_pairs(run) and len(specific := run[stages.SPECIFIC_PAIRS].table):
            text = (
                f"These hold beyond {describe_shared(run)}, so they say most about their own two "
                f"{view.noun}s. Correlations are what is left; specific_pairs.csv has more."
            )
            table = summaries.pair_overview(run, specific.head(_MOST_LISTED))
            yield _Section("Specific pairs", text, table)
        yield from _module_sections(view)
        yield from _gene_sections(run)
        yield from _difference_sections(run)
        if len(pairs := view.pairs.head(_MOST_LISTED)):
            text = "Correlations are Pearson's, with 95% intervals; pairs.csv has more."
            yield _Section(
                "The best supported of all pairs", text, summaries.pair_overview(run, pairs)
            )
    else:
        table = view.pairs.rename(columns=lambda name: name.replace("_", " ").capitalize())
        text = " ".join(f"{name}: {_ESTIMATE_COLUMNS[name]}." for name in table.columns[2:])
        yield _Section("The strongest pairs", text if len(table) else "None is non-zero.", table)
        figures.append("network")
    if view.covariance:
        yield from _covariance_sections(view.covariance, is_subset=view.subset is not None)
    elif view.estimate:
        yield _Section("The estimate", figures=_figures(view, "heatmap", *figures))
    for title, table in unpresented_tables(run).items():
        yield _Section(title, table=table)


def _covariance_sections(view: CovarianceView, is_subset: bool) -> Iterator[_Section]:
    from mcd.reports.drawings import heatmap_drawing, network_drawing, render

    run, text = view.analysis, view.headline
    if is_subset:  # the report's own methods and cautions are about the whole study
        cautions = (caution.text for caution in view.cautions)
        methods = findings.methods_of_stage(run, stages.ESTIMATE)
        text = " ".join([view.description, *methods, *cautions])
    figures = tuple(
        (render(partial(heatmap_drawing, each), "svg"), each.caption)
        for each in view.heatmaps.values()
    )
    yield _Section("The covariance", text, figures=figures, across=2)
    if len(trends := view.trends):
        yield _Section("What each trend goes with", view.trend_meaning, trends)
    if len(view.network.edges):
        figure = render(partial(network_drawing, view.network), "svg"), view.network.caption
        yield _Section("The network of the sparse part", view.network_meaning, figures=(figure,))


def _module_sections(view: View) -> Iterator[_Section]:
    run, modules = view.analysis, view.analysis[stages.MODULES]
    if modules.table.empty:
        kinds = ["expression"] if view.is_small else []
        yield _Section("Modules", "No module was found.", figures=_figures(view, *kinds))
        return
    kinds = ["module_map"] if len(modules.table) > 2 else []
    kinds += ["expression"] if view.traits.cells.empty else ["traits", "expression"]
    yield _Section("Modules", reworded(run, summaries.MODULE_TERMS), figures=_figures(view, *kinds))
    panels = []
    for number in modules.table.index[:MOST_MODULES_DRAWN]:
        panel, score = summaries.module_panel(run, number), modules.scores[number].rename("Score")
        panels.append((panel, _plot(run, score, panel.best_trait) if panel.best_trait else None))
    rest = len(modules.table) - len(panels)
    text = f"The {rest} smallest modules are in module_summary.csv alone." if rest else ""
    yield _Section("Each module", text, panels=tuple(panels))


def _gene_sections(run: Pipeline) -> Iterator[_Section]:
    for name in asked_genes(run):
        values = charts.values_of(run, [name]).iloc[:, 0]
        plot = _plot(run, values, summaries.trait_to_plot(run, name)), "Its value in each sample"
        partners = summaries.partner_overview(run, run[gene_stage(name)].partners)
        text = reworded(run, " ".join(describe_gene(run, name)))
        yield _Section(run[LABELS][name], text, partners, (plot,))


def _difference_sections(run: Pipeline) -> Iterator[_Section]:
    differences = included(run, stages.DIFFERENCES)
    if differences is None or not differences.classes:
        return
    changed = differences.modules[differences.modules["q"] <= run.fdr]
    for kind, table in (("Modules", changed), ("Pairs", differences.pairs)):
        if len(table):
            overview = summaries.difference_overview(run, table, differences.classes)
            yield _Section(f"{kind} whose correlation differs between classes", table=overview)


def _figures(view: View, *kinds: str) -> tuple[tuple[bytes, str], ...]:
    return tuple((figure_file(kind, "svg", view), getattr(view, kind).caption) for kind in kinds)


def _plot(run: Pipeline, values: pd.Series, trait: str | None) -> bytes:
    from mcd.reports.small_plots import survival_plot, trait_plot

    if outcome := survival_in(run[stages.DATA]).get(str(trait)):
        return survival_plot(values, outcome)
    return trait_plot(values, charts.trait_column(run, trait))
