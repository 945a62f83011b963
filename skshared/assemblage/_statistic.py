"""The eigenvalue-adjusted statistic of Li and Ban (2013).

The paper's T and V are never built. Each observed species has one row, phi, whose sum
over species is eta, and W = Phi' Phi - eta eta' / c (proof of their Proposition 2).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import helmert

from .._utils._arrays import BATCH_CELLS, Array
from .._utils._rarefaction import detection_chance
from ..richness._bound_formulas import Bound
from ..survey._sites import Sites

# Directions with a smaller share of the variance are rounding error.
_RANK_TOLERANCE = 1e-12


class Sample(NamedTuple):
    """One site's observed species."""

    n_units: int
    occupied: Array  # how many units hold each species
    counts: Array | None  # the non-zero counts, species after species

    @classmethod
    def from_table(cls, table: sparse.csr_array, data_type: str) -> "Sample":
        """Read a table of units by species."""
        columns = table.tocsc()
        occupied = np.diff(columns.indptr).astype(np.int64)
        counts = columns.data.astype(np.int64) if data_type == "abundance" else None
        return cls(table.shape[0], occupied[occupied > 0], counts)

    def owners(self) -> Array:
        """Return the species of each count."""
        return np.repeat(np.arange(len(self.occupied)), self.occupied)

    def totals(self) -> Array:
        """Return each species' total count."""
        return np.bincount(self.owners(), self.counts)

    def in_classes(self) -> "Sample":
        """Pool the counts into half-octaves: 1, 2, 3, 4-5, 6-7, 8-11, 12-15, and so on."""
        if self.counts is None:
            return self
        fraction, octave = np.frexp(self.counts)
        return self._replace(counts=2 * octave.astype(np.int64) + (fraction >= 0.75))

    def as_site(self) -> Sites:
        """Return the incidence frequencies."""
        return Sites.from_counts(self.occupied[None], [None], np.array([self.n_units]))

    def chao_richness(self) -> float:
        """Return Chao2."""
        uniques, duplicates = np.bincount(self.occupied, minlength=3)[1:3]
        seen = len(self.occupied), uniques, duplicates, self.n_units
        return float(Bound().of_frequencies(*np.array(seen, dtype=float)))


def curve_rows(n_units: Sequence[int], data_type: str) -> list[Array]:
    """Return, for each site, the accumulation block of phi for every occupancy.

    The block is smooth, so it is held in a small orthonormal basis shared by the
    sites. That leaves the statistic as it is and makes the matrices far smaller.
    """
    steps = np.arange(2 if data_type == "abundance" else 1, min(n_units) + 1.0)

    def block(size: int, occupied: Array) -> Array:
        return detection_chance(occupied[:, None], np.array(size, float), steps)

    sizes = sorted(set(n_units))
    probes = [block(k, np.unique(np.geomspace(1, k, 400).round())) for k in sizes]
    _, strengths, directions = np.linalg.svd(np.vstack(probes), full_matrices=False)
    basis = directions[strengths > 1e-9 * strengths[0]].T
    rows = {}
    for size in sizes:
        parts = np.array_split(
            np.arange(1.0, size + 1), size * len(steps) // BATCH_CELLS + 1
        )
        rows[size] = np.vstack([block(size, part) @ basis for part in parts])
    return [rows[size] for size in n_units]


@dataclass(frozen=True)
class Moments:
    """Each site's eta and Phi' Phi."""

    values: Array  # the counts that have a column, ahead of the curve's columns
    eta: Array
    products: Array

    @classmethod
    def of(cls, samples: Sequence[Sample], curves: Sequence[Array]) -> "Moments":
        """Sum over species. Only the counts that occur get a column."""
        counts = [sample.counts for sample in samples if sample.counts is not None]
        values, codes = _code(counts)
        eta, products = [], []
        for site, (sample, curve) in enumerate(zip(samples, curves, strict=True)):
            if counts:
                shape = len(sample.occupied), len(values)
                cells = sample.owners() * len(values) + codes[site]
                tally = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
                rows = np.hstack([tally / sample.n_units, curve[sample.occupied - 1]])
                weighted = rows
            else:
                species = np.bincount(sample.occupied - 1, minlength=len(curve))
                rows, weighted = curve, curve * species[:, None]
            eta.append(weighted.sum(axis=0))
            products.append(rows.T @ weighted)
        return cls(values, np.array(eta), np.array(products))

    def eta_in_columns_of(self, other: "Moments") -> Array:
        """Return eta for another sample's counts; those that only we have drop out."""
        eta = np.zeros_like(other.eta)
        _, ours, theirs = np.intersect1d(self.values, other.values, True, True)
        eta[:, theirs] = self.eta[:, ours]
        eta[:, len(other.values) :] = self.eta[:, len(self.values) :]
        return eta

    def components(
        self, eta: Array, richness: Array, contrasts: Array, variance_kept: float
    ) -> Array:
        """Return the terms of (4.3): one for each principal component kept."""
        outer = self.eta[:, :, None] * self.eta[:, None, :]
        within = self.products - outer / np.maximum(richness, 1)[:, None, None]
        difference = (contrasts @ eta).ravel()
        covariance = np.einsum("as,bs,sij->aibj", contrasts, contrasts, within)
        variances, axes = np.linalg.eigh(covariance.reshape(len(difference), -1))
        variances, axes = variances[::-1], axes[:, ::-1]
        scale = np.einsum("sii->", self.products)
        variances = variances[variances > _RANK_TOLERANCE * scale]
        before = np.cumsum(variances) - variances
        kept = int((before < variance_kept * variances.sum()).sum())
        scores = difference @ axes[:, :kept]
        # Equal sites may differ by the rounding of sums taken in another order.
        scores[np.abs(scores) < _RANK_TOLERANCE * np.abs(self.eta).max()] = 0
        return scores**2 / variances[:kept]


def _code(counts: list[Array]) -> tuple[Array, list[Array]]:
    """Return the distinct counts, and each count's place among them."""
    pooled = np.concatenate([np.zeros(0, np.int64), *counts])
    ordinary = 1024  # below this a look-up table is faster than a search
    small = np.bincount(np.minimum(pooled, ordinary), minlength=ordinary + 1)[:-1] > 0
    values = np.append(np.flatnonzero(small), np.unique(pooled[pooled >= ordinary]))
    places = np.cumsum(small) - 1
    codes = []
    for site in counts:
        code, large = places.take(site, mode="clip"), site >= ordinary
        code[large] = np.searchsorted(values, site[large])
        codes.append(code)
    return values, codes


def against_last(n_sites: int) -> Array:
    """Return the contrasts of (4.5): each site minus the last."""
    return np.hstack([np.eye(n_sites - 1), -np.ones((n_sites - 1, 1))])


def orthonormal(n_sites: int) -> Array:
    """Return contrasts whose principal components ignore the order of the sites."""
    return against_last(2) if n_sites == 2 else helmert(n_sites)
