"""From whatever ``fit`` was given to aligned sites and their count patterns."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils._arrays import Array, distinct_columns
from .._utils._messages import InputWarning, show, show_some, warn
from ._groups import check_frequencies, read_grouped, read_n_units, refuse_n_units
from ._table import Table, align_tables, as_table, own_name


@dataclass(frozen=True)
class Sites:
    """Aligned sites, reduced to their distinct count patterns.

    Patterns are sorted, so nothing computed from them can depend on the order of
    the species, and their number bounds the cost of a bootstrap replicate.
    """

    patterns: Array  # sites by patterns: abundances or incidence frequencies
    weights: Array  # how many species have each pattern
    sizes: Array  # individuals or sampling units at each site
    names: tuple[Hashable, ...]
    data_type: str
    units: tuple[sparse.csr_array, ...] | None = None  # each site's own table

    @classmethod
    def from_counts(
        cls,
        counts: Array,
        names: Sequence[Hashable],
        n_units: Array | None = None,
    ) -> "Sites":
        """Reduce a sites-by-species array; ``n_units`` marks it as incidence data."""
        counts = counts[:, counts.any(axis=0)].astype(float)
        patterns, weights = distinct_columns(counts, np.ones(counts.shape[1]))
        if n_units is None:
            return cls(patterns, weights, patterns @ weights, tuple(names), "abundance")
        return cls(patterns, weights, n_units.astype(float), tuple(names), "incidence")

    def __len__(self) -> int:
        return len(self.names)

    def __sizeof__(self) -> int:
        # Dask sends a large argument to its workers once, if it can tell the size.
        tables = (unit.data for unit in self.units or ())
        return sum(array.nbytes for array in (self.patterns, self.weights, *tables))

    def select(self, which: Sequence[int]) -> "Sites":
        """Keep some sites, in the order given."""
        patterns = self.patterns[list(which)]
        seen = patterns.any(axis=0)
        patterns, weights = distinct_columns(patterns[:, seen], self.weights[seen])
        return Sites(
            patterns,
            weights,
            self.sizes[list(which)],
            tuple(self.names[i] for i in which),
            self.data_type,
            self.units and tuple(self.units[i] for i in which),
        )

    def shared(self, ceiling: float = np.inf) -> "Sites":
        """Keep the species seen at every site, merging counts above ``ceiling``."""
        keep = self.patterns.all(axis=0)
        patterns, weights = distinct_columns(
            np.minimum(self.patterns[:, keep], ceiling), self.weights[keep]
        )
        return replace(self, patterns=patterns, weights=weights)

    def in_canonical_order(self) -> "Sites":
        """Order the sites by their content, so that resampling ignores their order."""
        totals = self.patterns.sum(axis=0)

        def content(site: int) -> tuple[float, bytes]:
            pairs = distinct_columns(
                np.stack([self.patterns[site], totals]), self.weights
            )
            return self.sizes[site], np.vstack(pairs).tobytes()

        return self.select(sorted(range(len(self)), key=content))


@dataclass(frozen=True)
class Survey:
    """The checked and aligned tables of some sites, before a data type is chosen."""

    tables: list[Table]  # as given, for messages that name a cell
    units: list[sparse.csr_array]  # one a site, with the same columns
    names: list[Hashable]
    n_units: Any

    @property
    def pooled(self) -> bool:
        """Whether each site came as one count per species."""
        return self.tables[0].one_dimensional

    def species(self) -> pd.Index | None:
        """Return the labels of the aligned columns, if there are any."""
        labels = [table.species for table in self.tables if table.species is not None]
        return labels[0].append(labels[1:]).unique() if labels else None

    def counts(self, data_type: str) -> tuple[Array, Array | None]:
        """Return sites by species, and the numbers of units if that is incidence."""
        if data_type == "abundance" or self.pooled:
            for table in self.tables:
                table.require_counts()
        counts = np.stack(
            [
                np.bincount(
                    unit.indices,
                    unit.data if data_type == "abundance" or self.pooled else None,
                    unit.shape[1],
                )
                for unit in self.units
            ]
        )
        if empty := [
            n for n, row in zip(self.names, counts, strict=True) if not row.any()
        ]:
            raise ValueError(
                f"Site {show_some(empty)} is empty: no species was recorded there, so "
                "nothing can be estimated. Leave it out."
            )
        if data_type == "abundance":
            refuse_n_units(self.n_units)
            return counts, None
        return counts, self._numbers_of_units()

    def sites(self, data_type: str, keep_units: bool = False) -> Sites:
        """Reduce to count patterns of one data type."""
        counts, n_units = self.counts(data_type)
        sites = Sites.from_counts(counts, self.names, n_units)
        if keep_units and not self.pooled:
            return replace(sites, units=tuple(self.units))
        return sites

    def _numbers_of_units(self) -> Array:
        if self.pooled:
            n_units = read_n_units(self.n_units, self.names)
            for table, limit in zip(self.tables, n_units, strict=True):
                check_frequencies(table, np.array([limit]))
            return n_units
        rows = np.array([unit.shape[0] for unit in self.units], dtype=float)
        if self.n_units is not None and any(
            read_n_units(self.n_units, self.names) != rows
        ):
            raise ValueError(
                "In a 2-D table each row is one sampling unit, and n_units= disagrees "
                f"with the rows ({show_some(rows.astype(int))}). Drop n_units, and add "
                "a row of zeros for each empty unit. If the rows are sites' incidence "
                "frequencies, pass each row as its own argument."
            )
        return rows


def read_survey(
    given: Sequence[Any], groups: Any = None, n_units: Any = None
) -> Survey:
    """Check and align the arguments of ``fit``."""
    if len(given) > 1 and given[-1] is None:  # a Pipeline's absent y
        given = given[:-1]
    if not given:
        raise ValueError("No data were given. Pass each site as its own argument.")
    if groups is not None:
        if len(given) > 1:
            raise ValueError(
                f"groups= splits one table into sites, but {len(given)} were given. "
                "Pass one table with groups=, or several sites without it."
            )
        table, codes, labels = read_grouped(given[0], groups)
        (matrix,) = align_tables([table])
        order = np.argsort(codes, kind="stable")
        members = np.split(order, np.cumsum(np.bincount(codes))[:-1])
        return Survey(
            [table], [matrix[rows] for rows in members], labels.tolist(), n_units
        )
    names = site_names([own_name(site) for site in given])
    tables = [
        as_table(site, f"site {show(name)}")
        for site, name in zip(given, names, strict=True)
    ]
    if len({table.one_dimensional for table in tables}) > 1:
        raise ValueError(
            "Some sites are 1-D counts and others are 2-D tables. Give all in one "
            "form. To split a table's rows into sites, pass their labels as groups=, "
            "not as a second argument (which is what a Pipeline does with y)."
        )
    if all(table.matrix.shape[1] == 1 < table.matrix.shape[0] for table in tables):
        warn(
            "A table with one column is one species in many samples. If its rows are the "
            "species, pass the column itself, or transpose the table (table.T).",
            InputWarning,
        )
    return Survey(tables, align_tables(tables), names, n_units)


def site_names(own_names: Sequence[Hashable]) -> list[Hashable]:
    """Name sites by position where they have no name, and keep names distinct."""
    names = [f"site{i}" if n is None else n for i, n in enumerate(own_names, 1)]
    if len(set(names)) < len(names):
        return [f"{name} ({i})" for i, name in enumerate(names, 1)]
    return names


def check_site_count(method: str, n_sites: int, fewest: int, most: float) -> None:
    """Refuse too few or too many sites, naming the usual causes."""
    if fewest <= n_sites <= most:
        return
    if most == np.inf:
        wanted = f"at least {fewest} sites"
    elif fewest == most:
        wanted = "1 site" if most == 1 else f"{most} sites"
    else:
        wanted = f"{fewest} to {most} sites"
    if n_sites < fewest:
        way_out = (
            "Pass each site as its own argument, or one table with groups= (a 2-D "
            "table alone is one site, with its rows as sampling units)."
        )
    elif most == 1:
        way_out = "Fit one site at a time, or use compare or RichnessFeatures."
    else:
        way_out = "For many sites, use pairwise_shared or pairwise_similarity."
    raise ValueError(
        f"{method} takes {wanted}, but got {n_sites:,}. {way_out} Rows must be samples "
        "and columns species: if species are in the rows, transpose the table (table.T)."
    )
