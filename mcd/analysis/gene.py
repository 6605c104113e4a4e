"""What can be said of one gene, whether or not it is among those analysed."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

from mcd.analysis.pairs.search import find_partners
from mcd.analysis.traits import TraitTest, gene_traits
from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import center_columns
from mcd.data.adjusting import center_classes
from mcd.data.covariates import as_groups
from mcd.data.dataset import Dataset
from mcd.data.dependence import codes_of
from mcd.data.preparation import Recipe


@dataclass(frozen=True, eq=False)
class GeneByClass:
    values: pd.DataFrame
    """A row for each sample that has a value: `value`, `class`, and `subject` if there is one."""
    table: pd.DataFrame
    """A row for each class: `samples`, `mean` and `sd`."""
    p: float | None
    """For this variable alone; None if the design leaves nothing to test."""
    test: str
    """The test's name, or the reason why there is none."""

    @property
    def verdict(self) -> str:
        """The result in a sentence."""
        if self.p is None:
            return f"The classes were not compared: {self.test}."
        return (
            f"Its mean is highest in '{self.table['mean'].idxmax()}'. Between the classes, "
            f"p = {self.p:.2g} ({self.test}), for this gene alone."
        )


def gene_by_class(data: Dataset, name: str) -> GeneByClass:
    """Compare a variable's observed values between the classes, counting each subject once.

    Parameters
    ----------
    data : Dataset
        Prepared data, with their design. Centring within class is undone.
    name : str
        One of `data.names`.
    """
    value = (data.values if data.uncentered is None else data.uncentered)[name]
    if data.is_filled is not None:
        value = value.mask(data.is_filled[:, data.names.index(name)])
    classes = pd.Series("all", value.index) if data.classes is None else as_groups(data.classes)
    values = pd.DataFrame({"value": value, "class": classes})
    if data.subjects is not None:
        values["subject"] = data.subjects
    values = values[value.notna()]
    table = values.groupby("class", sort=False)["value"].agg(samples="size", mean="mean", sd="std")
    if len(table) < 2:
        return GeneByClass(values, table, None, "that takes values in two classes")
    if (test := TraitTest.of(classes.where(value.notna()), data)) is None:
        return GeneByClass(values, table, None, "that takes more than one subject a class")
    return GeneByClass(values, table, *_compare(test, value.to_numpy(dtype=float)))


def _compare(test: TraitTest, value: np.ndarray) -> tuple[float, str]:
    rows, codes = test.values(value[:, None]), codes_of(test.trait)
    groups = [rows[codes == code, 0] for code in range(codes.max() + 1)]
    kind = "t test" if len(groups) == 2 else "F test"
    of_means = " on the subjects' means" if len(rows) < test.is_known.sum() else ""
    if test.dependence.is_independent and all(np.ptp(group) > 0 for group in groups):
        if len(groups) == 2:
            return float(
                stats.ttest_ind(*groups, equal_var=False).pvalue
            ), f"Welch's t test{of_means}"
        return float(
            stats.alexandergovern(*groups).pvalue
        ), f"Alexander and Govern's test{of_means}"
    p = float(test.p_values(unit_columns(center_columns(rows)))[0])
    if test.pairing is not None:
        return p, f"paired {kind}{of_means}"
    if test.dependence.is_independent:
        return p, kind + of_means
    return p, f"{kind} with effective degrees of freedom"


@dataclass(frozen=True, eq=False)
class Gene:
    partners: pd.DataFrame
    """With the columns of the pairs, and `q` over this gene's tests alone."""
    n_tested: int
    by_class: GeneByClass
    traits: pd.DataFrame
    """Its relation to each covariate, with `q` over those tests."""
    is_expressed: bool


def examine_gene(
    name: str,
    whole: Dataset,
    expressed: Dataset,
    symbols: pd.Series,
    recipe: Recipe,
    fdr: float,
    seed: int,
) -> Gene:
    """Test a variable of `whole` against every other expressed gene, and against the traits."""
    is_other = (symbols[expressed.names] != symbols[name]).to_numpy()
    data = whole.after("", whole.values[[name, *expressed.values.columns[is_other]]])
    alone = whole.after("", whole.values[[name]])
    traits = gene_traits(replace(alone, classes=None), Recipe())
    if len(traits):
        traits["q"] = stats.false_discovery_control(traits["q"])
    partners = find_partners(
        center_classes(data) if recipe.center_classes else data, name, fdr, seed
    )
    return Gene(
        partners,
        int(is_other.sum()),
        gene_by_class(alone, name),
        traits,
        is_expressed=not is_other.all(),
    )
