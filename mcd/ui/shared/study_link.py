"""The choices for a model or an example, which the link holds. It has the last word on them."""

import json
from dataclasses import replace
from typing import Any

from mcd.choice import Kind
from mcd.data.preparation import PREPARING
from mcd.pipeline.choices import CHOICES, DESIGNING, among
from mcd.ui.framework import settings
from mcd.ui.shared.data_source import EXAMPLE, SIMULATED, UPLOADED, choose_source
from mcd.ui.shared.study import PAPERS_GENES, Study

_LINKED = {*PREPARING, *DESIGNING, "classes", "fdr", "compare", "all_pairs", "method"}
"""The choices that a link may carry. None of them names a file."""
_OF_THE_MODEL = ("model", "n", "p", "matrix")
_SHORT_KEYS = {"keep": "screening", "count": "count", "center": "center_classes"}
"""After `example_`, or `pbmc_` for the cells, these vary the paper's choice of genes in a link."""


def as_linked(study: Study) -> Study:
    """Return the study with the choices that the link has for its source."""
    if (source := study.source) == UPLOADED:
        return study
    model = among(settings.stored(), _OF_THE_MODEL) if source == SIMULATED else {}
    choices, genes = _choices(source).value, _genes(source).value
    return replace(study, choices=choices, lesson_genes=genes, model=model)


def write(study: Study) -> None:
    """Make the link lead to this study."""
    choose_source(study.source)
    if study.source != UPLOADED:
        _choices(study.source).set(dict(study.choices))
        _genes(study.source).set(study.lesson_genes)
    if study.source == SIMULATED:
        settings.relink(study.model, keeps=lambda key: key not in _OF_THE_MODEL)


def expand_short_keys() -> None:
    link = settings.stored()
    prefix = "pbmc" if EXAMPLE.value == "pbmc" else "example"
    keys = {f"{prefix}_{key}": name for key, name in _SHORT_KEYS.items()}
    if short := {name: link.pop(key) for key, name in keys.items() if key in link}:
        values = {name: int(text) if text.isdecimal() else text for name, text in short.items()}
        values["center_classes"] = values.get("center_classes") != 0
        _choices(EXAMPLE.value).set(PAPERS_GENES | values)


def key_of(name: str, source: str) -> str:
    return f"{source}_study_{name}"


def _choices(source: str) -> settings.Setting[dict[str, Any]]:
    return settings.Setting(key_of("choices", source), {}, _parse_choices, json.dumps)


def _genes(source: str) -> settings.Setting[tuple[str, ...]]:
    return settings.names(key_of("lesson_genes", source))


def _parse_choices(text: str) -> dict[str, Any]:
    match json.loads(text):
        case {**choices} if choices.keys() <= {*_LINKED, "module_names"}:
            return {str(name): _checked(str(name), value) for name, value in choices.items()}
    raise ValueError(text)


def _checked(name: str, value: Any) -> Any:
    if name == "module_names":
        if isinstance(value, dict) and all(isinstance(each, str) for each in value.values()):
            return value
    elif CHOICES[name].kind is not Kind.TEXT or value is False or isinstance(value, str):
        return CHOICES[name].checked(value)
    raise ValueError(value)
