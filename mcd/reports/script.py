"""The choices behind an analysis: as a table of settings, and as a script that repeats it."""

from collections.abc import Mapping
from typing import Any

import jinja2
import numpy as np

from mcd.analysis.study import DATA
from mcd.data.preparation import PREPARING
from mcd.data.validation import list_names
from mcd.estimators.methods import METHODS
from mcd.pipeline.choices import CHOICES, ESTIMATING, TESTING, VARIANTS, among, recorded_choices
from mcd.pipeline.findings import SOFTWARE
from mcd.pipeline.pipeline import Pipeline, included, includes
from mcd.pipeline.stages import DIFFERENCES, ESTIMATE, MODULES, PAIRS

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("mcd.reports"),
    autoescape=jinja2.select_autoescape(["html.jinja", "xml.jinja"]),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)


def choices_in_force(run: Pipeline) -> dict[str, Any]:
    """Return the choices that bear on the results, by their keywords."""
    method = METHODS[run.method]
    idle = {name for name in ("n_orders", "standardize") if not method.takes(name)}
    if not includes(run, PAIRS):
        idle |= TESTING.keys() - {"estimate"}
    if not includes(run, ESTIMATE):
        idle |= ESTIMATING.keys() - {"random_state"}
    if not method.has_variants:
        idle |= VARIANTS.keys()
    if not run.keep_gross:
        idle.add("keep_gross")
    if run.value is not None:
        idle.add("penalty_rule")
    if run.recipe.screening in ("all", "list"):
        idle.add("count")
    chosen = {name: value for name, value in recorded_choices(run).items() if name not in idle}
    return {name: value for name, value in chosen.items() if value not in (None, "", ())}


def settings(run: Pipeline) -> dict[str, str]:
    """Return the table, its design and every choice in force, in words."""
    rows = {"Table": "{}: {:,} samples × {:,} as read".format(run.raw.title, *run.raw.values.shape)}
    if design := run.design:
        unnamed = "Inferred from groups of similar samples" if design.infer_groups else "None"
        if design.infer_courses:
            unnamed = "Time courses, told apart by the order of the rows"
        rows |= {"Classes": design.classes or "None", "Subjects": design.subject or unnamed}
        if design.subject and (design.specimen or design.infer_groups):
            rows["Groups within subjects"] = design.specimen or unnamed
        in_order = f"The order of the {design.order_of_series}"
        rows["Time"] = design.time or (in_order if design.infers_time else "None")
        if design.positions:
            rows["Positions"] = list_names(design.positions)
    for name, value in choices_in_force(run).items():
        if isinstance(value, tuple):
            value = list_names(value, 50)
        elif isinstance(value, bool):
            value = "Yes" if value else "No"
        rows[CHOICES[name].label] = CHOICES[name].options.get(value, str(value))
    if (fit := included(run, ESTIMATE)) and fit.value is not None:
        rows[f"The {METHODS[fit.method].parameter} used"] = f"{fit.value:.6g}"
    if run.gene_sets:
        rows["Gene sets"] = f"Your own: {len(run.gene_sets):,}"
    if run.second:
        rows["Second table"] = run.second.raw.title
    return {**rows, "Software": SOFTWARE}


def python_script(run: Pipeline, saved_name: str) -> bytes:
    """Return a script that takes the data from the saved analysis, and spells out every choice.

    It uses the public interface alone. Users' text enters only through `repr`, and in no comment.
    """
    choices = choices_in_force(run)
    expected: dict[str, object] = {"samples and variables": run[DATA].values.shape}
    own_names = {}
    if is_tested := includes(run, PAIRS):
        pairs, labels = run[PAIRS].table, run[MODULES].labels
        own_names = {int(labels[g]): name for g, name in run.module_names.items() if labels.get(g)}
        expected["sizes of the modules"] = run[MODULES].table["size"].tolist()
        expected["pairs"] = len(pairs)
        expected["sum of their correlations"] = float(pairs["sample_correlation"].abs().sum())
    if differences := included(run, DIFFERENCES):
        expected["differences"] = len(differences.pairs)
    if fit := included(run, ESTIMATE):
        expected["non-zero entries"] = int(np.count_nonzero(fit.covariance))
        expected["norm of the estimate"] = float(np.linalg.norm(fit.covariance))
    script = TEMPLATES.get_template("reproduce.py.jinja").render(
        software=SOFTWARE,
        saved=repr(saved_name),
        recipe=_keywords(among(choices, PREPARING)),
        design=run.design and _keywords(vars(run.design)),
        choices=_keywords({k: value for k, value in choices.items() if k not in PREPARING}),
        own_names=own_names and repr(own_names),
        is_tested=is_tested,
        expected=expected,
    )
    return script.encode()


def _keywords(values: Mapping[str, object]) -> str:
    plain = {k: v.item() if isinstance(v, np.generic) else v for k, v in values.items()}
    return "".join(f"    {name}={value!r},\n" for name, value in plain.items())
