"""Known assemblages to draw simulated surveys from."""

from collections.abc import Callable, Hashable, Sequence
from itertools import combinations
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from .._utils._arrays import Array
from .._utils._messages import show
from .._utils._parallel import RandomState, generator
from .._utils._sklearn import (
    DATA_TYPE,
    NON_NEGATIVE_INTEGER,
    POSITIVE_INTEGER,
    RANDOM_STATE,
    check_arguments,
)
from .._utils._stored import Versioned
from ..survey._n_units import site_names
from ..survey._survey import read_survey
from ..survey._table import as_table

# Each takes a generator and the species' ranks, 1 to S.
_TYPES: dict[str, dict[str, Callable[[np.random.Generator, Array], Array]]] = {
    "abundance": {  # Chao et al. (2000), Section 4
        "I": lambda rng, rank: np.ones(len(rank)),
        "II": lambda rng, rank: 1 / (rank + 10),
        "III": lambda rng, rank: np.array([10, 5, 3, 2])[4 * (rank - 1) // len(rank)],
        "IV": lambda rng, rank: 1 / rank,
        "V": lambda rng, rank: rng.gamma(2, size=len(rank)),
    },
    "incidence": {  # Pan et al. (2009), Section 6
        "I": lambda rng, rank: np.full(len(rank), 0.1),
        "II": lambda rng, rank: rng.random(len(rank)),
        "III": lambda rng, rank: rng.beta(1, 2, len(rank)),
        "IV": lambda rng, rank: 10 / (rank + 10),
        "V": lambda rng, rank: 3 / (rank + 3),
    },
}


class Design(Versioned):
    """True assemblages, for `simulate` to survey again and again.

    `make_design` gives the papers' designs, and `make_survey_design` takes a real
    survey as the truth.

    Parameters
    ----------
    assemblages : array or DataFrame
        Sites by species: true abundances on any scale or, for incidence data, each
        species' chance of being found in one sampling unit.
    data_type : {"abundance", "incidence"}, default="abundance"
        Whether surveys draw individuals (with replacement) or sampling units.

    Examples
    --------
    >>> from skshared import datasets
    >>> design = datasets.Design([[5, 3, 1, 0], [0, 2, 2, 6]])
    >>> [int(site.sum()) for site in design.sample((30, 50))]
    [30, 50]
    """

    def __init__(self, assemblages: Any, *, data_type: str = "abundance") -> None:
        check_arguments("Design", data_type=(data_type, DATA_TYPE))
        table = as_table(assemblages, "the design")
        if data_type == "incidence":
            table.refuse(
                table.matrix.data > 1, "is above 1, so it is no chance of detection."
            )
        self._truth = table.matrix.toarray()
        if not (len(self._truth) and self._truth.any(axis=1).all()):
            raise ValueError("Every site of a design needs at least one species.")
        rows = [None] * len(self._truth) if table.rows is None else list(table.rows)
        self._names: list[Hashable] = site_names(rows)
        self._species = table.species
        self._data_type = data_type

    def __repr__(self) -> str:
        return f"<{self._data_type} design of {', '.join(map(str, self._names))}>"

    def sample(
        self, sample_sizes: int | Sequence[int], random_state: RandomState = 0
    ) -> list[Any]:
        """Simulate one survey of every site.

        Parameters
        ----------
        sample_sizes : int or sequence of int
            Individuals or sampling units: one number for all sites, or one a site.
        random_state : int, Generator, RandomState or None, default=0
            The seed.

        Returns
        -------
        list
            Ready for ``fit(*sites)``: a Series of counts a site or, for incidence
            data, a DataFrame of sampling units by species.

        Examples
        --------
        >>> from skshared import datasets
        >>> design = datasets.make_design(["I", "IV"], data_type="incidence")
        >>> [site.shape for site in design.sample(20)]
        [(20, 280), (20, 280)]
        """
        check_arguments("sample", random_state=(random_state, RANDOM_STATE))
        sizes, rng = self._sizes(sample_sizes), generator(random_state)
        truth = self._assemblages(rng)
        if self._data_type == "incidence":
            return [
                pd.DataFrame(
                    1 * (rng.random((n, len(chances))) < chances), columns=self._species
                )
                for n, chances in zip(sizes, truth, strict=True)
            ]
        counts = self._counts(rng, truth, sizes)
        return [
            pd.Series(row, self._species, name=name)
            for row, name in zip(counts, self._names, strict=True)
        ]

    def _assemblages(self, rng: np.random.Generator) -> Array:
        return self._truth

    def _counts(self, rng: np.random.Generator, truth: Array, sizes: Array) -> Array:
        """Draw each site's abundances or incidence frequencies."""
        if self._data_type == "incidence":
            return rng.binomial(sizes[:, None], truth)
        return rng.multinomial(sizes, truth / truth.sum(axis=1, keepdims=True))

    def _sizes(self, given: Any) -> Array:
        sizes = list(given) if np.ndim(given) else [given] * len(self._names)
        if len(sizes) != len(self._names) or not all(
            isinstance(n, Integral) and int(n) > 0 for n in sizes
        ):
            raise ValueError(
                "A sample size must be a whole number of at least 1, or one for each of the "
                f"design's {len(self._names)} site(s), but got {show(given)}."
            )
        return np.array(sizes)


class _PublishedDesign(Design):
    """A design whose random community types are drawn anew for each survey."""

    def __init__(self, types: Sequence[str], columns: Array, data_type: str) -> None:
        self._types, self._columns, self._data_type = list(types), columns, data_type
        super().__init__(self._assemblages(generator(0)), data_type=data_type)

    def _assemblages(self, rng: np.random.Generator) -> Array:
        truth = np.zeros((len(self._types), self._columns.max() + 1))
        ranks, drawn = np.arange(1, self._columns.shape[1] + 1), {}
        for row, kind, columns in zip(truth, self._types, self._columns, strict=True):
            # Pan et al.'s observed counts show that sites of one type shared one draw.
            if kind not in drawn or self._data_type == "abundance":
                drawn[kind] = _TYPES[self._data_type][kind](rng, ranks)
            row[columns] = drawn[kind]
        return (
            truth / truth.sum(axis=1, keepdims=True)
            if self._data_type == "abundance"
            else truth
        )


def make_design(
    types: Sequence[str],
    *,
    data_type: str = "abundance",
    n_species: int = 200,
    n_shared: int | None = None,
    n_shared_by_pairs: int | None = None,
) -> Design:
    """Build the simulated communities of Chao et al. (2000) or Pan et al. (2009).

    ====  ================================  ===========================
    Type  Abundance (Chao et al.)           Incidence (Pan et al.)
    ====  ================================  ===========================
    I     all equal                         0.1
    II    1 / (i + 10)                      uniform
    III   quarters at 10, 5, 3 and 2        beta(1, 2)
    IV    1 / i                             10 / (i + 10)
    V     Dirichlet(2)                      3 / (i + 3)
    ====  ================================  ===========================

    Species are ranked by i, and the first are the shared ones. The random types are
    drawn anew for each survey: once a site for abundance data, and once a type for
    incidence data.

    Parameters
    ----------
    types : sequence of str
        One of "I" to "V" for each site.
    data_type : {"abundance", "incidence"}, default="abundance"
        Which paper's communities to use.
    n_species : int, default=200
        The true richness of each site.
    n_shared : int, optional
        Species at every site. As in the papers, the default is 60% of ``n_species`` for
        two sites and 40% for more.
    n_shared_by_pairs : int, optional
        Further species for each pair of sites alone. The default is 20% of
        ``n_species`` for three sites, as in Pan et al., and otherwise 0.

    Returns
    -------
    Design

    Examples
    --------
    >>> from skshared import datasets
    >>> sites = datasets.make_design(["II", "IV"], n_shared=80).sample(100_000)
    >>> int(((sites[0] > 0) & (sites[1] > 0)).sum())
    80
    """
    check_arguments(
        "make_design",
        data_type=(data_type, DATA_TYPE),
        n_species=(n_species, POSITIVE_INTEGER),
        n_shared=(n_shared, [*NON_NEGATIVE_INTEGER, None]),
        n_shared_by_pairs=(n_shared_by_pairs, [*NON_NEGATIVE_INTEGER, None]),
    )
    types = [types] if isinstance(types, str) else list(types)
    if not types or not set(types) <= set(_TYPES[data_type]):
        raise ValueError(
            f"types needs one of 'I' to 'V' for each site, but got {types}."
        )
    if n_shared is None:
        n_shared = round(n_species * (0.6 if len(types) == 2 else 0.4))
    if n_shared_by_pairs is None:
        n_shared_by_pairs = round(0.2 * n_species) if len(types) == 3 else 0
    if (needed := n_shared + (len(types) - 1) * n_shared_by_pairs) > n_species:
        raise ValueError(
            f"Each site would share {needed} species but hold only n_species={n_species}. "
            "Lower n_shared or n_shared_by_pairs, or raise n_species."
        )
    sites = range(len(types))
    blocks = [
        (tuple(sites), n_shared),
        *((pair, n_shared_by_pairs) for pair in combinations(sites, 2)),
        *(((site,), n_species - needed) for site in sites),
    ]
    sizes = [size for _, size in blocks]
    columns = [
        np.repeat([s in holders for holders, _ in blocks], sizes).nonzero()[0]
        for s in sites
    ]
    return _PublishedDesign(types, np.array(columns), data_type)


def make_survey_design(
    *sites: Any, groups: Any = None, n_units: Any = None, data_type: str = "abundance"
) -> Design:
    """Take a survey as the whole truth, so that thinner ones can be drawn from it.

    Parameters
    ----------
    *sites : Series, dict, array, list, DataFrame or sparse matrix
        One argument a site, as for an estimator's ``fit``.
    groups : label or array-like, optional
        Splits a single table into sites.
    n_units : int, sequence or mapping, optional
        The number of sampling units at each site, for 1-D incidence data.
    data_type : {"abundance", "incidence"}, default="abundance"
        Whether to resample individuals, or each species' presence in units.

    Returns
    -------
    Design

    Examples
    --------
    >>> from skshared import datasets
    >>> datasets.make_survey_design(*datasets.load_lep())
    <abundance design of seedlings, trees>
    """
    check_arguments("make_survey_design", data_type=(data_type, DATA_TYPE))
    survey = read_survey(sites, groups, n_units)
    counts, units = survey.counts(data_type)
    truth = counts if units is None else counts / units[:, None]
    return Design(
        pd.DataFrame(
            truth, pd.Index(survey.names, tupleize_cols=False), survey.species()
        ),
        data_type=data_type,
    )
