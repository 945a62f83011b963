"""scikit-learn transformers over tables of samples by species."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._utils._arrays import Array
from .._utils._docs import fill_docstring
from .._utils._messages import show, warn_once_in_all
from .._utils._parameters import Parameters
from .._utils._sklearn import N_JOBS
from ..base._catalogue import resolve
from ..base._one_site import OneSiteEstimator
from ..base._two_sites import SimilarityIndex
from ..pairwise._functions import PAIRWISE_DOCS
from ..pairwise._matrix import Matrix
from ..pairwise._metric import DEPTH, PART, Metric, index_metric
from ..survey._samples import Samples, as_rows, empty_row_notes, row_labels
from ..survey._table import Table
from ._rows import doubt_notes, row_doubts, tally_for

_DOCS = PAIRWISE_DOCS | {
    "attributes": """
        n_features_in_ : int
            The number of species in training.
        feature_names_in_ : ndarray
            Their labels, if these were strings.""",
    "depth_": """
        depth_ : int or None
            The depth in use; "min" is learnt from the training samples.""",
}


class TableTransformer(Parameters, TransformerMixin, BaseEstimator):
    """Reads tables of samples by species."""

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the training table and remember what is needed of it.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame (pandas or polars) or biom.Table
            Samples by species.
        y : ignored

        Returns
        -------
        self
        """
        self._fit(X)
        return self

    def _fit(self, X: Any) -> Table:
        for name in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, name)
        self._validate_params()
        table = self._read(X)
        self._remember(table)
        self.n_features_in_ = table.matrix.shape[1]
        if table.species is not None and all(isinstance(s, str) for s in table.species):
            self.feature_names_in_ = table.species.to_numpy(object)
        return table

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Return the names of the output's columns.

        Parameters
        ----------
        input_features : ignored

        Returns
        -------
        ndarray of str
        """
        check_is_fitted(self)
        return np.array(self._column_names(), dtype=object)

    def _check(self, table: Table) -> None:
        table.require_counts()

    def _remember(self, table: Table) -> None:
        raise NotImplementedError

    def _column_names(self) -> list[str]:
        raise NotImplementedError

    def _read(self, X: Any) -> Table:
        table = as_rows(X, "X")
        self._check(table)
        return table

    def _read_query(self, X: Any) -> Table:
        check_is_fitted(self)
        table = self._read(X)
        if table.species is None and table.matrix.shape[1] != self.n_features_in_:
            raise ValueError(
                f"X has {table.matrix.shape[1]} features, but {type(self).__name__} is "
                f"expecting {self.n_features_in_} features as input. Label the species, "
                "as in a DataFrame, if they differ from those in training."
            )
        return table

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.positive_only = True
        return tags


class PairwiseTransformer(TableTransformer):
    """Compares new samples with the training samples."""

    metric: Any = "chao_jaccard"
    depth: int | str | None = None
    n_jobs: int | None = None

    _parameter_constraints = {
        "metric": [str, SimilarityIndex],
        "depth": DEPTH,
        "n_jobs": N_JOBS,
    }

    def transform(self, X: Any) -> Array:
        """Compare each sample with each training sample.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame (pandas or polars) or biom.Table
            Samples by species. Labelled species are aligned with those in training;
            new ones still count in a sample's totals.

        Returns
        -------
        ndarray of shape (n_samples, n_training_samples)
        """
        return self._matrix([self._read_query(X), self._training_])

    def fit_transform(self, X: Any, y: Any = None) -> Array:
        """Fit, and return the exactly symmetric matrix of the training samples.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame (pandas or polars) or biom.Table
            Samples by species.
        y : ignored

        Returns
        -------
        ndarray of shape (n_samples, n_samples)
        """
        return self._matrix([self.fit(X)._training_])

    def _metric(self, depth: Any) -> Metric:
        return index_metric(type(self).__name__, self.metric, depth=depth)

    def _check(self, table: Table) -> None:
        self._metric(self.depth).check(table)

    def _remember(self, table: Table) -> None:
        self.depth_ = self._metric(self.depth).at_depth_of([table]).depth
        self._training_ = replace(table, name="the training table")

    def __setstate__(self, state: dict[str, Any]) -> None:
        fitted = {"depth_": None} if "_training_" in state else {}
        super().__setstate__(fitted | state)  # earlier releases had no depth

    def _column_names(self) -> list[str]:
        rows = self._training_.rows
        names = [] if rows is None else [str(row) for row in rows]
        if len(set(names)) == self._training_.matrix.shape[0]:
            return names
        return [f"sample{i}" for i in range(self._training_.matrix.shape[0])]

    def _matrix(self, tables: list[Table]) -> Array:
        n_units: list[Array | None] = [None] * len(tables)
        return Matrix(self._metric(self.depth_), tables, n_units, self.n_jobs).whole()


@fill_docstring(_DOCS)
class PairwiseSimilarity(PairwiseTransformer):
    """Turn samples into their similarities to the training samples.

    The result is a table of features, not a valid kernel: Chao's indices have
    negative eigenvalues.

    Parameters
    ----------
    {metric}
    {depth}
    {n_jobs}

    Attributes
    ----------
    {depth_}
    {attributes}

    Examples
    --------
    >>> from skshared import PairwiseSimilarity
    >>> fitted = PairwiseSimilarity(metric="jaccard").fit([[3, 1, 0], [0, 1, 2]])
    >>> fitted.transform([[0, 5, 5]]).round(2)
    array([[0.33, 1.  ]])
    """


@fill_docstring(_DOCS)
class PairwiseDissimilarity(PairwiseTransformer):
    """Turn samples into their dissimilarities from the training samples.

    It goes before any step that takes ``metric="precomputed"``.

    Parameters
    ----------
    {metric}
    {depth}
    {part}
    {n_jobs}

    Attributes
    ----------
    {depth_}
    {attributes}

    Examples
    --------
    >>> from sklearn.neighbors import KNeighborsClassifier
    >>> from sklearn.pipeline import make_pipeline
    >>> from skshared import PairwiseDissimilarity
    >>> model = make_pipeline(
    ...     PairwiseDissimilarity(metric="bray_curtis"),
    ...     KNeighborsClassifier(1, metric="precomputed"),
    ... )
    >>> model.fit([[9, 1, 0], [0, 1, 8]], ["wet", "dry"]).predict([[1, 1, 6]]).tolist()
    ['dry']
    """

    part: str | None = None

    _parameter_constraints = {"part": PART}

    def _metric(self, depth: Any) -> Metric:
        name = type(self).__name__
        return index_metric(name, self.metric, "abundance", True, self.part, depth)


@fill_docstring(_DOCS)
class RichnessFeatures(TableTransformer):
    """Turn each sample's counts into estimates of its richness or diversity.

    Parameters
    ----------
    estimators : sequence, default=("observed", "chao1", "ace", "jackknife")
        One column each: "observed", or any estimator of one site's abundances or its
        name, such as ``HillNumber(q=1, coverage=0.9)``.

    Attributes
    ----------
    {attributes}

    Examples
    --------
    >>> import pandas as pd
    >>> from skshared import RichnessFeatures, datasets
    >>> features = RichnessFeatures().set_output(transform="pandas")
    >>> features.fit_transform(pd.DataFrame(datasets.load_lep())).round(1)
               observed  chao1   ace  jackknife
    seedlings      69.0  104.9  92.1       93.0
    trees          43.0   69.2  74.0       65.8
    """

    estimators: Sequence[Any] = ("observed", "chao1", "ace", "jackknife")

    _parameter_constraints = {"estimators": [list, tuple]}

    def transform(self, X: Any) -> Array:
        """Estimate each sample's richness; an empty one has 0 observed, and else NaN.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame (pandas or polars) or biom.Table
            Samples by species.

        Returns
        -------
        ndarray of shape (n_samples, n_estimators)
        """
        return self._features(self._read_query(X))

    def fit_transform(self, X: Any, y: Any = None) -> Array:
        """Fit and transform, reading the table once.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame (pandas or polars) or biom.Table
            Samples by species.
        y : ignored

        Returns
        -------
        ndarray of shape (n_samples, n_estimators)
        """
        return self._features(self._fit(X))

    def _features(self, table: Table) -> Array:
        estimators, samples = self._estimators(), Samples(table.matrix, None)
        filled = ~samples.empty()
        site = tally_for([e for e in estimators if e], samples)
        features = np.full((len(samples), len(estimators)), np.nan)
        doubts: dict[str, Array] = {}
        for column, estimator in zip(features.T, estimators, strict=True):
            if estimator is None:
                column[:] = np.diff(table.matrix.indptr)
            elif filled.any():
                column[filled] = estimator.formula(site)
                for text, marked in row_doubts(estimator, site).items():
                    doubts[text] = doubts.get(text, False) | marked
        notes = empty_row_notes([table], "estimates") if any(estimators) else []
        warn_once_in_all(notes + doubt_notes(doubts, row_labels(table)[filled]))
        return features

    def _estimators(self) -> list[OneSiteEstimator | None]:
        """Return the estimators, with None for the observed count."""
        estimators: list[OneSiteEstimator | None] = []
        for given in self.estimators or [None]:
            named = isinstance(given, str)
            if named and given == "observed":
                estimators.append(None)
                continue
            estimator = resolve(
                given, "estimators", OneSiteEstimator, "one sample's counts"
            )
            if estimator.data_type != "abundance":
                raise ValueError(
                    f"estimators holds {show(given)}. Each row is one sample's counts, so "
                    "use an estimator for abundance data, such as 'chao1'."
                )
            estimators.append(estimator)
        return estimators

    def _remember(self, table: Table) -> None:
        self._estimators()  # nothing is learnt, but a bad choice should fail at fit

    def _column_names(self) -> list[str]:
        return [e if isinstance(e, str) else e._label() for e in self.estimators]
