"""The flags that change the preparation: one for each field of a `Recipe`."""

import argparse

from mcd.cli.flags import SWITCH, name_list
from mcd.data.cleaning import MISSING_RULES, ROBUST_RULES
from mcd.data.selection import SCREENINGS
from mcd.data.transforms import TRANSFORMS


def add_preparation(parser: argparse.ArgumentParser, kept: str = "all") -> None:
    add = parser.add_argument_group("preparing").add_argument
    add("--transform", choices=TRANSFORMS, help="default: what the values suggest")
    add("--drop-failed", action=SWITCH, help="set aside samples with next to nothing in them")
    add("--min-detected", type=float, metavar="SHARE", help="of samples, for a variable to stay")
    add("--infinite-as-missing", action=SWITCH)
    add("--missing", choices=MISSING_RULES, help="default: auto, which drops the emptiest")
    add("--keep", dest="screening", choices=SCREENINGS, help=f"which variables (default: {kept})")
    add("--count", type=int, metavar="N", help="how many (default: 100); alone, by variance")
    add("--names", metavar="A,B", help="keep these variables, in upper or lower case")
    add("--center-classes", action=SWITCH, help="centre each variable within each class")
    add(
        "--adjust-for",
        type=name_list,
        action="extend",
        metavar="A,B",
        help="remove these covariates",
    )
    add("--adjust-hidden", action=SWITCH, help="remove broad patterns that no covariate explains")
    add("--exclude", type=name_list, action="extend", metavar="A,B", help="leave out these samples")
    add(
        "--include", type=name_list, action="extend", metavar="A,B", help="keep these variables too"
    )
    add("--robust", choices=ROBUST_RULES, help="replace outlying cells, or use ranks")
