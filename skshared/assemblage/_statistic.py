"""The eigenvalue-adjusted statistic of Li and Ban (2013).

The paper's T and V are never built. Each observed species has one row, phi, whose sum
over species is eta, and W = Phi' Phi - eta eta' / c (proof of their Proposition 2).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from .._utils._arrays import BATCH_CELLS, Array
from .._utils._rarefaction import detection_chance
from ._sample import Sample

# Directions with a smaller share of the variance are rounding error.
_RANK_TOLERANCE = 1e-12


def curve_rows(samples: Sequence[Sample]) -> list[Array]:
    """Return, for each site, the accumulation block of phi for every occupancy.

    The block is smooth, so it is held in a small orthonormal basis shared by the
    sites. That leaves the statistic as it is and makes the matrices far smaller.
    """
    n_units = [sample.n_units for sample in samples]
    steps = np.arange(1 if samples[0].counts is None else 2, min(n_units) + 1.0)
    if not len(steps):  # a single quadrat has no curve
        return [np.zeros((size, 0)) for size in n_units]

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


def n_counts(samples: Sequence[Sample]) -> int:
    """Count the distinct counts, each of which is a column of the paper's statistic."""
    counts = [sample.counts for sample in samples if sample.counts is not None]
    return len(np.unique(np.concatenate(counts))) if counts else 0


def n_columns(samples: Sequence[Sample]) -> int:
    """Return the width of the paper's covariance, whose cube is the statistic's cost."""
    return (n_counts(samples) + curve_rows(samples)[0].shape[1]) * (len(samples) - 1)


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

    @classmethod
    def narrowed(cls, samples: Sequence[Sample], curves: Sequence[Array]) -> "Moments":
        """Sum over species, in fewer columns that give the same statistic.

        High counts take many values but belong to few species, so their columns are
        rotated into one for each such species. ``values`` lists the other columns.
        """
        values, codes = _code([s.counts for s in samples if s.counts is not None])
        sizes = [len(sample.occupied) for sample in samples]
        tally = sparse.vstack(
            [
                sparse.csr_array(
                    (np.full(len(code), 1 / sample.n_units), (sample.owners(), code)),
                    (size, len(values)),
                )
                for sample, code, size in zip(samples, codes, sizes, strict=True)
            ],
            format="csr",
        )
        highest = np.maximum.reduceat(tally.indices, tally.indptr[:-1])
        cuts = np.arange(len(values))
        cut = int(np.argmin(cuts - np.searchsorted(np.sort(highest), cuts)))
        high = highest >= cut
        rotated = np.transpose(np.linalg.qr(tally[high][:, cut:].toarray().T, mode="r"))
        curve = np.vstack(
            [rows[s.occupied - 1] for s, rows in zip(samples, curves, strict=True)]
        )
        low = sparse.hstack([tally[:, :cut], sparse.csr_array(curve)], format="csr")
        site_of = np.repeat(np.arange(len(samples)), sizes)
        eta, products = [], []
        for site in range(len(samples)):
            rows, dense = low[site_of == site], rotated[site_of[high] == site]
            both = low[high & (site_of == site)].T @ dense
            eta.append(np.append(rows.sum(axis=0), dense.sum(axis=0)))
            products.append(
                np.block([[(rows.T @ rows).toarray(), both], [both.T, dense.T @ dense]])
            )
        return cls(values[:cut], np.array(eta), np.array(products))

    def eta_in_columns_of(self, other: "Moments") -> Array:
        """Return eta for another sample's counts; those that only we have drop out."""
        eta = np.zeros_like(other.eta)
        _, ours, theirs = np.intersect1d(self.values, other.values, True, True)
        eta[:, theirs] = self.eta[:, ours]
        eta[:, len(other.values) :] = self.eta[:, len(self.values) :]
        return eta

    def against_last(self, eta: Array, richness: Array, variance_kept: float) -> Array:
        """Return the terms of (4.3), for the contrasts of (4.5): one a component."""
        n = len(eta) - 1
        contrasts = np.hstack([np.eye(n), -np.ones((n, 1))])
        difference = (contrasts @ eta).ravel()
        *others, last = self._within(richness)
        covariance = block_diag(*others) + np.tile(last, (n, n))
        return self._standardised(difference, covariance, variance_kept)

    def about_mean(self, eta: Array, richness: Array, variance_kept: float) -> Array:
        """Return the spread of the sites along each component of their mean covariance.

        Each term has a degree of freedom for every site but one. With two sites these
        are the terms of (4.3); with more, neither order nor cost is that of (4.5).
        """
        total = self._within(richness).sum(axis=0)
        squares = self._standardised(eta - eta.mean(axis=0), total, variance_kept)
        return len(eta) * squares.sum(axis=0)

    def _within(self, richness: Array) -> Array:
        outer = self.eta[:, :, None] * self.eta[:, None, :]
        return self.products - outer / np.maximum(richness, 1)[:, None, None]

    def _standardised(
        self, differences: Array, covariance: Array, variance_kept: float
    ) -> Array:
        variances, axes = np.linalg.eigh(covariance)
        variances, axes = variances[::-1], axes[:, ::-1]
        scale = np.einsum("sii->", self.products)
        variances = variances[variances > _RANK_TOLERANCE * scale]
        before = np.cumsum(variances) - variances
        kept = int((before < variance_kept * variances.sum()).sum())
        scores = differences @ axes[:, :kept]
        # Equal sites may differ by the rounding of sums taken in another order.
        scores[np.abs(scores) < _RANK_TOLERANCE * np.abs(self.eta).max(initial=0)] = 0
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
