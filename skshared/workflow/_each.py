"""A table of every sample's estimates."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils._advice import argument, message_of
from .._utils._messages import show, show_some, warn_once_in_all
from .._utils._parallel import run_tasks, settled_seed
from .._utils._sklearn import N_JOBS, check_arguments
from ..base._catalogue import resolve
from ..base._method import RESULT_COLUMNS
from ..base._one_site import OneSiteEstimator
from ..richness._base import OneSiteRichness
from ..survey._groups import read_labelled, rows_of_each, sum_rows
from ..survey._samples import Samples, as_rows, empty_row_notes, row_labels, row_units
from ..survey._sites import Sites
from ..survey._survey import Survey
from ..survey._table import Table, align_tables
from ._rows import delta_errors, doubt_notes, row_doubts, runs_at_once, tally_for

_FITS_PER_TASK = 8
_Columns = dict[str, Any]


def estimate_each(
    estimators: Any,
    X: Any,
    *,
    groups: Any = None,
    n_units: Any = None,
    units: Any = None,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Estimate the richness, diversity or coverage of every sample.

    Each row holds what the estimator gives when fitted to that sample alone. Richness
    with its default interval is computed for all samples at once, and so is any
    estimator with ``n_bootstrap=0``. A bootstrap runs sample by sample, as do
    ``groups``, ``singletons="estimated"`` and ``sampling_fraction``.

    Parameters
    ----------
    estimators : estimator, str or list of them
        Any estimator of one site, or its name, such as "chao1" or "shannon".
    X : array, sparse matrix, DataFrame (pandas or polars) or biom.Table
        Samples by species.
    groups : label or array-like, optional
        Give one row a group, whose samples are then its sampling units, as in ``fit``.
    n_units : int, sequence or mapping, optional
        If rows are incidence frequencies, the sampling units behind each.
    units : label or array-like, optional
        With ``groups``: sums a group's rows that share a label into one sampling unit.
    n_jobs : int, optional
        Number of joblib workers, for the estimators that run sample by sample.

    Returns
    -------
    DataFrame
        Indexed like ``X``, or by group; a list of estimators adds the level
        ``method``. The columns are ``observed, estimate, se, ci_low, ci_high``; the
        uncorrected sample's ``size`` (individuals, or else units) and ``coverage``;
        and ``confidence_level, se_method, data_type, warnings, lower_bound, interval``.
        An empty sample has 0 species observed and no estimate.

    Examples
    --------
    >>> import pandas as pd
    >>> from skshared import Chao1, datasets, estimate_each
    >>> table = estimate_each(Chao1(), pd.DataFrame(datasets.load_lep()))
    >>> table[["observed", "estimate", "se", "size", "coverage"]].round(2)
               observed  estimate     se  size  coverage
    seedlings      69.0    104.94  20.31   557      0.96
    trees          43.0     69.21  14.64   111      0.79
    """
    check_arguments("estimate_each", n_jobs=(n_jobs, N_JOBS))
    several = isinstance(estimators, list | tuple)
    methods = [
        resolve(given, "estimators", OneSiteEstimator, "one site")
        for given in (estimators or [None] if several else [estimators])
    ]
    rows = _read(X, groups, n_units, units)
    samples = {kind: rows.samples(kind) for kind in {m.data_type for m in methods}}
    frames, notes = [], empty_row_notes([rows.pooled], "estimates")
    for method in methods:
        frame, own = _estimate(method, rows, samples[method.data_type], n_jobs)
        frames.append(frame)
        notes += own
    warn_once_in_all(notes)
    index = row_labels(rows.pooled)
    if several:
        return _interleave(frames, index, _distinct_labels(methods))
    return frames[0].set_axis(index)


@dataclass(frozen=True)
class _Rows:
    """The samples to report on: a table's own rows, or groups of them."""

    given: Table
    pooled: Table
    n_units: Any = None
    members: list[sparse.csr_array] | None = None  # each group's sampling units
    named_units: bool = False

    def samples(self, data_type: str) -> Samples:
        if data_type == "abundance":
            self.given.require_counts()
        if self.members is None or data_type == "abundance":
            (n_units,) = row_units([self.pooled], data_type, self.n_units)
            return Samples(self.pooled.matrix, n_units)
        n_rows = np.array([part.shape[0] for part in self.members])
        presences = sparse.vstack(self.members, "csr").sign()
        codes = np.arange(len(n_rows)).repeat(n_rows)
        return Samples(sum_rows(presences, codes), n_rows.astype(float))

    def sites(self, samples: Samples, data_type: str) -> Iterator[Sites]:
        """Yield each sample that is not empty, as ``fit`` would have read it."""
        labels, matrix = row_labels(self.pooled), samples.matrix
        for i in np.flatnonzero(~samples.empty()):
            names: list[Hashable] = [labels[i]]
            if self.members is None:
                counts = matrix.data[None, matrix.indptr[i] : matrix.indptr[i + 1]]
                n_units = None if samples.n_units is None else samples.n_units[[i]]
                yield Sites.from_counts(counts, names, n_units)
            else:
                table = Table(self.members[i], None, None, self.given.name)
                survey = Survey([table], [table.matrix], names, None, self.named_units)
                yield survey.sites(data_type)


def _read(X: Any, groups: Any, n_units: Any, units: Any) -> _Rows:
    if groups is None:
        if units is not None:
            raise ValueError(
                argument("units")
                + " sums rows within a group. Give "
                + argument("groups")
                + " too, or that alone for one row a unit."
            )
        table = as_rows(X, "X")
        align_tables([table])  # for its warnings about the labels
        return _Rows(table, table, n_units)
    if n_units is not None:
        raise ValueError(
            "With "
            + argument("groups")
            + " the rows are the sampling units. Drop "
            + argument("n_units")
            + "."
        )
    labels = {"groups": groups} | ({} if units is None else {"units": units})
    table, ((codes, names), *nested) = read_labelled(X, "X", **labels)
    if not len(codes):
        raise ValueError("X has no rows. Rows are samples and columns are species.")
    (matrix,) = align_tables([table])
    members = []
    for own in rows_of_each(codes):
        part = matrix[own]
        members.append(sum_rows(part, nested[0][0][own]) if nested else part)
    if all(isinstance(name, tuple) for name in names):
        titles = list(groups.names if isinstance(groups, pd.MultiIndex) else groups)
        named = len(titles) == len(names[0]) and all(isinstance(t, str) for t in titles)
        names = pd.MultiIndex.from_tuples(names, names=titles if named else None)
    pooled = Table(sum_rows(matrix, codes), names, table.species, table.name)
    return _Rows(table, pooled, None, members, units is not None)


def _estimate(
    method: OneSiteEstimator, rows: _Rows, samples: Samples, n_jobs: int | None
) -> tuple[pd.DataFrame, list[Warning]]:
    """Return one estimator's rows, numbered, and what to warn of."""
    filled = ~samples.empty()
    labels = row_labels(rows.pooled)[filled]
    columns: _Columns = {}
    notes: list[Warning] = []
    if filled.any():
        if runs_at_once(method) and rows.members is None:
            columns, notes = _all_at_once(method, samples, labels)
        else:
            sites = rows.sites(samples, method.data_type)
            columns, notes = _one_by_one(method, sites, labels, n_jobs)
        if "coverage" not in columns:
            # Coverage asks for the total, which for incidence data a ceiling would cut.
            ceiling = 3 if samples.n_units is None else np.inf
            columns["coverage"] = samples.filled().tally(ceiling).coverage()
    counts_species = method._quantity in ("richness", "diversity")
    if_empty: _Columns = dict.fromkeys(RESULT_COLUMNS, np.nan) | {
        "observed": 0.0 if counts_species else np.nan,
        "size": samples.sizes().astype(np.int64),
        "coverage": np.nan,
        "confidence_level": method.confidence_level,
        "se_method": "none",
        "data_type": method.data_type,
        "warnings": "This sample is empty.",
        "lower_bound": method._is_lower_bound(),
        "interval": "none",
    }
    for name, values in columns.items():
        kind = object if isinstance(if_empty[name], str) else float
        if_empty[name] = np.full(len(samples), if_empty[name], kind)
        if_empty[name][filled] = values
    return pd.DataFrame(if_empty), notes


def _all_at_once(
    method: OneSiteEstimator, samples: Samples, labels: pd.Index
) -> tuple[_Columns, list[Warning]]:
    site = tally_for([method], samples)
    observed, estimate = method._naive(site), method.formula(site)
    doubts, texts = row_doubts(method, site), np.full(len(labels), "", object)
    for text, marked in doubts.items():
        texts[marked] += f" This sample has {text}."
    columns = {
        "observed": observed,
        "estimate": estimate,
        "warnings": [text.lstrip() for text in texts],
    }
    if site.data_type == "abundance":
        columns["coverage"] = site.coverage()
    if isinstance(method, OneSiteRichness):
        errors = delta_errors(method, site, observed, estimate)
        columns |= dict(zip(RESULT_COLUMNS[2:], errors, strict=True))
        columns |= {
            "se_method": "delta method",
            "interval": method._name_interval(False),
        }
    return columns, doubt_notes(doubts, labels, f"For {method._label()}, ")


def _fit_some(method: OneSiteEstimator, batch: list[Sites]) -> list[tuple]:
    results = []
    for sites in batch:
        fitted = method._unfitted()._fit_sites(sites)
        interval = fitted._later_facts()["interval"]
        results.append(
            (*fitted._numbers(), fitted.se_method_, interval, fitted.warnings_)
        )
    return results


def _one_by_one(
    method: OneSiteEstimator,
    sites: Iterator[Sites],
    labels: pd.Index,
    n_jobs: int | None,
) -> tuple[_Columns, list[Warning]]:
    method = method._unfitted(random_state=settled_seed(method.random_state))
    firsts = range(0, len(labels), _FITS_PER_TASK)
    tasks = ((method, list(islice(sites, _FITS_PER_TASK))) for _ in firsts)
    batches = run_tasks(_fit_some, tasks, len(firsts), n_jobs=n_jobs, progress=None)
    *values, warned = zip(*chain.from_iterable(batches), strict=True)
    columns: _Columns = dict(
        zip([*RESULT_COLUMNS, "se_method", "interval"], values, strict=True)
    )
    columns["warnings"] = [" ".join(map(str, notes)) for notes in warned]
    notes: list[Warning] = []
    for kind in dict.fromkeys(type(note) for own in warned for note in own):
        of_kind = [[note for note in own if type(note) is kind] for own in warned]
        marked = np.flatnonzero(list(map(len, of_kind)))
        # The first note leads, so that a filter written for a fit matches here too.
        notes.append(
            kind(
                message_of(of_kind[marked[0]][0])
                + f" That is for {show(labels[marked[0]])}; {method._label()} warns of "
                f"{len(marked):,} sample(s) ({show_some(labels[marked])}), each in the "
                "column 'warnings'."
            )
        )
    return columns, notes


def _distinct_labels(methods: list[OneSiteEstimator]) -> list[str]:
    """Name the methods; those that differ only in their errors are named in full."""
    labels = [method._label() for method in methods]
    labels = [
        label if labels.count(label) == 1 else repr(method)
        for label, method in zip(labels, methods, strict=True)
    ]
    if len(set(labels)) < len(labels):
        raise ValueError(
            argument("estimators")
            + f" holds one twice ({show_some(labels)}). Drop the repeat."
        )
    return labels


def _interleave(
    frames: list[pd.DataFrame], index: pd.Index, labels: list[str]
) -> pd.DataFrame:
    """Put each sample's rows together, in the table's order."""
    table = pd.concat(frames).sort_index(kind="stable")
    repeated = index.repeat(len(frames))
    levels = [repeated.get_level_values(i) for i in range(index.nlevels)]
    name = "estimator" if "method" in index.names else "method"
    methods = pd.Index(labels * len(index), name=name)
    return table.set_axis(pd.MultiIndex.from_arrays([*levels, methods]))
