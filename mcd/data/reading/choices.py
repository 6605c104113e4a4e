"""What the user has settled, for every stage to follow."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from mcd.core.runtime.checks import check_integer
from mcd.errors import DataError


@dataclass(frozen=True)
class Choices:
    """The keywords of `read_table`; whatever is None is guessed."""

    samples_in: str | None = None
    sheet: str | None = None
    header: bool | None = None
    first_line: int | None = None
    separator: str | None = None
    decimal: str | None = None
    na_values: Sequence[str] = ()
    encoding: str | None = None
    id_column: str | Literal[False] | None = None
    annotations: Sequence[str] | None = None
    classes: str | Literal[False] | None = None

    def __post_init__(self) -> None:
        for name, allowed, wanted in (
            ("samples_in", ("rows", "columns"), "'rows', 'columns'"),
            ("decimal", (".", ","), "'.', ','"),
            ("header", (True, False), "True, False"),
        ):
            if (given := getattr(self, name)) not in (None, *allowed):
                raise DataError(f"{name} is {given!r}; give {wanted} or None.")
        if self.first_line is not None:
            check_integer("first_line", self.first_line, minimum=1)
        if (mark := self.separator) is not None and not re.fullmatch(r"[^\w\"'\r\x00]", str(mark)):
            raise DataError(f"separator is {mark!r}; give one character, such as ',', or None.")
