"""An analysis's choices: in words for the report, and by their keywords for the workbook."""

from mcd.data.cleaning import MISSING_RULES, ROBUST_RULES
from mcd.data.selection import SCREENINGS
from mcd.data.transforms import TRANSFORMS
from mcd.data.validation import list_names
from mcd.estimators.methods import METHODS
from mcd.pipeline.findings import SOFTWARE, reworded
from mcd.pipeline.pipeline import Pipeline, included, includes
from mcd.pipeline.stages import DATA, ESTIMATE, PAIRS


def estimator_parameters(run: Pipeline) -> dict[str, object]:
    """Return the arguments of `make_estimator` that give the estimate, however many threads."""
    parameters = run[ESTIMATE].estimator.get_params()
    parameters.pop("n_jobs", None)
    if run.value is not None:
        parameters[METHODS[run.method].parameter] = run.value
    return parameters


def settings_table(run: Pipeline) -> dict[str, str]:
    fit, (n, p) = included(run, ESTIMATE), run[DATA].values.shape
    rows = {
        "data": run.raw.title,
        "samples fitted": n,
        "variables fitted": p,
        **({} if run.design is None else vars(run.design)),
        **vars(run.recipe),
        "false discovery rate": run.fdr,
        "gene sets": run.gene_sets and len(run.gene_sets),
    }
    if fit:
        rows |= {"method": fit.method, **estimator_parameters(run)}
        rows[f"{METHODS[fit.method].parameter} used"] = fit.value
    rows["software"] = SOFTWARE
    return {name: str(value) for name, value in rows.items() if value not in (None, "", ())}


def settings_in_words(run: Pipeline) -> dict[str, str]:
    data, recipe, design = run[DATA], run.recipe, run.design
    removed = [list_names(data.adjusted_for, 20)] if data.adjusted_for else []
    if recipe.center_classes:
        removed.append("the mean of each class")
    rows = {"Table": "{}: {:,} samples × {:,}".format(run.raw.title, *run.raw.values.shape)}
    rows["Table"] += reworded(run, " variables")
    if design is not None:
        unnamed = "Inferred from groups of similar samples" if design.infer_groups else "None"
        if design.infer_courses:
            unnamed = "Time courses, told apart by the order of the rows"
        rows["Classes"] = design.classes or "None"
        rows["Subjects"] = design.subject or unnamed
        if design.subject and (design.specimen or design.infer_groups):
            rows["Groups within subjects"] = design.specimen or unnamed
        rows["Time"] = design.time or ("The order of the rows" if design.rows_in_order else "None")
    rows |= {
        "Scale": "As in the table" if recipe.transform == "none" else TRANSFORMS[recipe.transform],
        reworded(run, "Variables kept"): f"{SCREENINGS[recipe.screening]}: {len(data.names):,}",
        "Missing values": MISSING_RULES[recipe.missing] if data.has_gaps else "",
        "Outlying values": ROBUST_RULES[recipe.robust],
        "Samples left out by you": list_names(recipe.exclude, 50),
        "Effects removed": "; ".join(removed) or "None",
    }
    if includes(run, PAIRS):
        shipped = "Those that come with the software" if includes(run, PAIRS) else ""
        rows |= {
            "False discovery rate": f"{100 * (run.fdr or 0):g}%",
            "Classes compared": " and ".join(run.compare),
            "Gene sets": f"Your own: {len(run.gene_sets):,}" if run.gene_sets else shipped,
            "Second table": run.second.raw.title if run.second else "",
        }
    if fit := included(run, ESTIMATE):
        used = (
            "" if fit.value is None else f", with {METHODS[fit.method].parameter} {fit.value:.4g}"
        )
        rows["Estimate"] = fit.label + used
    rows |= {"Random seed": str(run.seed), "Software": SOFTWARE}
    return {heading: text for heading, text in rows.items() if text}
