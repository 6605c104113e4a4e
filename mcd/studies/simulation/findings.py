"""What a simulation's numbers say, in sentences computed from them."""

import numpy as np
import pandas as pd

from mcd.estimators.methods import PAPER_METHOD
from mcd.studies.simulation.design import CONTENDERS, Design
from mcd.studies.simulation.tables import row_labels

CLOSE = 0.05

# The evidence for each is in docs/reproduction.md.
_REBUILT = "is rebuilt from its published description, so its details may differ from the paper's."
_WHY_LOWER = {
    "covariance_lasso": "is tuned by BIC here. The paper's rows are about as far from the truth "
    "as a diagonal matrix, or further.",
    "isoband": _REBUILT,
    "best_permutation": _REBUILT,
    "bic_order": _REBUILT,
}
_SINGULAR_XMZ = (
    "**XMZ** in the paper equals S at p = 100. BIC falsely rewards that all but singular matrix, "
    "and here it is passed over."
)
_OTHER_MATRIX = "Model 5 is a random matrix, and this is another draw than the paper's."


def departures(lines: pd.DataFrame, measure: str = "F") -> pd.Series:
    """Return ours ÷ published − 1, by method, for the lines of one case that the paper has."""
    by_method = lines.set_index("method")
    return (by_method[measure] / by_method[f"paper_{measure}"] - 1).dropna()


def describe_agreement(lines: pd.DataFrame) -> str:
    gaps = departures(lines)
    if gaps.empty:
        return ""
    far = gaps[gaps.abs() > CLOSE]
    sentence = f"F is within {CLOSE:.0%} of the paper's for {len(gaps) - len(far)} of {len(gaps)}"
    others = [
        f"{CONTENDERS[name].short_label} is {abs(gap):.1%} {'lower' if gap < 0 else 'higher'}"
        for name, gap in far.items()
    ]
    return f"{sentence} methods{'; here ' if others else ''}{', '.join(others)}."


def explain_departures(lines: pd.DataFrame) -> list[str]:
    """Give the known cause of each large gap from the paper in one case, as Markdown."""
    gaps, (model, p) = departures(lines), lines[["model", "p"]].iloc[0]
    lower = gaps.index[gaps < -CLOSE]
    reasons = [
        f"**{CONTENDERS[name].short_label}** {_WHY_LOWER[name]}"
        for name in lower
        if name in _WHY_LOWER
    ]
    if "pd_threshold" in lower and p == 100:
        reasons.append(_SINGULAR_XMZ)
    if model == "5" and not gaps.empty:
        reasons.append(_OTHER_MATRIX)
    return reasons


def describe_lowest(lines: pd.DataFrame, design: Design, measure: str) -> str:
    labelled = lines.set_axis(row_labels(lines, design))
    ours, theirs = labelled[measure].dropna(), labelled[f"paper_{measure}"].dropna()
    if ours.empty:
        return f"{measure} is undefined for every method here."
    in_paper = f" (by the paper's figures: {theirs.idxmin()})" if len(theirs) > 1 else ""
    return f"Lowest mean {measure}: {ours.idxmin()}{in_paper}."


def describe_trend(lines: pd.DataFrame, design: Design, measure: str, against: str) -> str:
    """Follow the paper's method, or else the first, from the least n or M to the greatest."""
    defined = lines[np.isfinite(lines[measure])]
    proposed = defined[defined["method"] == PAPER_METHOD]
    followed = defined if proposed.empty else proposed
    if followed.empty:
        return ""
    followed = followed[followed["method"] == followed["method"].iloc[0]]
    if against == "n":
        followed = followed[followed["orders"] == followed["orders"].max()]
    if len(followed) < 2:
        return ""
    first, last = followed.iloc[0], followed.iloc[-1]
    label = row_labels(followed, design, with_orders=against == "n")[0]
    symbol = "M" if against == "orders" else against
    return (
        f"{label}: {measure} goes from {first[measure]:.2f} at {symbol} = {first[against]} to "
        f"{last[measure]:.2f} at {symbol} = {last[against]}."
    )


def log_slope(sizes: np.ndarray, errors: np.ndarray) -> float:
    """Return the power of n that the errors follow: −0.5 if they fall as 1/√n."""
    return float(np.polyfit(np.log(sizes), np.log(errors), 1)[0])
