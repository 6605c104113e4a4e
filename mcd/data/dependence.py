"""How samples depend on each other: by sharing a subject, or as neighbours in time or in a tissue.

The space of samples is split into orthogonal bands: differences between subjects, differences
within them, and slow to fast changes. Noise has about one variance within a band. So if two
unrelated variables have the shares s and t of their variance in a band of d dimensions, their
correlation has the variance Σ s·t / d. Independent samples have one band, which gives 1 / (n − 1).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np
import pandas as pd
from scipy import fft, sparse

from mcd.core.additions.linear_model import residuals, unit_columns
from mcd.core.runtime.arrays import Floats, Integers, variable_blocks
from mcd.data.covariates import as_groups, basis_for
from mcd.data.dataset import Dataset
from mcd.data.tissue import find_patches

SHORTEST_SERIES = 8
"""With fewer times than this, time is a factor of the experiment and no series."""
SAME_GROUPS = 0.8
"""The adjusted Rand index above which two groupings of the samples count as one."""
_MOST_AUTOCORRELATION = 0.995  # at 1, a series would have no surprises to scale
_STRETCHES = 10  # a series is cut into about so many, for folds and resamples


@dataclass(frozen=True, eq=False)
class Dependence:
    """The subjects, time series and patches of tissue among `n` samples."""

    n: int
    nests: tuple[Integers, ...] = ()
    """Codes that group the samples, from coarse to fine: subjects, then their specimens."""
    series: tuple[Integers, ...] = ()
    """The rows of each time series, in order. Each is one group of the finest nest, if any."""
    times: Floats | None = None
    waves: tuple[np.ndarray, ...] = ()
    """If the series are patches of tissue, each one's patterns from smooth to rough, as rows."""

    @classmethod
    def of(cls, data: Dataset) -> Self:
        """Return the dependence that the data's design implies."""
        n, subjects, times = len(data.values), data.subject_codes, data.time_values
        classes = np.zeros(n, np.int64) if data.classes is None else codes_of(data.classes)
        owners = np.zeros(n, np.int64) if subjects is None else subjects
        in_class = crossed(owners, classes)
        if (positions := data.positions) is not None:
            nests, patches, waves = find_patches(positions, owners)
            return cls(n, _informative([owners, *nests]), patches, waves=waves)
        if times is not None:
            times = _with_unknown_last(times)
            for groups in (owners, in_class):
                if crossed(groups, codes_of(times)).max() == n - 1:
                    return cls._with_series(data, [owners, groups], times)
            if subjects is None and len(np.unique(times)) >= SHORTEST_SERIES:
                return cls._with_series(data, [owners], times)
        if subjects is None:
            return cls(n)
        visits = in_class if times is None else crossed(in_class, codes_of(times))
        nests = [subjects, in_class, visits]
        if data.specimen_codes is not None:
            nests.append(crossed(visits, data.specimen_codes))
        return cls(n, _informative(nests))

    @classmethod
    def _with_series(cls, data: Dataset, nests: list[Integers], times: Floats) -> Self:
        n, order = len(times), np.argsort(times, kind="stable")
        series = tuple(order[nests[-1][order] == code] for code in range(nests[-1].max() + 1))
        is_long = n / len(series) >= SHORTEST_SERIES
        if data.subject_codes is None and not (is_long and _is_autocorrelated(data, series)):
            return cls(n)
        if max(map(len, series)) < 3:
            return cls(n, _informative(nests))
        return cls(n, _informative(nests), series, times)

    @property
    def is_independent(self) -> bool:
        return not self.nests and not self.series

    def energies(self, X: Floats) -> Floats:
        """Return variables × bands: each variable's sum of squares in each band."""
        pieces = (X[:, block].astype(float, copy=False) for block in variable_blocks(*X.shape))
        return np.vstack([self._energies(piece).T for piece in pieces])

    def _energies(self, X: Floats) -> Floats:
        sums = []
        for codes in self.nests:
            means = group_means(X, codes)[codes]
            X = X - means
            sums += [np.square(means[rows]).sum(axis=0) for rows in self._by_size()]
        if not self.series:
            return np.array([*sums, np.square(X).sum(axis=0)])
        squares = (np.square(self._spectrum(X[rows], k)) for k, rows in enumerate(self.series))
        return np.array([*sums, *np.sum([*map(np.matmul, self._octaves, squares)], axis=0)])

    def dimensions(self, basis: Floats) -> Floats:
        """Return the degrees of freedom that each band keeps without the mean and `basis`."""
        sizes: list[float] = []
        coarser = np.zeros(self.n)
        for codes in self.nests:
            weights = 1 / np.bincount(codes)[codes]
            sizes += [(weights - coarser)[rows].sum() for rows in self._by_size()]
            coarser = weights
        if self.series:
            sizes += list(np.hstack(self._octaves).sum(axis=1))
        else:
            sizes.append(self.n - coarser.sum())
        removed = np.column_stack([np.full(self.n, self.n**-0.5), basis])
        left = np.maximum(np.array(sizes) - self.energies(removed).sum(axis=0), 0)
        if len(self.waves) > 1:  # a wave runs on into the next patch, the more so the longer it is
            octaves = np.arange(len(self._octaves[0]))
            left[-len(octaves) :] /= 1 + 0.5 / 2 ** (octaves / 2)
        return left

    def whiten(self, X: Floats) -> Floats:
        """Return what each variable's own AR(1) cannot predict from the sample before; NaN stays.

        A series that is short, or has replicates, is returned as it is: its bands must do.
        """
        if not self.is_whitened:
            return X
        assert self.times is not None
        before, after = _neighbours(self.series)
        levels = np.zeros_like(X)
        for rows in self.series:
            levels[rows] = pd.DataFrame(X[rows]).mean().to_numpy()
        moves = X - levels
        products = moves[before] * moves[after]
        squares = np.sum(moves[before] ** 2, axis=0, where=~np.isnan(products))
        slopes = np.nansum(products, axis=0) / np.where(squares > 0, squares, 1)
        slopes += (1 + 3 * slopes) * len(self.series) / self.n  # the bias of a short series
        slopes = slopes.clip(-_MOST_AUTOCORRELATION, _MOST_AUTOCORRELATION)
        steps = self.times[after] - self.times[before]
        carried, previous = np.zeros((2, *X.shape))
        carried[after] = np.sign(slopes) * np.abs(slopes) ** (steps / np.median(steps))[:, None]
        previous[after] = moves[before]
        carried[np.isnan(previous)] = 0
        surprises = (moves - carried * np.nan_to_num(previous)) / np.sqrt(1 - carried**2)
        return surprises + levels * np.sqrt((1 - slopes) / (1 + slopes))

    @property
    def is_whitened(self) -> bool:
        if self.times is None or self.n / len(self.series) < SHORTEST_SERIES:
            return False
        before, after = _neighbours(self.series)
        return bool((self.times[after] > self.times[before]).all())

    def noise_like(self, X: Floats, basis: Floats, random: np.random.Generator) -> Floats:
        """Return unrelated variables that have the same sums of squares as `X` in every band."""
        return self.banded_like(X, basis, random.normal(size=X.shape))

    def banded_like(self, X: Floats, basis: Floats, noise: Floats) -> Floats:
        """Scale `noise`, free of `basis`, to the sums of squares that `X` has in every band."""
        noise = residuals(noise, basis)
        ratios = self.energies(X) / np.maximum(self.energies(noise), 1e-12)
        return residuals(self.scale_bands(noise, np.sqrt(ratios)), basis)

    def scale_bands(self, X: Floats, factors: Floats) -> Floats:
        """Multiply each variable's part in each band by its one of variables × bands factors."""
        scaled, of_bands = np.zeros(X.shape), iter(factors.T)
        for codes in self.nests:
            means = group_means(X, codes)[codes]
            X = X - means
            for rows in self._by_size():
                scaled[rows] += means[rows] * next(of_bands)
        rest = np.array(list(of_bands))
        for k, rows in enumerate(self.series):
            spectrum = self._spectrum(X[rows], k) * (self._octaves[k].T @ rest)
            scaled[rows] += self._spectrum(spectrum, k, is_inverse=True)
        return scaled if self.series else scaled + X * rest

    def _spectrum(self, X: Floats, place: int, is_inverse: bool = False) -> Floats:
        """Transform one series to its frequencies, from low to high, or back."""
        if self.waves:
            return (self.waves[place].T if is_inverse else self.waves[place]) @ X
        return (fft.idct if is_inverse else fft.dct)(X, axis=0, norm="ortho")

    def _by_size(self) -> list[np.ndarray]:
        """Return masks of the subjects of about one size: the means of large ones weigh more."""
        sizes = np.log2(np.bincount(self.nests[0])[self.nests[0]]).astype(int)
        return [sizes == size for size in np.unique(sizes)]

    @cached_property
    def _octaves(self) -> list[Floats]:
        """For each series, octaves × frequencies: 1 where the frequency lies in the octave."""
        longest = max(map(len, self.series))
        numbers, marks = np.arange(int(np.log2(longest - 1)) + 1)[:, None], []
        for rows in self.series:
            cycles = np.arange(len(rows)) * longest / len(rows)
            is_in = np.log2(np.maximum(cycles, 1)).astype(int) == numbers
            is_in[:, 0] &= not self.nests  # a nest has taken the mean, which is the first frequency
            marks.append(is_in.astype(float))
        return marks


def sampling_units(data: Dataset) -> Integers | None:
    """Return a code for each sample's subject, or stretch of time or tissue; None if independent.

    Folds and resamples must keep the samples of one unit together.
    """
    if data.subject_codes is not None or not (series := Dependence.of(data).series):
        return data.subject_codes
    units = np.empty(len(data.values), np.int64)
    length = max(len(units) // _STRETCHES, 2)
    stretches = (np.array_split(rows, max(len(rows) // length, 1)) for rows in series)
    for code, rows in enumerate(chain.from_iterable(stretches)):
        units[rows] = code
    return units


def resample(units: Integers | None, n: int, random: np.random.Generator) -> Integers:
    """Return the rows of a bootstrap resample of whole units."""
    if units is None:
        return random.integers(n, size=n)
    count = units.max() + 1
    copies = np.bincount(random.integers(count, size=count), minlength=count)
    return np.repeat(np.arange(n), copies[units])


def halves(units: Integers | None, n: int, random: np.random.Generator) -> list[Integers]:
    """Return the rows of two random halves that share no unit."""
    if units is None:
        return np.array_split(random.permutation(n), 2)
    chosen = np.array_split(random.permutation(units.max() + 1), 2)
    return [np.flatnonzero(np.isin(units, half)) for half in chosen]


def codes_of(labels: pd.Series | np.ndarray) -> Integers:
    """Number the distinct labels from 0; unknown ones share a number."""
    return pd.factorize(labels, use_na_sentinel=False)[0]


def crossed(first: Integers, second: Integers) -> Integers:
    """Number the distinct combinations of two codes."""
    return codes_of(first * (second.max() + 1) + second)


def group_means(X: Floats, codes: Integers) -> Floats:
    """Return groups × variables."""
    weights = 1 / np.bincount(codes)[codes]
    return sparse.csr_array((weights, (codes, np.arange(len(codes))))) @ X


def _informative(nests: Sequence[Integers]) -> tuple[Integers, ...]:
    """Drop the nests that have one group, a group for each sample, or nothing new."""
    by_count = {codes.max() + 1: codes for codes in nests}
    return tuple(codes for count, codes in by_count.items() if 1 < count < len(codes))


def _with_unknown_last(times: Floats) -> Floats:
    """Put the samples of unknown time far after the others, and far from each other."""
    is_unknown = np.isnan(times)
    known = times[~is_unknown] if not is_unknown.all() else np.zeros(1)
    return np.where(is_unknown, known.max() + (np.ptp(known) + 1) * np.cumsum(is_unknown), times)


def _neighbours(series: Sequence[Integers]) -> tuple[Integers, Integers]:
    before = np.concatenate([rows[:-1] for rows in series])
    return before, np.concatenate([rows[1:] for rows in series])


def _is_autocorrelated(data: Dataset, series: Sequence[Integers]) -> bool:
    """Whether neighbours in time are more alike, or less, than samples picked at random."""
    X = data.values.iloc[:, :: len(data.values.columns) // 500 + 1]  # enough to judge by
    n, classes = len(X), [] if data.classes is None else [as_groups(data.classes)]
    basis = basis_for([*data.removed_effects, *classes], n)
    unit = unit_columns(residuals(X.rank().fillna((n + 1) / 2).to_numpy(), basis))
    freedom = n - 1 - basis.shape[1]
    first, second = np.random.default_rng(0).integers(n, size=(2, 1000))
    by_chance = n * np.mean(unit[first] * unit[second], axis=1)[first != second]
    # Variables that alternate cancel those that drift at one step, and add to them at two.
    for steps in (series, [rows[start::2] for rows in series for start in (0, 1)]):
        before, after = _neighbours(steps)
        # Residuals of one fit are a little opposed, even if the samples are independent.
        opposed = (1 + n * np.sum(basis[before] * basis[after]) / len(before)) / max(freedom, 1)
        likeness = n * np.mean(unit[before] * unit[after]) + opposed
        # It must be large enough to matter, and three standard errors from zero.
        if abs(likeness) > max(0.08, 3 * by_chance.std() / np.sqrt(len(before))):
            return True
    return False
