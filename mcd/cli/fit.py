"""`mcd fit`: from a table or a saved analysis to an estimate of its covariance."""

import argparse
from dataclasses import fields, replace
from typing import Any

from mcd.analysis.estimate import check_resampling
from mcd.api.analysis import Analysis
from mcd.api.choosing import changed
from mcd.cli import table_command
from mcd.cli.flags import SWITCH, given, name_list
from mcd.cli.preparation_flags import add_preparation
from mcd.cli.reading_flags import add_reading
from mcd.core.runtime.checks import check_integer, check_number
from mcd.errors import DataError
from mcd.estimators.fitting import FitOptions
from mcd.estimators.methods import METHODS
from mcd.pipeline.pipeline import with_choices
from mcd.reports.files import FILES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    table_command.add_file_and_folder(parser)
    meaning = "add each pair's stability over B resamples"
    parser.add_argument("--bootstrap", type=int, metavar="B", help=meaning)
    add_reading(parser)
    add_preparation(parser)
    _add_fitting(parser)


def run(arguments: argparse.Namespace) -> int:
    analysis = _with_estimator(table_command.start(arguments, "fit", FILES), arguments)
    analysis = with_choices(analysis, with_agreement=True, n_resamples=arguments.bootstrap)
    if arguments.bootstrap is not None:
        check_resampling(analysis.method, analysis.data, arguments.bootstrap)
    return table_command.finish(arguments, analysis)


def _add_fitting(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "fitting (what is marked [ours] is not in the paper)"
    ).add_argument
    add(
        "--method",
        choices=METHODS,
        metavar="NAME",
        help=f"from {', '.join(METHODS)} (default: order_averaged)",
    )
    add("--orders", dest="n_orders", type=int, metavar="M", help="how many orders (default: 100)")
    add(
        "--penalty",
        dest="penalty_rule",
        choices=("bic", "cv"),
        help="how to choose the penalty: by BIC (default), or cross-validation [ours]",
    )
    add(
        "--value",
        type=float,
        metavar="X",
        help="set the method's penalty, threshold, bandwidth or shrinkage by hand",
    )
    add("--standardize", action=SWITCH, help="fit on unit variances and scale back (default)")
    add("--refit", action=SWITCH, help="undo the shrinkage of the non-zero entries [ours]")
    add("--rescale", action=SWITCH, help="keep the sample variances, as real data need [ours]")
    lists: dict[str, Any] = {"action": "append", "type": name_list, "metavar": "A,B"}
    add("--order", dest="orders", help="average over this order; repeat for more [ours]", **lists)
    add(
        "--group",
        dest="groups",
        help="repeat: each group precedes the next in every order [ours]",
        **lists,
    )
    add("--seed", type=int, help="fixes the orders, folds and resamples (default: 0)")


def _with_estimator(start: Analysis, arguments: argparse.Namespace) -> Analysis:
    """Apply the flags for fitting, over the defaults or over a saved analysis."""
    method = arguments.method or start.method
    retuned = method != start.method or arguments.penalty_rule is not None
    value = start.value if arguments.value is None and not retuned else arguments.value
    if value is not None:
        if METHODS[method].parameter is None:
            raise DataError(f"The method {method} has no parameter to set. Leave out --value.")
        if arguments.penalty_rule is not None:
            raise DataError("Give --penalty or --value, not both: each sets the penalty.")
        check_number("--value", value)
        if METHODS[method].parameter == "bandwidth" and float(value).is_integer():
            value = int(value)
    options = _options(arguments, start.options, method)
    return changed(start, method=method, options=options, value=value)


def _options(arguments: argparse.Namespace, start: FitOptions, method: str) -> FitOptions:
    chosen = given(arguments, (field.name for field in fields(FitOptions)))
    if not METHODS[method].has_variants and chosen.keys() - {"seed", "n_orders", "standardize"}:
        raise DataError(
            "--penalty, --refit, --rescale, --order and --group are for the method order_averaged. "
            f"Leave them out for {method}."
        )
    for name in chosen.keys() & {"orders", "groups"}:
        chosen[name] = tuple(chosen[name])
    options = replace(start, **chosen)
    check_integer("--orders", options.n_orders, minimum=1)
    check_integer("--seed", options.seed, minimum=0)
    return options
