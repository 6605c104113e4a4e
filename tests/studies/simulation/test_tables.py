"""Summaries, bold, dashes and exports, on outcomes written by hand."""

import io
import re

import numpy as np
import pandas as pd
import pytest

from mcd.data.models import MODELS
from mcd.studies.simulation import tables
from mcd.studies.simulation.design import CONTENDERS, Design, Outcome
from mcd.studies.simulation.tables import Results

METHODS = ("sample", "hard_threshold", "banding", "order_averaged")
DESIGN = Design(("1",), (50,), (30,), METHODS, replicates=3)
F = dict(zip(METHODS, ([4, 4.5, 5], [1, 2, 6], [1, 1, 1], [3, 3.25, 3.5]), strict=True))


def results(design=DESIGN, **changes):
    outcomes = {}
    for task in design.tasks():
        value = F.get(task.method, [9] * 3)[task.replicate - 1]
        outcome = Outcome(value, value, 1, 1, 1)
        outcomes[task] = outcome._replace(**changes.get(f"{task.method}_{task.replicate}", {}))
    return Results.collect(design, outcomes)


def test_the_table_has_means_standard_errors_and_the_best_two_in_bold():
    table = tables.beside_published(results().summary)
    assert table["F"].to_dict() == {
        "S": "4.50 (0.29)",
        "BL": "**3.00** (1.53)",
        "Banding": "**1.00** (0.00)",
        "Proposed": "3.25 (0.14)",
    }
    assert table["F paper"].tolist() == ["4.43", "**3.32**", "", "**3.26**"]
    assert table["EN paper"].tolist() == ["**12.42**", tables.DASH, "", "**7.10**"]
    assert all(cell.startswith("**") for cell in table["L1"])  # a tie favours nobody


@pytest.mark.parametrize("change", [{"n": (60,)}, {"p": (31,)}, {"models": ("hub",)}])
def test_the_papers_figures_stand_only_beside_its_own_cases(change):
    design = Design(**{"models": ("1",), "p": (30,), "methods": METHODS, "replicates": 1} | change)
    table = tables.beside_published(results(design).summary)
    assert list(table) == ["F", "EN", "L1", "MAE", "FSL"]
    assert table.loc["S", "F"] == "4.00"


def test_one_undefined_replicate_leaves_a_dash():
    summary = results(banding_2={"EN": np.nan}).summary
    column = tables.beside_published(summary)["EN"]
    assert column["Banding"] == tables.DASH
    assert column["Proposed"].startswith("**")
    assert summary["positive_definite"].tolist() == [3, 3, 2, 3]


def test_failures_are_counted_and_explained():
    failed = Outcome(failure="It broke.")._asdict()
    outcome = results(hard_threshold_3=failed, banding_1={"warning": "Slow."})
    line = outcome.summary.iloc[1]
    assert (line["replicates"], line["failures"], line["F"]) == (2, 1, 1.5)
    assert outcome.problems() == [
        "BL: Hard threshold failed in 1 of 3 fits. It broke.",
        "Banding warned in 1 of 3 fits. Slow.",
    ]
    assert "2 to 3 replicates" in tables.markdown_tables(outcome.summary)


def test_the_verdicts_follow_the_numbers():
    summary = results().summary
    assert tables.describe_agreement(summary) == (
        "F is within 5% of the paper's for 2 of 3 methods; here BL is 9.6% lower."
    )


def test_the_csv_reads_back():
    outcome = results(sample_1=Outcome(failure='A "quoted", reason.')._asdict())
    summary = pd.read_csv(io.StringIO(tables.to_csv(outcome.summary)))
    np.testing.assert_allclose(summary["F_se"], outcome.summary["F_se"], rtol=1e-7)
    replicates = pd.read_csv(io.StringIO(tables.to_csv(outcome.replicates)))
    assert (len(replicates), replicates["failure"][0]) == (12, 'A "quoted", reason.')


def test_the_latex_is_well_formed_for_every_model_and_method():
    design = Design(tuple(MODELS), (50,), (5, 30), tuple(CONTENDERS), (2, 100), replicates=2)
    latex = tables.latex_tables(results(design, sample_1={"EN": np.nan}))
    assert latex.isascii()
    lines = [line for line in latex.splitlines() if not line.startswith("%")]
    environments = []
    for line in lines:
        depths = np.cumsum([0] + [(sign == "{") - (sign == "}") for sign in line])
        assert depths.min() == depths[-1] == line.count("$") % 2 == 0
        assert not re.search(r"(?<!\\)[_%#^]|nan", line)
        if match := re.match(r"\\(begin|end)\{(\w+)\}", line):
            if match[1] == "begin":
                environments.append(match[2])
            else:
                assert environments.pop() == match[2]
        elif "&" in line:
            assert environments == ["table", "tabular"]
            assert line.count("&") == 6
            assert line.endswith(r" \\")
    assert not environments
    assert latex.count(r"\begin{tabular}{llrrrrr}") == len(MODELS)
    assert latex.count(r" \\") == len(design.rows) + len(MODELS)
    assert set(re.findall(r"\\([a-z]+)", latex)) == {
        *("begin", "end", "centering", "small", "caption", "hline", "textbf", "lambda")
    }
    assert r"5 & S & 4.25 (0.25) & -- & \textbf{1.00} (0.00)" in latex
