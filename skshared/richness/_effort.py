"""Rarefaction and extrapolation of the species seen at every site.

Up to today's effort, a shared species counts by its chance of turning up in the
subsample of every site. Beyond it, the bound says how many shared species were missed
at exactly each subset of the sites. One of those is gained when the extra effort finds
it at all sites of its subset, and each site finds its missed species independently.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._utils._arrays import Array, divide
from .._utils._rarefaction import detection_chance
from ..survey._sites import Sites
from ._bound_formulas import subset_products


@dataclass(frozen=True)
class EffortCurve:
    """The species expected at every site, against multiples of today's effort."""

    shared: Sites
    unseen: Array  # the bound's term for each subset of the sites
    # Differentiates a weighted sum of those terms by each pattern's weight.
    unseen_gradient: Callable[[Array], Array]

    def expected(self, effort: float) -> float:
        """Rarefy up to an effort of 1, and extrapolate above it."""
        if effort <= 1:
            return float(self._chances(effort) @ self.shared.weights)
        gain = subset_products(self._found(effort)) @ self.unseen
        return float(self.shared.weights.sum() + gain)

    def gradient(self, effort: float) -> Array:
        """Return what one more species of each pattern would add."""
        if effort <= 1:
            return self._chances(effort)
        # The gain is a sum of share times term, and a species can move both factors.
        found, odds = self._found(effort), self._odds()
        shares = subset_products(found)
        gains, subsets = shares * self.unseen, np.arange(1, len(shares) + 1)
        with_site = [gains[subsets & (1 << s) > 0].sum() for s in range(len(found))]
        # A site's chance of finding enters every subset that holds it, through its odds.
        draws = (effort - 1) * self.shared.sizes
        by_log_odds = divide(with_site, found) * draws * (1 - found) * odds / (1 + odds)
        # Those odds rise with the site's singletons, and fall with its own term.
        by_singles = divide(by_log_odds, self._singles()) @ (self.shared.patterns == 1)
        shares[self._alone()] -= divide(by_log_odds, self.unseen[self._alone()])
        return 1 + by_singles + self.unseen_gradient(shares)

    def _chances(self, effort: float) -> Array:
        sizes = self.shared.sizes[:, None]
        return detection_chance(self.shared.patterns, sizes, effort * sizes).prod(
            axis=0
        )

    def _alone(self) -> Array:
        """Return the positions of the subsets that hold a single site."""
        return (1 << np.arange(len(self.shared))) - 1

    def _singles(self) -> Array:
        return (self.shared.patterns == 1) @ self.shared.weights

    def _odds(self) -> Array:
        """Return the odds that one more draw at a site is a given missed species."""
        return divide(self._singles(), self.shared.sizes * self.unseen[self._alone()])

    def _found(self, effort: float) -> Array:
        """Return the chance that the extra effort finds a species missed at a site."""
        odds, draws = self._odds(), (effort - 1) * self.shared.sizes
        return np.where(odds > 0, -np.expm1(-draws * np.log1p(odds)), 1)
