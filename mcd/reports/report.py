"""The HTML report, which is one file with no script and no request, and a notebook's view."""

from base64 import b64encode
from collections.abc import Iterator
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.gene import asked_genes, describe_gene, gene_stage
from mcd.analysis.modules.names import enrichment_headline
from mcd.analysis.network import ZERO_MEANING
from mcd.pipeline import findings, stages
from mcd.pipeline.findings import findings_of_stage, reworded
from mcd.pipeline.pipeline import Finding, Pipeline, Stage, included, includes
from mcd.pipeline.stages import PAIRS
from mcd.reports import summaries, wording
from mcd.reports.panels import ModulePanel, module_panel
from mcd.reports.references import references_of
from mcd.reports.relations import trait_to_plot
from mcd.reports.settings import settings_in_words
from mcd.reports.view import MOST_MODULES_DRAWN, View

_MOST_LISTED, _MOST_LISTED_OF_A_STUDY, _MOST_NAMED = 50, 15, 6
_OPENING = (stages.DATA, stages.SAMPLES)
# These have sections of their own. Any other stage's tables are listed as they are.
_PRESENTED = (
    *(stages.SAMPLES, stages.PAIRS, stages.MODULES, stages.ENRICHMENT, stages.DIFFERENCES),
    *(stages.SUBMODULES, stages.REPLICATION, stages.GENE_TRAITS),
)

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("mcd.reports"),
    autoescape=jinja2.select_autoescape(["html.jinja"]),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)


class _Section(NamedTuple):
    title: str
    text: str = ""
    table: pd.DataFrame | None = None
    figures: tuple[tuple[str, str], ...] = ()
    """Each one's kind, and its description."""
    panels: tuple[tuple[ModulePanel, str], ...] = ()
    """Each with its plot."""
    plot: str = ""


def figure_file(kind: str, file_format: str, view: View) -> bytes:
    from mcd.reports.figures import render  # Matplotlib is slow to import, and seldom needed

    if (kind, file_format) not in view.figure_files:
        view.figure_files[kind, file_format] = render(kind, view, file_format)
    return view.figure_files[kind, file_format]


def html_report(view: View) -> bytes:
    run, methods = view.analysis, findings.methods_paragraphs(view.analysis)
    page = TEMPLATES.get_template("report.html.jinja").render(
        **_opening(run),
        noun=view.noun,
        sections=list(_sections(view)),
        most=_MOST_LISTED_OF_A_STUDY if includes(run, PAIRS) else _MOST_LISTED,
        drawn=lambda kind: b64encode(figure_file(kind, "svg", view)).decode(),
        methods=methods,
        references=references_of(" ".join(methods)),
        settings=settings_in_words(run),
        reading=run.notes,
        notes=wording.file_notes(view),
    )
    return page.encode()


def notebook_view(run: Pipeline) -> str:
    """Return the report's opening and the table of modules, as a fragment of HTML."""
    modules = summaries.module_overview(run) if includes(run, PAIRS) else None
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
    included_stages = list(findings.stages_of(run))
    study = [each for s in included_stages if s in _OPENING for each in findings_of_stage(run, s)]
    results = [
        each if stage is stages.TRAITS else Finding(each.headline + _examples(run, stage))
        for stage in included_stages
        if stage not in (*_OPENING, stages.ASKED_GENES)
        for each in findings_of_stage(run, stage)
    ]
    size = "{:,} samples and {:,} variables were analysed.".format(*run[stages.DATA].values.shape)
    of_results = findings.checked_cautions(run)
    return {
        "title": run.raw.title,
        "study": [*study, Finding(reworded(run, size))],
        "findings": results,
        "meaning": reworded(run, wording.fdr_meaning(run))
        if includes(run, PAIRS)
        else ZERO_MEANING,
        "cautions": [*(caution.text for caution in of_results), *run[stages.DATA].cautions],
    }


def _examples(run: Pipeline, stage: Stage[Any]) -> str:
    """For the stages that name modules or tight groups, return a sentence of the first names."""
    if stage not in (stages.NAMES, stages.GROUP_NAMES):
        return ""
    names = run[stage]
    named = [f"{number} · {name}" for number, name in names[names != ""].head(_MOST_NAMED).items()]
    return f" The largest with a name: {'; '.join(named)}." if named else ""


def _sections(view: View) -> Iterator[_Section]:
    run = view.analysis
    if view.is_tested:
        flags = pd.DataFrame(run[stages.SAMPLES].flags.items(), columns=["Sample", "Flag"])
        yield _Section("Samples", table=flags, figures=(("samples", wording.SAMPLES_CAPTION),))
        yield from _module_sections(view)
        yield from _gene_sections(view)
        yield from _difference_sections(view)
    yield from _pair_sections(view)
    for title, table in unpresented_tables(run).items():
        yield _Section(title, table=table)


def _module_sections(view: View) -> Iterator[_Section]:
    from mcd.reports.thumbnails import thumbnail

    run, modules, traits = view.analysis, view.modules, classes_and_covariates(view.data)
    values = ("expression", wording.expression_caption(view))
    if modules.table.empty:
        yield _Section(
            "Modules", "No module was found.", figures=(values,) if view.is_small else ()
        )
        return
    figures = [("module_map", wording.module_map_caption(view))] if len(modules.table) > 2 else []
    if not view.trait_map.correlations.empty:
        figures.append(("traits", wording.traits_caption(view)))
    figures.append(values)
    yield _Section("Modules", reworded(run, summaries.MODULE_TERMS), figures=tuple(figures))

    panels = [module_panel(run, number) for number in modules.table.index[:MOST_MODULES_DRAWN]]
    plots = (
        thumbnail(modules.scores[each.number], "Module score", traits[each.best_trait])
        if each.best_trait is not None
        else ""
        for each in panels
    )
    rest = len(modules.table) - len(panels)
    text = f"The {rest} smallest modules are in module_summary.csv alone." if rest else ""
    yield _Section("Each module", text, panels=tuple(zip(panels, plots, strict=True)))
    if run.gene_sets is not None:
        yield _Section("Gene sets", enrichment_headline(run), summaries.enrichment_overview(run))


def _gene_sections(view: View) -> Iterator[_Section]:
    from mcd.reports.thumbnails import thumbnail

    run, traits = view.analysis, classes_and_covariates(view.data)
    for name in asked_genes(run) if includes(run, PAIRS) else ():
        values, label = run[stages.WHOLE].observed_values[name], view.labels[name]
        partners = summaries.partner_overview(run, run[gene_stage(name)].partners)
        trait = trait_to_plot(run, name)
        plot = thumbnail(values, label, None if trait is None else traits[trait])
        yield _Section(
            label, reworded(run, " ".join(describe_gene(run, name))), partners, plot=plot
        )


def _difference_sections(view: View) -> Iterator[_Section]:
    run, differences = view.analysis, included(view.analysis, stages.DIFFERENCES)
    if differences is None or not differences.classes:
        return
    changed = differences.modules[differences.modules["q"] <= run.fdr]
    for kind, table in (("Modules", changed), ("Pairs", differences.pairs)):
        if len(table):
            overview = summaries.difference_overview(run, table, differences.classes)
            yield _Section(f"{kind} whose correlation differs between classes", table=overview)


def _pair_sections(view: View) -> Iterator[_Section]:
    run, heatmap = view.analysis, ("heatmap", wording.heatmap_caption(view))
    if includes(run, PAIRS):
        if len(view.pairs):
            table = summaries.pair_overview(run, view.pairs.head(_MOST_LISTED))
            figures = (heatmap,) if view.estimate else ()
            text = "Correlations are Pearson's, with 95% intervals; pairs.csv has more."
            yield _Section("The best supported pairs", text, table, figures)
        return
    columns = wording.EDGE_COLUMNS
    edges = view.edges.drop(columns=["covariance"] if view.is_tested else [], errors="ignore")
    meanings = " ".join("{}: {}.".format(*columns[name]) for name in edges.columns[2:])
    yield _Section("Network", figures=(("network", wording.network_caption(view)),))
    yield _Section("Correlations", figures=(heatmap,))
    if edges.empty:
        yield _Section("Pairs", "None is listed.")
    else:
        yield _Section("Pairs", meanings, edges.rename(columns=lambda name: columns[name][0]))
