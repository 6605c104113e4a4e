"""A simulation's results as the paper's tables, as CSV, and in sentences."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from mcd.data.models import MODELS
from mcd.estimators.methods import PAPER_METHOD
from mcd.studies.simulation.design import CONTENDERS, Design
from mcd.studies.simulation.results import CASE, MEASURES, Results

LabelStyle = Literal["short", "published", "full"]

DASH = "–"
_DECIMALS = 2
_LATEX_SIGNS = str.maketrans(
    {"λ": r"$\lambda$", "ä": r"\"{a}", **{sign: f"\\{sign}" for sign in "&%#_"}}
)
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


class Cell(NamedTuple):
    mean: float
    standard_error: float
    bold: bool

    def text(self, bold: str = "**{}**", dash: str = DASH, with_error: bool = True) -> str:
        if np.isnan(self.mean):
            return dash
        mean = (bold if self.bold else "{}").format(f"{self.mean:.{_DECIMALS}f}")
        if with_error and not np.isnan(self.standard_error):
            return f"{mean} ({self.standard_error:.{_DECIMALS}f})"
        return mean


def cases(summary: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield a title and the lines for each combination of model, n and p."""
    for (model, n, p), lines in summary.groupby(CASE, sort=False):
        yield f"{MODELS[model].label}, n = {n}, p = {p}", lines


def cells(lines: pd.DataFrame, column: str) -> list[Cell]:
    """Bold marks the two lowest means, and any that is printed the same as one of them."""
    means = lines[column].round(10)  # or a sum's last bit would decide which way 25.705 prints
    printed = means.map(lambda mean: round(mean, _DECIMALS))
    bold = (printed.rank(method="min") <= 2) & (len(lines) > 2)
    return list(map(Cell, means, lines[f"{column}_se"], bold))


def row_labels(
    lines: pd.DataFrame, design: Design, style: LabelStyle = "short", with_orders: bool = True
) -> list[str]:
    return [
        getattr(CONTENDERS[name], f"{style}_label")
        + (f", M = {orders}" if with_orders and orders and len(design.orders) > 1 else "")
        for name, orders in zip(lines["method"], lines["orders"], strict=True)
    ]


def beside_published(
    lines: pd.DataFrame, design: Design, style: LabelStyle = "published"
) -> pd.DataFrame:
    """Return one case as Markdown cells; each measure is followed by the paper's, if it has one."""
    in_paper = lines["paper_F"].notna().to_numpy()
    columns = {}
    for measure in MEASURES:
        columns[measure] = [cell.text() for cell in cells(lines, measure)]
        if in_paper.any():
            theirs = [cell.text(with_error=False) for cell in cells(lines, f"paper_{measure}")]
            columns[f"{measure} paper"] = np.where(in_paper, theirs, "").tolist()
    return pd.DataFrame(columns, pd.Index(row_labels(lines, design, style), name="Method"))


def describe_count(lines: pd.DataFrame) -> str:
    fewest, most = lines["replicates"].min(), lines["replicates"].max()
    if fewest < most:
        return f"{fewest} to {most} replicates"
    return "1 replicate" if most == 1 else f"{most} replicates"


def markdown_tables(results: Results) -> str:
    """Pad the columns, so that the tables also read well in a terminal."""
    blocks = []
    for title, lines in cases(results.summary):
        table = beside_published(lines, results.design).reset_index()
        rows = [list(table.columns), *table.to_numpy().tolist()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * width for width in widths])
        body = "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)
        blocks.append(f"{title}, {describe_count(lines)}\n\n{body}\n")
    return "\n".join(blocks)


def latex_tables(results: Results) -> str:
    """Return a `table` for each model and n, to `\\input`. They need no package."""
    blocks = [f"% {results.design.command()}\n"]
    for (model, n), lines in results.summary.groupby(["model", "n"], sort=False):
        caption = (
            f"{MODELS[model].label.translate(_LATEX_SIGNS)}, $n = {n}$. Means (standard errors) "
            f"over {describe_count(lines)}; the two lowest are in bold, and a dash is undefined."
        )
        text = [
            r"\begin{table}[htbp]",
            r"\centering\small",
            rf"\caption{{{caption}}}",
            rf"\begin{{tabular}}{{ll{'r' * len(MEASURES)}}}",
            r"\hline",
            " & ".join(["$p$", "Method", *MEASURES]) + r" \\",
            r"\hline",
        ]
        for p, case in lines.groupby("p", sort=False):
            text += [*_latex_rows(str(p), case, results.design), r"\hline"]
        blocks.append("\n".join([*text, r"\end{tabular}", r"\end{table}", ""]))
    return "\n".join(blocks)


def _latex_rows(p: str, lines: pd.DataFrame, design: Design) -> Iterator[str]:
    columns = [cells(lines, measure) for measure in MEASURES]
    labels = row_labels(lines, design, "published")
    for place, (label, *row) in enumerate(zip(labels, *columns, strict=True)):
        numbers = [cell.text(r"\textbf{{{}}}", "--") for cell in row]
        yield " & ".join(["" if place else p, label.translate(_LATEX_SIGNS), *numbers]) + r" \\"


def to_csv(frame: pd.DataFrame) -> str:
    return frame.to_csv(index=False, float_format="%.8g", lineterminator="\n")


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
