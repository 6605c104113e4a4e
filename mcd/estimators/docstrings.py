"""Lets an estimator's `help()` describe the arguments and attributes that it inherits."""

import inspect
import re
from collections.abc import Sequence


def with_inherited_entries(cls: type) -> str:
    """Return a class's NumPy-style docstring, with the entries of our classes that it extends.

    Its own entry replaces an inherited one of that name. Parameters follow the signature.
    """
    classes = [base for base in reversed(cls.__mro__) if base.__module__.startswith("mcd.")]
    summary, sections = _split(cls)
    parameters, attributes = _entries(classes, "Parameters"), _entries(classes, "Attributes")
    taken = [name for name in inspect.signature(cls).parameters if name in parameters]
    complete = {
        "Parameters": "\n".join(parameters[name] for name in taken),
        "Attributes": "\n".join(attributes.values()),
    }
    complete |= {title: text for title, text in sections.items() if title not in complete}
    parts = (f"{title}\n{'-' * len(title)}\n{text}" for title, text in complete.items())
    return "\n\n".join([summary, *parts])


def _split(cls: type) -> tuple[str, dict[str, str]]:
    summary, *parts = re.split(r"\n\n(\w+)\n-+\n", inspect.cleandoc(cls.__doc__ or ""))
    return summary, dict(zip(parts[::2], parts[1::2], strict=True))


def _entries(classes: Sequence[type], title: str) -> dict[str, str]:
    text = "\n".join(_split(cls)[1].get(title, "") for cls in classes)
    return {entry[1]: entry[0] for entry in re.finditer(r"(?m)^(\S.*?) : .*(?:\n .*)*", text)}
