"""A site as the assemblage test sees it: species without names."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._utils._advice import argument
from .._utils._arrays import Array
from .._utils._messages import show_some
from ..richness._bound_formulas import Bound
from ..survey._sites import Sites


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
        """Return Chao2, or Chao1 for a single quadrat."""
        frequencies, size = self.occupied, self.n_units
        if size == 1 and self.counts is not None:
            frequencies, size = self.counts, self.counts.sum()
        seen = (
            len(frequencies),
            (frequencies == 1).sum(),
            (frequencies == 2).sum(),
            size,
        )
        return float(Bound().of_frequencies(*np.array(seen, dtype=float)))


def read_samples(sites: Sites) -> list[Sample]:
    """Return each site's species; pooled counts are those of a single quadrat."""
    if sites.units is not None:
        samples = [Sample.from_table(table, sites.data_type) for table in sites.units]
    else:
        seen = [row[row > 0] for row in sites.counts().astype(np.int64)]
        if sites.data_type == "abundance":
            return [Sample(1, np.ones_like(counts), counts) for counts in seen]
        samples = [
            Sample(int(n), occupied, None)
            for n, occupied in zip(sites.sizes, seen, strict=True)
        ]
    lone = [n for n, s in zip(sites.names, samples, strict=True) if s.n_units < 2]
    if lone and (len(lone) < len(samples) or sites.data_type == "incidence"):
        raise ValueError(
            f"Site {show_some(lone)} has a single quadrat, but the test needs at least "
            "two a site, or else counts of individuals in just one at every site. Rows "
            "must be quadrats and columns species; group the rows with "
            + argument("groups")
            + ", or transpose the table (table.T) if species are in the rows."
        )
    return samples
