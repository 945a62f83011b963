"""The analyses that the command can run."""

import warnings
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from .. import plotting
from .._utils._advice import argument
from .._utils._messages import (
    ModelCheckWarning,
    SparseDataWarning,
    show_share,
    warn_once_in_all,
)
from ..assemblage._difference import Difference
from ..assemblage._eva import EvaTest
from ..assemblage._similarity_test import SimilarityTest
from ..base._catalogue import for_data_type, resolve
from ..base._one_site import OneSiteEstimator
from ..base._two_sites import SimilarityIndex
from ..diversity._curve import DiversityCurve
from ..pairwise._functions import (
    pairwise_dissimilarity,
    pairwise_shared,
    pairwise_similarity,
)
from ..pairwise._matrix import BLOCK_ROWS
from ..richness._bounds import SharedChao2
from ..survey._survey import read_survey
from ..workflow._compare import compare
from ..workflow._each import estimate_each
from ._data import Data
from ._figure import plot_each_scale
from ._output import matrix_text, rows_text, sites_text, verdict_text

_LONG_WORK = 10**6  # cells; from about here on, a progress bar is worth its line
_FOR_A_FIGURE = 1000  # replicates
_UNCERTAINTY = ("confidence_level", "random_state", "n_bootstrap", "resample")


class Report(NamedTuple):
    """What to print, what to write, and how to draw it."""

    text: str
    table: pd.DataFrame
    plot: Callable[[], Any] | None = None


def _given(options: Namespace, *names: str) -> dict[str, Any]:
    return {n: value for n in names if (value := getattr(options, n)) is not None}


def _sizes(data: Data, data_types: Any) -> str:
    with warnings.catch_warnings(action="ignore"):  # the analysis has raised them
        survey = read_survey(data.sites(), **data.design())
    text = sites_text(survey, data_types)
    if data.samples_are_units():
        text += (
            "\nThe samples were taken as the sampling units of one site; --groups or "
            "--sites chooses others."
        )
    return f"{text}\n\n"


def comparison(data: Data, options: Namespace) -> Report:
    """Print the recommended methods, or those asked for."""
    run = partial(
        compare,
        *data.sites(),
        **data.design(),
        **_given(options, *_UNCERTAINTY),
        data_type=options.data_type,
        all_indices=options.all_indices,
        n_jobs=options.n_jobs,
        verbose=data.table.size > _LONG_WORK or (options.n_bootstrap or 0) > 10**5,
    )
    asked = options.methods or ["usual" if options.all_indices else "recommended"]
    methods = None if asked == ["usual"] else asked[0] if len(asked) == 1 else asked
    shown = written = run(methods=methods)
    text = _sizes(data, shown["data_type"].unique()) + rows_text(shown)
    if methods == "recommended" and not options.methods:
        text += "\nMore: --methods usual, --diversity, --similarity-test, --plot FILE."
        if options.output:  # programs rely on these rows
            written = run()
            text += (
                f"\n{options.output} has the {len(written)} rows of --methods usual."
            )
    return Report(text, written, partial(plot_each_scale, shown))


def _method(data: Data, options: Namespace, default: str, kind: type, of: str) -> Any:
    """Return the one method that a test is to use."""
    name, *more = options.methods or [default]
    if more:
        raise ValueError("A test takes one name in " + argument("methods") + ".")
    return _for_data(data, name, kind, of)


def _for_data(data: Data, name: str, kind: type, of: str, flag: str = "methods") -> Any:
    method = resolve(name, flag, kind, of)
    if not (data.given_type or data.n_units):
        return method
    if (adapted := for_data_type(method, data.data_type)) is None:
        raise ValueError(
            f"{name} does not take {data.data_type} data. Name another with "
            + argument(flag)
            + "."
        )
    return adapted


def _run_test(test: Any, data: Data, options: Namespace) -> Report:
    """Fit a test, and draw its replicates with the workers."""
    if data.samples_are_units():
        raise ValueError(
            "A test compares sites. Name the column that says which site each sample "
            "is from with " + argument("groups") + ", or choose samples with --sites."
        )
    test.set_params(**_given(options, "confidence_level", "random_state", "resample"))
    n, parameters = 0, test.get_params()
    for name in ("n_bootstrap", "estimator__n_bootstrap"):
        if not n and (n := parameters.get(name, 0)):
            test.set_params(**{name: 0})
    if options.plot and not n:  # the figure shows replicates
        n = _FOR_A_FIGURE
    with warnings.catch_warnings():  # only the finished test knows what to warn of
        for category in (ModelCheckWarning, SparseDataWarning):
            warnings.simplefilter("ignore", category)
        test.fit(*data.sites(), **data.design())
        if n := n if options.n_bootstrap is None else options.n_bootstrap:
            test.bootstrap(n, options.n_jobs, verbose=isinstance(test, EvaTest))
    warn_once_in_all(test.warnings_)
    summary = test.summary()
    text = _sizes(data, [test.data_type]) + verdict_text(summary)
    return Report(text, summary, partial(plotting.plot_bootstrap, test))


def assemblage_test(data: Data, options: Namespace) -> Report:
    """Test for a difference in richness or structure."""
    return _run_test(EvaTest(data_type=data.data_type), data, options)


def similarity_test(data: Data, options: Namespace) -> Report:
    """Test for a difference in composition."""
    data = data.read_as_found()
    default = "morisita_horn" if data.data_type == "abundance" else "chao_jaccard"
    index = _method(data, options, default, SimilarityIndex, "similarity")
    return _run_test(SimilarityTest(index), data, options)


def difference(data: Data, options: Namespace) -> Report:
    """Test for a difference in one site's value."""
    data = data.read_as_found()
    method = _method(data, options, "shannon", OneSiteEstimator, "one site")
    return _run_test(Difference(method), data, options)


def diversity(data: Data, options: Namespace) -> Report:
    """Compare the sites' Hill numbers at the coverage that all of them reach."""
    data = data.read_as_found()
    curves = DiversityCurve(
        base="coverage", data_type=data.data_type, **_given(options, *_UNCERTAINTY)
    )
    curves.fit(*data.sites(), **data.design())
    table = (
        curves.at_coverage().sort_values("q", kind="stable").set_index(["q", "site"])
    )
    table = table.assign(
        confidence_level=curves.confidence_level, interval=curves.se_method_
    )
    text = (
        f"{_sizes(data, [data.data_type])}At coverage "
        f"{show_share(curves.common_coverage_)}; q = 0 is richness, 1 is Shannon "
        f"diversity and 2 is Simpson diversity.\n{rows_text(table, ['size'])}"
    )
    return Report(text, table, partial(plotting.plot_diversity, curves))


def each(data: Data, options: Namespace) -> Report:
    """Estimate every sample, or every group, by itself."""
    data = data.read_as_found() if data.groups is not None else data
    names = [name for name in options.methods or [] if name != "recommended"]
    bound = "chao1" if data.data_type == "abundance" else "chao2"
    methods = [
        _for_data(data, n, OneSiteEstimator, "one site") for n in names or [bound]
    ]
    if not names:
        methods[0].set_params(interval="calibrated")
    for method in methods:
        own = (name for name in _UNCERTAINTY if name in method.get_params())
        method.set_params(**{"resample": "auto"} | _given(options, *own))
    table = estimate_each(methods, data.table, **data.design(), n_jobs=options.n_jobs)
    return Report(rows_text(table, ["size", "coverage"], most_rows=40), table)


def matrix(data: Data, options: Namespace) -> Report:
    """Give every pair of the samples, or of the groups."""
    table = data.table
    common = {
        "groups": data.groups,
        "n_units": data.n_units,
        "n_jobs": options.n_jobs,
        **_given(options, "depth", "part"),
        "verbose": len(table) > 2 * BLOCK_ROWS,
    }
    if options.matrix == "shared":
        estimator = None if data.data_type == "abundance" else SharedChao2()
        result = pairwise_shared(table, estimator=estimator, **common)
    else:
        _for_data(data, options.matrix, SimilarityIndex, "similarity", "matrix")
        run = pairwise_dissimilarity if options.dissimilarity else pairwise_similarity
        result = run(table, metric=options.matrix, data_type=data.data_type, **common)
    return Report(matrix_text(result), result, partial(plotting.plot_heatmap, result))


# Each analysis by its flag, with the options that only some of them take.
ANALYSES: dict[str, tuple[Callable[[Data, Namespace], Report], set[str]]] = {
    "test": (assemblage_test, {"units", "plot"}),
    "similarity_test": (similarity_test, {"units", "resample", "methods", "plot"}),
    "difference": (difference, {"units", "resample", "methods", "plot"}),
    "diversity": (diversity, {"units", "resample", "plot"}),
    "each": (each, {"units", "resample", "methods"}),
    "matrix": (matrix, {"depth", "part", "plot"}),
    "all_indices": (comparison, {"units", "resample", "plot"}),
    "": (comparison, {"units", "resample", "methods", "plot"}),
}
