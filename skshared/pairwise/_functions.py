"""All-pairs matrices of similarity, dissimilarity and shared richness."""

from typing import Any

from .._utils._advice import argument
from .._utils._docs import fill_docstring
from .._utils._sklearn import (
    DATA_TYPE,
    N_JOBS,
    POSITIVE_INTEGER,
    StrOptions,
    check_arguments,
)
from ..base._catalogue import for_data_type, names_of, resolve
from ..base._two_sites import SimilarityIndex
from ..richness._base import SharedEstimator
from ..richness._bounds import SharedChao1
from ..survey._samples import as_rows, pool_groups, row_units
from ._matrix import Matrix

PAIRWISE_DOCS = {
    "tables": """
        X : array, sparse matrix, DataFrame (pandas or polars) or biom.Table
            Samples by species.
        Y : optional
            A second such table, aligned with ``X`` by species label. By default, ``X``
            is compared with itself.""",
    "metric": """
        metric : str, default="chao_jaccard"
            ``"chao_<index>"`` (adjusted for unseen species), ``"abundance_<index>"``
            (unadjusted), ``"<index>"`` (presence/absence, as in scipy and unlike
            vegan), "bray_curtis", "morisita_horn" or "morisita". The indices are those
            of `ChaoSimilarity`.""",
    "data_type": """
        data_type : {"abundance", "incidence"}, default="abundance"
            Incidence data need ``groups`` or ``n_units``.""",
    "n_jobs": """
        n_jobs : int, optional
            Number of joblib workers, each taking blocks of 512 by 512 samples.""",
    "options": """
        groups : label or array-like, optional
            Pool the rows of ``X`` into sites first. Not with ``Y``.
        n_units : int, sequence or mapping, optional
            If rows are incidence frequencies, the sampling units behind each: those of
            ``X``, then those of ``Y``.
        chunk_size : int, optional
            Return an iterator over this many rows of the matrix at a time.
        verbose : bool, default=False
            Show a progress bar.""",
    "matrix": """
        ndarray or DataFrame
            One row for each row of ``X`` and one column for each of ``Y``, labelled if
            the input is. An empty sample gives NaN.""",
}


@fill_docstring(PAIRWISE_DOCS)
def pairwise_similarity(
    X: Any,
    Y: Any = None,
    *,
    metric: Any = "chao_jaccard",
    data_type: str = "abundance",
    groups: Any = None,
    n_units: Any = None,
    chunk_size: int | None = None,
    verbose: bool = False,
    n_jobs: int | None = None,
) -> Any:
    """Return the similarity of every pair of samples.

    Each entry equals the estimator fitted to that pair. The matrix is not in general
    positive semi-definite, so it is not a valid kernel.

    Parameters
    ----------
    {tables}
    {metric}
    {data_type}
    {options}
    {n_jobs}

    Returns
    -------
    {matrix}

    Examples
    --------
    >>> import pandas as pd
    >>> from skshared import datasets, pairwise_similarity
    >>> pairwise_similarity(pd.DataFrame(datasets.load_lep())).round(2)
               seedlings  trees
    seedlings       1.00   0.48
    trees           0.48   1.00
    """
    estimator = metric_estimator("pairwise_similarity", metric, data_type)
    return _pairwise(estimator, X, Y, groups, n_units, chunk_size, verbose, n_jobs)


@fill_docstring(PAIRWISE_DOCS)
def pairwise_dissimilarity(
    X: Any,
    Y: Any = None,
    *,
    metric: Any = "chao_jaccard",
    data_type: str = "abundance",
    groups: Any = None,
    n_units: Any = None,
    chunk_size: int | None = None,
    verbose: bool = False,
    n_jobs: int | None = None,
) -> Any:
    """Return 1 minus the similarity of every pair of samples.

    Without ``Y`` the matrix is exactly symmetric with a zero diagonal. Morisita's
    index above 1 gives 0. Kulczynski's index is unbounded and has no dissimilarity.

    Parameters
    ----------
    {tables}
    {metric}
    {data_type}
    {options}
    {n_jobs}

    Returns
    -------
    {matrix}

    Examples
    --------
    >>> from skshared import pairwise_dissimilarity
    >>> pairwise_dissimilarity([[3, 1, 0], [1, 1, 2]], metric="bray_curtis")
    array([[0. , 0.5],
           [0.5, 0. ]])
    """
    estimator = metric_estimator("pairwise_dissimilarity", metric, data_type, True)
    return _pairwise(
        estimator, X, Y, groups, n_units, chunk_size, verbose, n_jobs, True
    )


@fill_docstring(PAIRWISE_DOCS)
def pairwise_shared(
    X: Any,
    Y: Any = None,
    *,
    estimator: SharedEstimator | None = None,
    groups: Any = None,
    n_units: Any = None,
    chunk_size: int | None = None,
    verbose: bool = False,
    n_jobs: int | None = None,
) -> Any:
    """Return the estimated number of species shared by every pair of samples.

    The diagonal treats a sample and itself as two sites, so it is not that sample's
    richness; `RichnessFeatures` gives that.

    Parameters
    ----------
    {tables}
    estimator : SharedChao1, SharedChao2 or SharedACE, default=SharedChao1()
        `SharedChao2` needs ``groups`` or ``n_units``.
    {options}
    {n_jobs}

    Returns
    -------
    {matrix}

    Examples
    --------
    >>> import pandas as pd
    >>> from skshared import datasets, pairwise_shared
    >>> shared = pairwise_shared(pd.DataFrame(datasets.load_lep()))
    >>> print(round(shared.loc["seedlings", "trees"], 2))
    43.24
    """
    if estimator is None:
        estimator = SharedChao1()
    if not isinstance(estimator, SharedEstimator):
        raise ValueError(
            "estimator must be SharedChao1(), SharedChao2() or SharedACE(), but got "
            f"{estimator!r}. For an index, use pairwise_similarity."
        )
    estimator._validate_params()
    unfitted = estimator._unfitted()
    return _pairwise(unfitted, X, Y, groups, n_units, chunk_size, verbose, n_jobs)


def metric_estimator(
    caller: str, metric: Any, data_type: str = "abundance", complement: bool = False
) -> SimilarityIndex:
    """Return the estimator that a metric names, or a copy of the one given."""
    check_arguments(
        caller,
        metric=(metric, [StrOptions(set(names_of(SimilarityIndex))), SimilarityIndex]),
        data_type=(data_type, DATA_TYPE),
    )
    estimator = resolve(metric, "metric", SimilarityIndex)
    if complement and estimator._range()[1] != 1:
        raise ValueError(
            f"{metric} is unbounded, or does not end at 1, so 1 minus it is no "
            "dissimilarity. Use kulczynski_cody, or Jaccard's index, which ranks the "
            "pairs as Kulczynski's does."
        )
    if data_type == "abundance":
        return estimator
    if (for_incidence := for_data_type(estimator, data_type)) is None:
        raise ValueError(
            f"{metric} needs abundances. Drop "
            + argument("data_type")
            + ", or use chao_jaccard."
        )
    return for_incidence


def _pairwise(
    estimator: SimilarityIndex | SharedEstimator,
    X: Any,
    Y: Any,
    groups: Any,
    n_units: Any,
    chunk_size: int | None,
    verbose: bool,
    n_jobs: int | None,
    complement: bool = False,
) -> Any:
    check_arguments(
        "the pairwise functions",
        chunk_size=(chunk_size, [*POSITIVE_INTEGER, None]),
        n_jobs=(n_jobs, N_JOBS),
    )
    if groups is None:
        tables = [as_rows(X, "X")] + ([] if Y is None else [as_rows(Y, "Y")])
        for table in tables if estimator._needs_counts() else ():
            table.require_counts()
    elif Y is not None or n_units is not None:
        raise ValueError(
            "groups= pools the rows of X, and goes with neither Y nor n_units."
        )
    else:
        pooled, n_rows = pool_groups(
            X, groups, estimator.data_type, estimator._needs_counts()
        )
        tables, n_units = (
            [pooled],
            n_rows if estimator.data_type == "incidence" else None,
        )
    units = row_units(tables, estimator.data_type, n_units)
    matrix = Matrix(estimator, tables, units, complement, n_jobs, verbose)
    return matrix.chunks(chunk_size) if chunk_size else matrix.labelled(matrix.whole())
