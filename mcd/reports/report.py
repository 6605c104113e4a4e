"""The HTML report: one file, with no script and no request to anywhere."""

from base64 import b64encode

import jinja2

from mcd.analysis.network import ZERO_MEANING
from mcd.reports import wording
from mcd.reports.methods_text import methods_paragraph
from mcd.reports.results import Results

_MOST_LISTED = 100

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("mcd.reports"),
    autoescape=jinja2.select_autoescape(["html.jinja"]),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)


def figure_file(kind: str, file_format: str, results: Results) -> bytes:
    from mcd.reports.figures import render  # Matplotlib is slow to import, and seldom needed

    return render(kind, results, file_format)


def html_report(results: Results) -> bytes:
    captions = {"heatmap": wording.heatmap_caption, "network": wording.network_caption}
    findings = results.findings
    if findings:
        captions["samples"] = lambda results: wording.SAMPLES_CAPTION
    figures = [
        (caption(results), b64encode(figure_file(kind, "svg", results)).decode())
        for kind, caption in captions.items()
    ]
    page = TEMPLATES.get_template("report.html.jinja").render(
        title=results.data.title,
        summary=wording.summary(results),
        meaning=wording.fdr_meaning(findings) if findings else ZERO_MEANING,
        cautions=wording.all_cautions(results),
        figures=figures,
        listing="best supported" if findings else "strongest",
        flags=[] if findings is None else findings.samples.flags.items(),
        columns=[wording.EDGE_COLUMNS[column] for column in results.edges.columns],
        edges=results.edges.head(_MOST_LISTED).to_numpy().tolist(),
        methods=methods_paragraph(results),
        settings=wording.settings_table(results),
        reading=results.analysis.notes,
        notes=wording.file_notes(results),
    )
    return page.encode()
