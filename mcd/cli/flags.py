"""Turns choices into flags, and flags back into choices."""

import argparse
import csv
import io
import os
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mcd.choice import Choice, Kind

SWITCH = argparse.BooleanOptionalAction


def user_path(text: str) -> Path:
    """Expand ~, which Windows' shells leave as it is, and so do others in --out=~/results."""
    return Path(os.path.expanduser(text))


def name_list(text: str) -> tuple[str, ...]:
    """Split at commas and line ends; a name that holds a comma goes in double quotes."""
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return tuple(name for row in rows for name in row if name)


def number_list(text: str) -> tuple[float, ...]:
    return tuple(map(float, name_list(text)))


_PARSING: dict[Kind, dict[str, Any]] = {
    Kind.SWITCH: {"action": SWITCH},
    Kind.COUNT: {"type": int, "metavar": "N"},
    Kind.SEED: {"type": int, "metavar": "N"},
    Kind.NUMBER: {"type": float, "metavar": "X"},
    Kind.SHARE: {"type": float, "metavar": "SHARE"},
    Kind.TEXT: {"metavar": "TEXT"},
    Kind.LINES: {"metavar": "A,B"},
    Kind.NAMES: {"type": name_list, "action": "extend", "metavar": "A,B"},
    Kind.NAME_LISTS: {"type": name_list, "action": "append", "metavar": "A,B"},
    Kind.NUMBERS: {"type": number_list, "action": "extend", "metavar": "X,Y"},
    Kind.FILE: {"type": user_path, "metavar": "FILE"},
}


def add_flags(parser: argparse.ArgumentParser, title: str, choices: Mapping[str, Choice]) -> None:
    """Add a group of flags, one for each choice."""
    add = parser.add_argument_group(title).add_argument
    for name, choice in choices.items():
        parsing = {"choices": choice.options} if choice.options else _PARSING[choice.kind]
        repeat = " Repeat the flag for each." if choice.kind is Kind.NAME_LISTS else ""
        add(choice.flag, dest=name, help=choice.help.replace("%", "%%") + repeat, **parsing)
        if choice.or_false:
            add(f"--no-{choice.flag[2:]}", dest=name, action="store_false", default=None)


def given(arguments: argparse.Namespace, choices: Mapping[str, Choice]) -> dict[str, Any]:
    """Return those of the choices whose flags were given, by their keywords."""
    values = {name: getattr(arguments, name, None) for name in choices}
    if values.get("separator") == r"\t":  # a tab is hard to type in a shell
        values["separator"] = "\t"
    return {
        name: choices[name].checked(value, choices[name].flag)
        for name, value in values.items()
        if value is not None
    }


def spell_flags(choices: Mapping[str, Choice], values: Mapping[str, object]) -> str:
    """Return the flags that give the choices these values, quoted for a shell."""
    words = []
    for name, value in values.items():
        flag = choices[name].flag
        if isinstance(value, tuple | list):
            csv.writer(line := io.StringIO(), lineterminator="").writerow(value)
            value = line.getvalue()
        if isinstance(value, bool):
            words.append(flag if value else f"--no-{flag[2:]}")
        else:
            joint = "=" if str(value).startswith("-") else " "
            words.append(flag + joint + shlex.quote(str(value)))
    return " ".join(words)
