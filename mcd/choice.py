"""How a choice is described once, for its keyword, flag, control and entry in a saved file."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from numbers import Integral
from typing import Any, TypeVar

from mcd.core.runtime.checks import (
    check_choice,
    check_flag,
    check_integer,
    check_number,
    check_share,
)
from mcd.errors import DataError

Documented = TypeVar("Documented")


class Kind(Enum):
    """What a choice's value is, in the words that `help()` shows."""

    SWITCH = "bool"
    OPTION = "one of"
    COUNT = "int"
    SEED = "int, Generator or RandomState"
    NUMBER = "float"
    SHARE = "float from 0 to 1"
    TEXT = "str"
    LINES = "str, or list of str"
    NAMES = "list of str"
    NAME_LISTS = "list of lists of str"
    NUMBERS = "list of float"
    FILE = "path or data frame"


@dataclass(frozen=True)
class Choice:
    """One thing that a user may decide."""

    name: str
    """Its keyword."""
    kind: Kind
    label: str
    """What its control is called."""
    help: str
    options: Mapping[str, str] = field(default_factory=dict)
    """The values that a choice of the kind `OPTION` takes, each with its label."""
    or_false: bool = False
    """Whether False is allowed too, and means "none"."""
    short: str = ""
    """What a shell calls it, if not by its keyword."""

    @property
    def flag(self) -> str:
        return "--" + (self.short or self.name).replace("_", "-")

    @property
    def tooltip(self) -> str:
        """Its help for the app, where a quoted option is called what its control calls it."""
        return re.sub(r"'(\w+)'", lambda m: f"'{self.options.get(m[1], m[1])}'", self.help)

    def checked(self, value: Any, name: str | None = None) -> Any:
        """Return the value in its plain form, or raise a DataError that calls the choice `name`."""
        name = name or self.name
        if value is False and self.or_false:
            return value
        match self.kind:
            case Kind.SWITCH:
                check_flag(name, value)
                return bool(value)
            case Kind.OPTION:
                check_choice(name, value, self.options)
            case Kind.COUNT | Kind.SEED:
                check_integer(name, value, minimum=1 if self.kind is Kind.COUNT else 0)
                return int(value)
            case Kind.NUMBER:
                check_number(name, value)
                return int(value) if isinstance(value, Integral) else float(value)
            case Kind.SHARE:
                check_share(name, value)
                return float(value)
            case Kind.LINES:
                return "\n".join(map(str, _names(name, value)))
            case Kind.NAMES:
                return tuple(dict.fromkeys(map(str, _names(name, value))))
            case Kind.NAME_LISTS:
                return tuple(_names(name, each) for each in _as_list(value))
        return value

    def documentation(self) -> str:
        """Return its entry for the parameters of a docstring."""
        kind = " ".join([self.kind.value, ", ".join(f'"{each}"' for each in self.options)]).strip()
        text = textwrap.indent(textwrap.fill(self.help, 90), "    ")
        return f"{self.name} : {kind}{', or False' if self.or_false else ''}\n{text}"


def by_name(*choices: Choice) -> dict[str, Choice]:
    return {choice.name: choice for choice in choices}


def documents(choices: Mapping[str, Choice]) -> Callable[[Documented], Documented]:
    """Put the entries of a function's or class's choices where its docstring says {choices}."""

    def fill(target: Any) -> Any:
        taken = (choices[name] for name in inspect.signature(target).parameters if name in choices)
        entries = "\n".join(choice.documentation() for choice in taken)
        target.__doc__ = inspect.cleandoc(target.__doc__ or "").replace("{choices}", entries)
        return target

    return fill


def _as_list(value: object) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _names(name: str, value: object) -> tuple[Any, ...]:
    """Return one name, or several, as a tuple. A whole number may be a name or a position."""
    names = _as_list(value)
    if not all(isinstance(each, str | Integral) for each in names):
        raise DataError(f"{name} must be a name or a list of names; got {value!r}.")
    return tuple(str(each) if isinstance(each, str) else int(each) for each in names)
