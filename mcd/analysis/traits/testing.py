"""Tests values against one trait of the samples, with the subjects and batches in the model."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy import special, stats
from sklearn.metrics import adjusted_rand_score

from mcd.core.additions.linear_model import basis_of, residuals, unit_columns
from mcd.core.runtime.arrays import Floats, Integers, center_columns, ranks_of
from mcd.data.covariates import (
    as_groups,
    basis_for,
    is_grouping,
    residuals_where_observed,
    with_ties_kept,
)
from mcd.data.dataset import Dataset
from mcd.data.dependence import SAME_GROUPS, Dependence, codes_of, crossed, group_means

_PERMUTATIONS = 2000
_AT_ONCE = 100  # permutations in one matrix product
_LEAST_FOR_CHI_SQUARED = 30  # samples, for its tail to stand in where no permutation reaches
_HIGHEST_DEGREE = 5  # of a curve in time
_MOSTLY = 0.4  # with this share of its variance within subjects, a trait is tested there
_ROUNDING = 1e-6
LEAST_P = 1e-300


@dataclass(frozen=True, eq=False)
class TraitTest:
    """A trait, laid out so that subjects and not samples are what counts.

    Samples that share a subject and a value of the trait are averaged into one row.
    """

    is_known: np.ndarray
    """Which samples have the trait."""
    rows: Integers
    """The row of each of those."""
    trait: pd.Series
    """Its value in each row."""
    basis: Floats
    """The contrasts between rows that are tested."""
    dependence: Dependence
    """Among the rows."""
    pairing: Integers | None
    """Each row's subject, if the trait is compared within subjects."""
    least_p: float
    depth_basis: Floats | None
    """Over all the samples: what is removed first from values that come from sparse counts."""
    batches: Floats
    """Over the samples that have the trait: the basis of all that was adjusted for."""
    nuisance: Floats
    """The same among the rows. `basis` is free of it."""

    @classmethod
    def of(cls, column: pd.Series, data: Dataset, is_time: bool = False) -> Self | None:
        """Return the test of a column on the data's samples; None if it leaves nothing to test."""
        is_known = (column.notna() & ~column.isin([np.inf, -np.inf])).to_numpy()
        trait, subjects = column[is_known], data.subject_codes
        if trait.nunique() < 2:
            return None
        batches = replace(data, uncentered=None).removed_basis[is_known]
        batches = _main_part(center_columns(batches), _ROUNDING)
        if has_own_replicates(column, data):
            data, subjects = replace(data, subjects=None, times=None), None
        rows, least_p, pairing = np.arange(len(trait)), 0.0, None
        if subjects is not None:
            subjects = codes_of(subjects[is_known])
            least_p, rows = least_p_value(trait, subjects), crossed(subjects, codes_of(trait))
        first = np.unique(rows, return_index=True)[1]
        trait = (as_groups(trait) if is_grouping(trait) else trait.astype(float)).iloc[first]
        basis = _contrasts(trait, is_time)
        if subjects is not None and len(first) == subjects.max() + 1:
            dependence = Dependence(len(first))
        else:
            dependence = _among(data, np.flatnonzero(is_known)[first])
        if subjects is not None and not dependence.is_independent:
            within = _within(basis, subjects[first])
            if np.linalg.svd(within, compute_uv=False).min() ** 2 > _MOSTLY:
                pairing, basis = subjects[first], basis_of(within)
        nuisance = group_means(batches, rows)
        if pairing is None:  # cells of one donor in many lanes need not cost the donors' freedom
            nuisance = _main_part(center_columns(nuisance[rows]), _MOSTLY)[first]
        else:
            nuisance = _main_part(_within(nuisance, pairing), _ROUNDING)
        if (nuisance := basis_of(nuisance)).size:
            basis = _main_part(residuals(basis, nuisance), _ROUNDING)
        layout = is_known, rows, trait, basis, dependence, pairing
        test = cls(*layout, least_p, data.depth_basis, batches, nuisance)
        return test if 0 < basis.shape[1] < test.freedom else None

    @property
    def freedom(self) -> int:
        """The rows' degrees of freedom, before the trait is fitted."""
        means = 1 if self.pairing is None else self.pairing.max() + 1
        return len(self.trait) - means - self.nuisance.shape[1]

    def values(self, X: Floats, is_for_test: bool = True) -> Floats:
        """Return rows × variables of samples × variables, within subjects if they are paired.

        A test takes out the batches, and with them any part of the trait that overlaps them.
        """
        if self.depth_basis is not None:
            X = residuals_where_observed(X, self.depth_basis)
        X = X[self.is_known]
        if is_for_test and self.batches.size:
            X = with_ties_kept(residuals_where_observed(X, self.batches))
        if len(self.trait) < len(X):
            X = observed_means(X, self.rows)
        return X if self.pairing is None else _within(X, self.pairing)

    def ranks(self, X: Floats) -> Floats:
        """Return the centred ranks of `values`, scaled to length one; a gap is 0."""
        if self.depth_basis is not None:
            # Ranked after depth is removed, the zeros would stand in order of depth.
            ranks = self.values(ranks_of(X))
        else:
            ranks = ranks_of(self.values(X))
        ranks = centred(ranks if self.pairing is None else _within(ranks, self.pairing))
        return unit_columns(residuals(ranks, self.nuisance) if self.nuisance.size else ranks)

    def explained(self, unit: Floats) -> Floats:
        """Return the adjusted share of each column's variance that the trait explains."""
        total, unexplained = self.freedom, 1 - np.square(self.basis.T @ unit).sum(axis=0)
        return np.maximum(1 - unexplained * total / (total - self.basis.shape[1]), 0)

    def p_values(self, unit: Floats) -> Floats:
        """Test each centred column against one contrast after another, and combine them.

        With many independent rows, or pairs, and one contrast, this is the t test.
        """
        k, total = self.basis.shape[1], np.zeros(unit.shape[1])
        if self.dependence.is_independent:
            shares = np.square(self.basis.T @ unit).sum(axis=0).clip(0, 1)
            p = _chance_of(shares, k, self.freedom - k)
            if len(unit) < _LEAST_FOR_CHI_SQUARED:  # on few ranks, the truth lies between F and χ²
                p = np.sqrt(p * stats.chi2.sf(self.freedom * shares, k))
            return np.maximum(p, LEAST_P)
        for done, contrast in enumerate(self.basis.T):
            earlier = np.column_stack([self.nuisance, self.basis[:, :done]])
            rest = unit_columns(residuals(unit, earlier))
            dimensions = self.dependence.dimensions(earlier)
            products = self.dependence.energies(rest) * self.dependence.energies(contrast[:, None])
            ceiling = np.maximum(np.sqrt(products).sum(axis=1), 1e-9)
            variance = (products / np.maximum(dimensions, 1e-6)).sum(axis=1)
            freedom = np.maximum(ceiling**2 / np.maximum(variance, 1e-18), 1.001)
            squares = np.minimum((contrast @ rest / ceiling) ** 2, 1 - 1e-9)
            p = _chance_of(squares, 1, freedom - 1)
            total += stats.chi2.isf(np.maximum(p, LEAST_P), 1)
        return np.maximum(stats.chi2.sf(total, k), LEAST_P)

    def test(self, unit: Floats, random: np.random.Generator | None = None) -> Floats:
        """Return two rows: `explained`, and the p-value of each column of `ranks`.

        With `random`, independent rows of one batch are permuted; that is exact, but too coarse
        for thousands of columns. No p-value is smaller than permuting whole subjects could give.
        """
        if random is not None and self.dependence.is_independent and not self.nuisance.size:
            p = association(unit, self.basis, random)[1]
        else:
            subjects = np.arange(len(self.trait)) if self.pairing is None else self.pairing
            p = np.maximum(self.p_values(unit), least_p_value(self.trait, subjects))
        return np.array([self.explained(unit), np.maximum(p, max(self.least_p, LEAST_P))])

    @property
    def layout(self) -> tuple[bytes, ...]:
        """Equal for two tests of the same data if their `ranks` are."""
        parts = (self.is_known, self.rows, self.pairing)
        return tuple(b"" if part is None else part.tobytes() for part in parts)


def has_own_replicates(trait: pd.Series, data: Dataset) -> bool:
    """Whether samples are alike only by sharing the trait, and so are the replicates that test it.

    That holds for time points with several samples each, and for inferred groups that are simply
    the trait's.
    """
    if data.design is None or data.design.subject or trait.nunique() > trait.count() / 2:
        return False
    if data.subject_codes is None:
        return data.design.time is not None and trait.name == data.design.time
    return adjusted_rand_score(data.subject_codes, codes_of(trait)) > SAME_GROUPS


def association(columns: Floats, basis: Floats, random: np.random.Generator) -> Floats:
    """Return each column's share of variance that the basis explains, and its permutation p."""
    unit, (n, k) = unit_columns(center_columns(columns)), basis.shape
    shares, reached = np.square(basis.T @ unit).sum(axis=0), np.zeros(unit.shape[1])
    for _ in range(_PERMUTATIONS // _AT_ONCE):
        orders = random.permuted(np.tile(np.arange(n), (_AT_ONCE, 1)), axis=1)
        by_chance = np.square(basis[orders].transpose(0, 2, 1) @ unit).sum(axis=1)
        reached += (by_chance >= shares - 1e-12).sum(axis=0)
    p = (reached + 1) / (_PERMUTATIONS + 1)
    if n >= _LEAST_FOR_CHI_SQUARED:  # beyond what the permutations can resolve
        p = np.where(reached == 0, np.minimum(p, stats.chi2.sf((n - 1) * shares, k)), p)
    return np.array([shares, p])


def least_p_value(trait: pd.Series, subjects: Integers) -> float:
    """Return the smallest p-value that exchanging the trait's values could give.

    They are exchanged between whole subjects, or within subjects where those have several.
    """
    owners, values = np.unique([subjects, codes_of(trait)], axis=1)
    visits, sizes = np.bincount(owners), np.bincount(values)
    alone = np.bincount(values[visits[owners] == 1])
    log_ways = special.gammaln(visits + 1).sum()
    log_ways += special.gammaln(alone.sum() + 1) - special.gammaln(alone + 1).sum()
    # Groups of one size can swap names, and a quantity can be reversed, with the same result.
    log_ties = special.gammaln(np.bincount(sizes) + 1).sum() if is_grouping(trait) else np.log(2)
    return float(np.exp(min(log_ties - log_ways, 0)))


def _chance_of(shares: Floats, fitted: int, left: Floats | int) -> Floats:
    """Return the F test's p-values for these R²; `stats.beta.sf` takes ten times as long."""
    return special.betainc(left / 2, fitted / 2, 1 - shares)


def _contrasts(trait: pd.Series, is_time: bool) -> Floats:
    if is_grouping(trait):
        return basis_for([trait], len(trait))
    if not is_time:
        return basis_for([trait.rank()], len(trait))
    # A curve, as a response may rise and fall. With few points it can take any shape.
    steps = trait.rank(method="dense").to_numpy()
    degree = max(min(trait.nunique() - 1, _HIGHEST_DEGREE, len(trait) // 3), 1)
    terms = np.polynomial.legendre.legvander(2 * steps / steps.max() - 1, degree)
    return np.linalg.qr(terms)[0][:, 1:]


def _main_part(columns: Floats, least: float) -> Floats:
    """Return a basis of the directions in which the columns have over this sum of squares."""
    if not columns.size:
        return columns
    directions, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return directions[:, lengths**2 > least]


def _within(X: Floats, subjects: Integers) -> Floats:
    # Rounded, so that values which a subject's mean leaves equal stay tied.
    return np.round(X - observed_means(X, subjects)[subjects], 12)


def centred(X: Floats) -> Floats:
    """Subtract each column's mean, and put 0 for NaN."""
    is_seen = ~np.isnan(X)
    X = np.where(is_seen, X, 0)
    return (X - X.sum(axis=0) / np.maximum(is_seen.sum(axis=0), 1)) * is_seen


def observed_means(X: Floats, codes: Integers) -> Floats:
    """Return groups × variables, NaN where a group has no value."""
    seen = group_means((~np.isnan(X)).astype(float), codes)
    return group_means(np.nan_to_num(X), codes) / np.where(seen > 0, seen, np.nan)


def _among(data: Dataset, samples: Integers) -> Dependence:
    if data.subjects is None and data.times is None and data.positions is None:
        return Dependence(len(samples))
    if len(samples) == len(data.values):
        return Dependence.of(data)
    some = data.values.iloc[samples, :: len(data.names) // 500 + 1]
    return Dependence.of(replace(data, uncentered=None).after("", some))
