"""Every method that applies, in one table."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from .._utils._messages import InputWarning, warn, warn_once_each
from .._utils._parallel import RandomState, run_tasks, settled_seed
from .._utils._sklearn import (
    DATA_TYPE,
    N_BOOTSTRAP,
    N_JOBS,
    RANDOM_STATE,
    check_arguments,
)
from ..base._method import RESULT_COLUMNS
from ..base._scalar import ScalarEstimator
from ..richness._bounds import MOST_SITES, Chao1, Chao2, SharedChao1, SharedChao2
from ..richness._coverage import ACE, ICE, SharedACE
from ..richness._jackknife import Jackknife
from ..similarity._estimators import (
    BrayCurtis,
    ChaoSimilarity,
    ClassicSimilarity,
    Morisita,
    MorisitaHorn,
)
from ..similarity._formulas import INDEX_NAMES
from ..survey._sites import Sites, Survey, check_site_count, read_survey


def compare(
    *sites: Any,
    groups: Any = None,
    n_units: Any = None,
    data_type: str | None = None,
    all_indices: bool = False,
    confidence_level: float = 0.95,
    n_bootstrap: int = 1000,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> pd.DataFrame:
    """Run every estimator that applies to the sites.

    That is the richness of each site; the species shared by all, for 2 to 20 sites;
    and similarity, for two. Each distinct warning is raised once.

    Parameters
    ----------
    *sites : Series, dict, array, list, DataFrame or sparse matrix
        One argument a site, as for an estimator's ``fit``.
    groups : label or array-like, optional
        Splits a single table into sites.
    n_units : int, sequence or mapping, optional
        The number of sampling units at each site, for 1-D incidence data.
    data_type : {"abundance", "incidence"}, optional
        Run only the methods for this type. By default 1-D data are abundances
        (incidence frequencies with ``n_units``), tables of 0 and 1 or of cover are
        incidence data, and tables of counts with several rows a site get both kinds.
    all_indices : bool, default=False
        Give all seven overlap indices, not only Jaccard's and Sorensen's.
    confidence_level : float, default=0.95
        Level of the intervals.
    n_bootstrap : int, default=1000
        Replicates for the methods that need a bootstrap; 0 skips it.
    random_state : int, Generator, RandomState or None, default=0
        Seed of the bootstraps.
    n_jobs : int, optional
        Number of joblib workers.
    verbose : bool, default=False
        Show a progress bar.

    Returns
    -------
    DataFrame
        One row a method, indexed by ``quantity`` and ``method``, with the columns
        ``observed, estimate, se, ci_low, ci_high, confidence_level, data_type``.

    Examples
    --------
    >>> from skshared import compare, datasets
    >>> table = compare(*datasets.load_lep())
    >>> table.loc["shared species", ["observed", "estimate"]].round(1)
                 observed  estimate
    method
    SharedChao1      26.0      43.2
    SharedACE        26.0      43.1
    """
    check_arguments(
        "compare",
        data_type=(data_type, [*DATA_TYPE, None]),
        n_bootstrap=(n_bootstrap, N_BOOTSTRAP),
        random_state=(random_state, RANDOM_STATE),
        n_jobs=(n_jobs, N_JOBS),
    )
    survey = read_survey(sites, groups, n_units)
    check_site_count("compare", len(survey.names), 1, MOST_SITES)
    reduced = [survey.sites(kind) for kind in _data_types(survey, data_type)]
    indices = INDEX_NAMES if all_indices else ("jaccard", "sorensen")
    plan = [*_richness(reduced), *_shared(reduced), *_similarity(reduced, indices)]
    seed = settled_seed(random_state)
    for _, estimator, _ in plan:
        estimator.set_params(confidence_level=confidence_level, random_state=seed)
        if hasattr(estimator, "n_bootstrap"):
            estimator.set_params(n_bootstrap=n_bootstrap)
        estimator._validate_params()
    fitted = list(
        run_tasks(
            ScalarEstimator._fit_sites,
            [step[1:] for step in plan],
            len(plan),
            n_jobs=n_jobs,
            progress="methods" if verbose else None,
        )
    )
    warn_once_each(note for estimator in fitted for note in estimator.warnings_)
    return pd.DataFrame(
        [(*e._numbers(), confidence_level, e.data_type) for e in fitted],
        index=_index([step[0] for step in plan], [e._label() for e in fitted]),
        columns=[*RESULT_COLUMNS, "confidence_level", "data_type"],
    )


_Plan = Iterator[tuple[str, ScalarEstimator, Sites]]


def _index(quantities: list[str], methods: list[str]) -> pd.MultiIndex:
    """Keep the rows in reading order, yet sorted as pandas wants for look-ups."""
    codes, levels = zip(
        *(pd.Index(x).factorize() for x in (quantities, methods)), strict=True
    )
    return pd.MultiIndex(levels=levels, codes=codes, names=["quantity", "method"])


def _data_types(survey: Survey, requested: str | None) -> list[str]:
    if requested is not None:
        return [requested]
    if survey.n_units is not None:
        return ["incidence"]
    if survey.pooled or min(unit.shape[0] for unit in survey.units) < 2:
        return ["abundance"]
    if all((table.matrix.data == 1).all() for table in survey.tables):
        return ["incidence"]
    if any((table.matrix.data % 1).any() for table in survey.tables):
        warn(
            "The tables hold fractions, such as cover, so only presence was used. Give "
            "data_type='incidence' to confirm, or raw counts for the abundance methods.",
            InputWarning,
        )
        return ["incidence"]
    return ["abundance", "incidence"]


def _richness(reduced: list[Sites]) -> _Plan:
    for position, name in enumerate(reduced[0].names):
        for sites in reduced:
            kind, site = sites.data_type, sites.select([position])
            pair = (Chao1(), ACE()) if kind == "abundance" else (Chao2(), ICE())
            for estimator in (*pair, Jackknife(data_type=kind)):
                yield f"richness of {name}", estimator, site


def _shared(reduced: list[Sites]) -> _Plan:
    for sites in reduced:
        abundance = sites.data_type == "abundance"
        if len(sites) > 1:
            yield "shared species", SharedChao1() if abundance else SharedChao2(), sites
        if len(sites) == 2 and abundance:
            yield "shared species", SharedACE(), sites


def _similarity(reduced: list[Sites], indices: tuple[str, ...]) -> _Plan:
    for sites in reduced:
        if len(sites) != 2:
            return
        for family in (ChaoSimilarity, ClassicSimilarity):
            for index in indices:
                yield (
                    "similarity",
                    family(index=index, data_type=sites.data_type),
                    sites,
                )
        if sites.data_type == "abundance":
            for estimator in (BrayCurtis(), MorisitaHorn(), Morisita()):
                yield "similarity", estimator, sites
