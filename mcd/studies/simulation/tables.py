"""A simulation's results: their means and standard errors, as the paper's tables and in words."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Literal, Self

import pandas as pd

from mcd.core.losses import LOSS_MEANINGS
from mcd.data.models import MODELS
from mcd.estimators.methods import PAPER_METHOD
from mcd.studies.simulation.design import CONTENDERS, PAPER_METHODS, Design, Outcome, Task

MEASURES = list(LOSS_MEANINGS)
CASE = ["model", "n", "p"]
ROW = [*CASE, "method", "orders"]
LabelStyle = Literal["short", "published", "full"]

DASH = "–"
_LATEX_SIGNS = str.maketrans(
    {"λ": r"$\lambda$", "ä": r"\"{a}", DASH: "--", **{sign: f"\\{sign}" for sign in "&%#_"}}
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


@dataclass(frozen=True, eq=False)
class Results:
    design: Design
    replicates: pd.DataFrame
    """The fields of `Task` and `Outcome`, a line for each finished fit."""

    @classmethod
    def collect(cls, design: Design, outcomes: Mapping[Task, Outcome]) -> Self:
        """Put outcomes in the design's order, so that no sum depends on which finished first."""
        tasks = list(filter(design.includes, outcomes))
        tasks.sort(key=lambda task: (design.places[task[:-1]], task.replicate))
        lines = [(*task, *outcomes[task]) for task in tasks]
        frame = pd.DataFrame(lines, columns=[*Task._fields, *Outcome._fields])
        return cls(design, frame.astype(dict.fromkeys(MEASURES, float)))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A line for each row of the tables, with the paper's figures where it has that row.

        Means are over the fits that did not fail. A measure that is undefined in any of those has
        no mean: averaging the rest would flatter the method.
        """
        failed = self.replicates["failure"] != ""
        groups = self.replicates.assign(failed=failed).groupby(ROW, sort=False)
        failures = groups["failed"].sum()
        columns = {"replicates": groups.size() - failures, "failures": failures}
        for measure in MEASURES:
            defined = groups[measure].count() == columns["replicates"]
            columns[measure] = groups[measure].mean().where(defined)
            columns[f"{measure}_se"] = groups[measure].sem().where(defined)
        columns["positive_definite"] = groups["EN"].count()
        ours = pd.DataFrame(columns)
        theirs = published_figures().set_index(ROW).add_prefix("paper_")
        return ours.join(theirs).reset_index()

    def problems(self) -> list[str]:
        """Say which methods failed or warned, how often, and the first reason."""
        messages = []
        for name, lines in self.replicates.groupby("method", sort=False):
            for column, verb in (("failure", "failed"), ("warning", "warned")):
                if len(reasons := lines.loc[lines[column] != "", column]):
                    count = f"{len(reasons):,} of {len(lines):,} fits"
                    label = method_label(name, "full")
                    messages.append(f"{label} {verb} in {count}. {reasons.iloc[0]}")
        return messages


@cache
def published_figures() -> pd.DataFrame:
    """Return the means and standard errors, NaN for a dash. The frame is shared: copy to change."""
    with (files(__package__) / "data" / "published.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, comment="#", dtype={"model": str})
    names = table["method"].map({CONTENDERS[name].abbreviation: name for name in PAPER_METHODS})
    return table.assign(method=names, n=50, orders=100 * (names == PAPER_METHOD))


def method_label(name: str, style: LabelStyle = "short") -> str:
    """Name a method by the paper's abbreviation, if it has one; "full" adds its own label.

    "short" is for use away from the paper's tables, where "Proposed" would be one more name.
    """
    if (method := CONTENDERS.get(name)) is None:
        return name
    if not method.abbreviation or (style == "short" and name == PAPER_METHOD):
        return method.label
    return f"{method.abbreviation}: {method.label}" if style == "full" else method.abbreviation


def row_labels(lines: pd.DataFrame, style: LabelStyle) -> list[str]:
    several = len(set(lines["orders"]) - {0}) > 1
    return [
        method_label(name, style) + (f", M = {orders}" if orders and several else "")
        for name, orders in zip(lines["method"], lines["orders"], strict=True)
    ]


def cells(means: pd.Series, errors: pd.Series | None = None, bold: str = "**{}**") -> pd.Series:
    """Print one column. Bold marks the two lowest means, and any that is printed the same."""
    texts = means.round(10).map("{:.2f}".format)  # or a sum's last bit would decide on 25.705
    is_bold = (texts.astype(float).rank(method="min") <= 2) & (len(means) > 2)
    texts = texts.mask(is_bold, texts.map(bold.format))
    if errors is not None:
        texts = texts.mask(errors.notna(), texts + errors.map(" ({:.2f})".format))
    return texts.mask(means.isna(), DASH)


def beside_published(lines: pd.DataFrame, style: LabelStyle = "published") -> pd.DataFrame:
    """Return one case as Markdown cells; each measure is followed by the paper's, if it has one."""
    in_paper, columns = lines["paper_F"].notna(), {}
    for measure in MEASURES:
        columns[measure] = cells(lines[measure], lines[f"{measure}_se"])
        if in_paper.any():
            columns[f"{measure} paper"] = cells(lines[f"paper_{measure}"]).where(in_paper, "")
    return pd.DataFrame(columns).set_axis(pd.Index(row_labels(lines, style), name="Method"))


def describe_count(lines: pd.DataFrame) -> str:
    fewest, most = lines["replicates"].min(), lines["replicates"].max()
    if fewest < most:
        return f"{fewest} to {most} replicates"
    return "1 replicate" if most == 1 else f"{most} replicates"


def markdown_tables(summary: pd.DataFrame) -> str:
    """Pad the columns, so that the tables also read well in a terminal."""
    blocks = []
    for (model, n, p), lines in summary.groupby(CASE, sort=False):
        title = f"{MODELS[model].label}, n = {n}, p = {p}"
        table = beside_published(lines).reset_index()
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
            text += [*_latex_rows(str(p), case), r"\hline"]
        blocks.append("\n".join([*text, r"\end{tabular}", r"\end{table}", ""]))
    return "\n".join(blocks)


def _latex_rows(p: str, lines: pd.DataFrame) -> Iterator[str]:
    columns = [cells(lines[name], lines[f"{name}_se"], r"\textbf{{{}}}") for name in MEASURES]
    for place, row in enumerate(zip(row_labels(lines, "published"), *columns, strict=True)):
        texts = (text.translate(_LATEX_SIGNS) for text in row)
        yield " & ".join(["" if place else p, *texts]) + r" \\"


def to_csv(frame: pd.DataFrame) -> str:
    return frame.to_csv(index=False, float_format="%.8g", lineterminator="\n")


FILES: Mapping[str, Callable[[Results], str]] = {
    "summary.csv": lambda results: to_csv(results.summary),
    "replicates.csv": lambda results: to_csv(results.replicates),
    "tables.tex": latex_tables,
}
"""What a run writes, and its page offers for download."""


def _departures(lines: pd.DataFrame) -> pd.Series:
    """Return our F ÷ the published − 1, by method, for the lines of one case that the paper has."""
    by_method = lines.set_index("method")
    return (by_method["F"] / by_method["paper_F"] - 1).dropna()


def describe_agreement(lines: pd.DataFrame) -> str:
    gaps = _departures(lines)
    if gaps.empty:
        return ""
    far = gaps[gaps.abs() > CLOSE]
    sentence = f"F is within {CLOSE:.0%} of the paper's for {len(gaps) - len(far)} of {len(gaps)}"
    others = [
        f"{method_label(name)} is {abs(gap):.1%} {'lower' if gap < 0 else 'higher'}"
        for name, gap in far.items()
    ]
    return f"{sentence} methods{'; here ' if others else ''}{', '.join(others)}."


def explain_departures(lines: pd.DataFrame) -> list[str]:
    """Give the known cause of each large gap from the paper in one case, as Markdown."""
    gaps, (model, p) = _departures(lines), lines[["model", "p"]].iloc[0]
    lower = gaps.index[gaps < -CLOSE]
    reasons = [
        f"**{method_label(name)}** {_WHY_LOWER[name]}" for name in lower if name in _WHY_LOWER
    ]
    if "pd_threshold" in lower and p == 100:
        reasons.append(_SINGULAR_XMZ)
    if model == "5" and not gaps.empty:
        reasons.append(_OTHER_MATRIX)
    return reasons
