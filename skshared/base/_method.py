"""What every method has in common: ``fit``, ``bootstrap`` and ``summary``."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn import get_config
from sklearn.base import BaseEstimator
from sklearn.utils import estimator_html_repr
from sklearn.utils.validation import check_is_fitted

from .._utils._arrays import Array
from .._utils._messages import show_share, warn_once_in_all
from .._utils._parallel import RandomState, Resampler, draw_replicates
from .._utils._parameters import Parameters
from .._utils._sklearn import (
    DATA_TYPE,
    N_JOBS,
    N_REPLICATES,
    PROPER_FRACTION,
    RANDOM_STATE,
    check_arguments,
)
from ..survey._sites import Sites
from ..survey._survey import Survey, check_site_count, read_survey
from ._html import result_card

RESULT_COLUMNS = ["observed", "estimate", "se", "ci_low", "ci_high"]

# These say how uncertainty is reported; changing them does not outdate a fit.
_REPORTING = ("confidence_level", "random_state", "n_bootstrap", "interval", "resample")
_FIT_STATE = ("_sites", "_fitted_params", "_level", "_interval", "_interval_kind")


class Method(Parameters, BaseEstimator, ABC):
    """A method fitted to one or more sites."""

    confidence_level: float = 0.95
    random_state: RandomState = 0

    data_type = "abundance"  # a parameter, in the classes that take either kind
    _site_range: ClassVar[tuple[int, float]]
    _parameter_constraints: ClassVar[dict[str, list]] = {
        "confidence_level": PROPER_FRACTION,
        "random_state": RANDOM_STATE,
        "data_type": DATA_TYPE,
    }
    _shared_docs: ClassVar[dict[str, str]] = {
        "common_parameters": """
            confidence_level : float, default=0.95
                Level of ``ci_``.
            random_state : int, Generator, RandomState or None, default=0
                Seed of the bootstrap.""",
        "data_type": """
            data_type : {"abundance", "incidence"}, default="abundance"
                Whether to use counts of individuals, or presence in sampling units.""",
        "common_attributes": """
            se_method_ : str
                Where ``se_`` came from.
            site_names_ : list
                The sites, in the order given.
            sample_sizes_ : list of int
                Individuals at each site, or sampling units for incidence data.
            warnings_ : list of Warning
                What the fit warned of.
            bootstrap_distribution_ : ndarray
                The replicates, once a bootstrap has run.""",
    }

    def fit(
        self, *sites: Any, groups: Any = None, n_units: Any = None, units: Any = None
    ) -> Self:
        """Fit the method to the sites.

        Parameters
        ----------
        *sites : Series, dict, array, list, DataFrame or sparse matrix
            One argument a site. 1-D data are counts per species (for an incidence
            method, the number of units holding each). 2-D data are sampling units by
            species. Labelled sites are aligned by label.
        groups : label or array-like, optional
            Splits a single table into sites: the name of a column or index level, a
            list of such names, one label a row, or a Series matched by its index.
        n_units : int, sequence or mapping, optional
            The number of sampling units at each site, for 1-D incidence data.
        units : label or array-like, optional
            For nested designs, given like ``groups``. A site's rows that share a label
            are summed into one sampling unit, as quadrats within a plot.

        Returns
        -------
        self

        Examples
        --------
        >>> from skshared import Chao1
        >>> Chao1(finite_sample=False).fit([1, 1, 2, 7]).estimate_
        6.0
        """
        self._forget()
        self._validate_params()
        self._fit_sites(self._sites_of(read_survey(sites, groups, n_units, units)))
        warn_once_in_all(self.warnings_)
        return self

    def bootstrap(
        self, n: int = 1000, n_jobs: int | None = None, *, verbose: bool = False
    ) -> Self:
        """Replace ``se_`` and ``ci_`` (a test's ``pvalue_``) by bootstrapped ones.

        The result depends on ``random_state`` and ``n`` alone. An error that comes from
        sampling units needs no replicates and stays as it is; they are drawn to match.

        Parameters
        ----------
        n : int, default=1000
            Number of replicates.
        n_jobs : int, optional
            Number of joblib workers; -1 uses all processors.
        verbose : bool, default=False
            Show a progress bar.

        Returns
        -------
        self

        Examples
        --------
        >>> from skshared import SharedChao1, datasets
        >>> fitted = SharedChao1().fit(*datasets.load_lep()).bootstrap(500)
        >>> fitted.bootstrap_distribution_.shape
        (500,)
        """
        self._check_fit_is_current()
        check_arguments("bootstrap", n=(n, N_REPLICATES), n_jobs=(n_jobs, N_JOBS))
        self._bootstrap(n, n_jobs, "bootstrap batches" if verbose else None)
        said = set(map(str, self.warnings_))
        new = [note for note in self._interval_notes() if str(note) not in said]
        self.warnings_.extend(new)
        warn_once_in_all(new)
        return self

    def summary(self) -> pd.DataFrame:
        """Return the results, with what they rest on.

        Returns
        -------
        DataFrame
            Its columns start ``observed, estimate, se, ci_low, ci_high``.

        Examples
        --------
        >>> from skshared import SharedChao1, datasets
        >>> table = SharedChao1().fit(*datasets.load_lep()).summary()
        >>> table[["observed", "sample_sizes"]]
                     observed sample_sizes
        method
        SharedChao1      26.0     557, 111
        """
        check_is_fitted(self)
        return self._results().assign(
            **self._facts(),
            warnings=" ".join(map(str, self.warnings_)),
            **self._later_facts(),
        )

    @abstractmethod
    def _estimate(self) -> list[Warning]:
        """Set the fitted attributes from ``self._sites``; return what to warn of."""

    @abstractmethod
    def _resampler(self) -> tuple[Resampler, int]:
        """Return the function that draws replicates, and its batch size."""

    @abstractmethod
    def _use_replicates(self, replicates: Array) -> None:
        """Set ``bootstrap_distribution_`` and what follows from it."""

    @abstractmethod
    def _results(self) -> pd.DataFrame:
        """Return the numbers of the summary."""

    def _sites_of(self, survey: Survey) -> Sites:
        check_site_count(type(self).__name__, len(survey.names), *self._site_range)
        return survey.sites(self.data_type)

    def _fit_sites(self, sites: Sites) -> Self:
        """Fit to checked sites, keeping warnings in ``warnings_`` unraised."""
        self._sites = sites
        self._fitted_params = self._defining_params()
        self._level = self.confidence_level
        self.se_method_ = "none"
        try:
            notes = self._estimate()
            if n := getattr(self, "n_bootstrap", 0):
                self._bootstrap(n, None, None)
                notes += self._interval_notes()
        except BaseException:
            self._forget()
            raise
        self.site_names_: list[Hashable] = list(sites.names)
        self.sample_sizes_ = [int(size) for size in sites.sizes]
        self.warnings_: list[Warning] = notes
        return self

    def _bootstrap(self, n: int, n_jobs: int | None, progress: str | None) -> None:
        resampler, batch_size = self._resampler()
        replicates = draw_replicates(
            resampler,
            n,
            batch_size,
            self._seed(),
            n_jobs=n_jobs,
            progress=progress,
        )
        self._use_replicates(replicates)

    def _interval_notes(self) -> list[Warning]:
        """Return what to warn of once the bootstrap has given an interval."""
        return []

    def _seed(self) -> RandomState:
        return self.random_state

    def _forget(self) -> None:
        for name in list(vars(self)):
            if name.endswith("_") or name in _FIT_STATE:
                delattr(self, name)

    def _upgrade(self) -> None:
        stored = set(vars(self))
        super()._upgrade()
        if "_fitted_params" in stored:
            self._fitted_params = self._defining_params() | self._fitted_params

    def _unfitted(self, **changes: Any) -> Self:
        """Return a twin without data: a quicker ``clone``, small enough for any task."""
        own = {name: getattr(self, name) for name in self._parameter_defaults()}
        return type(self)(**own | changes)

    def _defining_params(self) -> dict[str, Any]:
        names = self._parameter_defaults()
        return {name: getattr(self, name) for name in names if name not in _REPORTING}

    def _check_fit_is_current(self) -> None:
        check_is_fitted(self)
        self._validate_params()
        for name, value in self._defining_params().items():
            if not np.array_equal(value, self._fitted_params[name]):
                raise ValueError(f"{name} has changed since fit. Call fit again.")

    def _label(self) -> str:
        """Name the method by its class and the choices that set it apart."""
        defaults: dict[str, Any] = self._parameter_defaults() | {
            "index": None
        }  # always worth naming
        chosen = [
            _mention(name, value)
            for name, value in getattr(
                self, "_fitted_params", self._defining_params()
            ).items()
            if not np.array_equal(value, defaults[name])
        ]
        return type(self).__name__ + (f"({', '.join(chosen)})" if chosen else "")

    def _facts(self) -> dict[str, Any]:
        return {
            "confidence_level": self._level,
            "se_method": self.se_method_,
            "data_type": self._sites.data_type,
            "sites": ", ".join(map(str, self.site_names_)),
            "sample_sizes": ", ".join(map(str, self.sample_sizes_)),
        }

    def _later_facts(self) -> dict[str, Any]:
        """Return the columns after ``warnings``; those before it keep their places."""
        sites = self._sites
        coverages = (float(sites.site(i).coverage()) for i in range(len(sites)))
        return {"sample_coverage": ", ".join(map(show_share, coverages))}

    def _repr_html_(self) -> str:
        if not hasattr(self, "warnings_"):
            return str(estimator_html_repr(self))
        facts = {
            name.replace("_", " "): f"{value:.4g}"
            if isinstance(value, float)
            else str(value)
            for name, value in (self._facts() | self._later_facts()).items()
        }
        seen = (self._sites.patterns > 0) @ self._sites.weights
        facts["species seen"] = ", ".join(f"{n:.0f}" for n in seen)
        return result_card(repr(self), facts, self._results(), map(str, self.warnings_))

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, str]:
        bundle = {"text/plain": repr(self)}
        if get_config()["display"] == "diagram":
            bundle["text/html"] = self._repr_html_()
        return bundle


def _mention(name: str, value: Any) -> str:
    if isinstance(value, str):
        return f"{name}={value}" if value in ("estimated", "observed") else value
    return f"{name}={getattr(value, '__name__', value)}"
