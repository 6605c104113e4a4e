"""A Python script that reproduces an analysis with the public interface alone.

Users' text enters it only through `repr`, and never in a comment.
"""

from collections.abc import Mapping

import numpy as np

from mcd.data.dataset import Dataset
from mcd.estimators.fitting import unbiasing_factor
from mcd.estimators.methods import METHODS
from mcd.pipeline.findings import SOFTWARE
from mcd.pipeline.pipeline import included
from mcd.pipeline.saved import SAVED_NAME
from mcd.pipeline.stages import DIFFERENCES
from mcd.reports.report import TEMPLATES
from mcd.reports.settings import estimator_parameters
from mcd.reports.view import View

_WIDTH = 80


def python_script(view: View, loading: str, sets_loading: str | None = None) -> bytes:
    """`loading` is code that defines `data`, from one of the functions below.

    `sets_loading` gives the gene sets; without it they come from the saved analysis.
    """
    if view.analysis.gene_sets is not None:
        saved = f"mcd.load_analysis(folder / {SAVED_NAME!r}).gene_sets"
        loading += f"\ngene_sets = {sets_loading or saved}"
    name, fields = ("explore", _exploring) if view.is_tested else ("script", _fitting)
    script = TEMPLATES.get_template(f"{name}.py.jinja").render(
        software=SOFTWARE,
        uses_io="io.BytesIO(" in loading,
        uses_folder="folder / " in loading,
        uses_pandas=not view.is_tested or "pd.DataFrame(" in loading,
        loading=loading,
        norm=f"{np.linalg.norm(view.fit.covariance):.10g}" if view.estimate else None,
        **fields(view),
    )
    return script.encode()


def _exploring(view: View) -> dict[str, object]:
    analysis, differences = view.analysis, included(view.analysis, DIFFERENCES)
    arguments = ["data", "recipe", "design=design"]
    if analysis.gene_sets is not None:
        arguments.append("gene_sets=gene_sets")
    if analysis.second is not None:
        arguments.append(f"replicate=mcd.load_analysis(folder / {SAVED_NAME!r}).second")
    keywords: dict[str, object] = {"fdr": analysis.fdr, "random_state": analysis.seed}
    keywords |= {"compare": analysis.compare, "all_pairs": analysis.all_pairs}
    return {
        "sizes": view.modules.table["size"].tolist(),
        "differences": len(differences.pairs) if differences else None,
        "recipe": _call("mcd.Recipe", **vars(analysis.recipe)),
        "design": _call("dict", **vars(analysis.design)) if analysis.design else False,
        "call": _call("found = mcd.analyse", *arguments, **keywords),
        "pairs": len(view.pairs),
        "total": f"{view.pairs['sample_correlation'].abs().sum():.10g}",
    }


def _fitting(view: View) -> dict[str, object]:
    analysis, fit = view.analysis, view.fit
    parameters = estimator_parameters(analysis)
    if METHODS[fit.method].takes("n_jobs"):
        parameters["n_jobs"] = -1
    changed = not view.data.values.equals(analysis.raw.values)
    return {
        "recipe": _call("mcd.Recipe", **vars(analysis.recipe)) if changed else None,
        "estimator": _call("mcd.make_estimator", repr(fit.method), **parameters),
        "factor": unbiasing_factor(fit.method, view.data, analysis.options),
        "parameter": METHODS[fit.method].parameter,
        "pairs": fit.nonzero_pairs,
    }


def from_model(model: str, n: int, p: int, seed: int) -> str:
    return "data = " + _call("mcd.draw_sample", repr(model), n=n, p=p, seed=seed)


def from_example(example: str) -> str:
    return f"data = mcd.{'fetch' if example == 'prostate' else 'load'}_{example}()"


def from_file(
    name: str, overrides: Mapping[str, object], sample_sheet: str | None, text: str | None
) -> str:
    """Read the user's file again; cells that were pasted have no file, and come as `text`."""
    sources = [f"folder / {name!r}" if text is None else f"io.BytesIO({text!r}.encode())"]
    if sample_sheet is not None:
        sources.append(f"sample_sheet=folder / {sample_sheet!r}")
    facts = ("covariates=table.covariates", "aliases=table.aliases")
    return f"table = {_call('mcd.read_table', *sources, **overrides)}\n" + _call(
        "data = mcd.Dataset", repr(name), "table.values", "table.classes", *facts
    )


def from_saved(name: str) -> str:
    return f"data = mcd.load_analysis(folder / {name!r}).raw"


def from_values(data: Dataset) -> str:
    """Spell out the values, for small data that no file holds."""
    rows = "".join(f"    {row!r},\n" for row in data.values.to_numpy().tolist())
    frame = f"pd.DataFrame(values, columns={data.names!r})"
    return f"values = [\n{rows}]\ndata = mcd.Dataset({data.title!r}, {frame})"


def _call(function: str, /, *code: str, **keywords: object) -> str:
    arguments = [*code, *(f"{key}={_literal(value)!r}" for key, value in keywords.items())]
    line = f"{function}({', '.join(arguments)})"
    tall = "".join(f"    {argument},\n" for argument in arguments)
    return line if len(line) <= _WIDTH else f"{function}(\n{tall})"


def _literal(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
