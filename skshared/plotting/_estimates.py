"""Plots of single estimates: side by side, resampled, and over a parameter."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from .._utils._docs import fill_docstring
from .._utils._messages import show_some
from .._utils._sklearn import check_arguments
from ..assemblage._eva import EvaTest
from ..base._method import RESULT_COLUMNS
from ..base._scalar import ScalarEstimator
from ._style import (
    COLOURS,
    GREY,
    PLOT_DOCS,
    add_legend,
    axes_for,
    label_axes,
    percent,
    room_for,
    series_style,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _check_table(table: Any, maker: str) -> None:
    if not isinstance(table, pd.DataFrame) or not {
        *RESULT_COLUMNS,
        "confidence_level",
    } <= set(table):
        raise ValueError(
            f"table must be the DataFrame that {maker} returns, with all its columns."
        )


def _interval_name(table: pd.DataFrame) -> str:
    levels = table["confidence_level"].unique()
    return f"{percent(levels[0])} interval" if len(levels) == 1 else "interval"


@fill_docstring(PLOT_DOCS)
def plot_comparison(
    table: pd.DataFrame, *, quantity: str | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Plot observed against estimated values, with intervals.

    Parameters
    ----------
    table : DataFrame
        The result of `skshared.compare`, or some of its rows.
    quantity : str, optional
        The one quantity to show, such as "similarity". By default, every row that
        counts species; similarity has another scale, so it is then shown only if there
        is nothing else.
    {ax}

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from skshared import compare, datasets, plotting
    >>> plotting.plot_comparison(compare(*datasets.load_lep())).get_xlabel()
    'Number of species'
    """
    _check_table(table, "compare")
    if table.index.nlevels != 2:
        raise ValueError(
            "table must come from compare, with both its index levels; choose rows with "
            "quantity=."
        )
    quantities = table.index.get_level_values(0)
    if quantity is not None and quantity not in quantities:
        raise ValueError(
            f"quantity={quantity!r} is not among {show_some(quantities.unique(), 25)}."
        )
    similarity = quantities == "similarity"
    rows = table[quantities == quantity if quantity else similarity == similarity.all()]
    kinds = rows.index.get_level_values(0)
    labels = [
        method if kinds.nunique() == 1 else f"{kind}: {method}"
        for kind, method in rows.index
    ]
    y = np.arange(len(rows)) + 0.6 * pd.factorize(kinds)[0]
    ax = axes_for(ax, 4.6 + room_for(labels), 1.5 + 0.3 * y[-1])
    _draw_intervals(ax, y, rows)
    (estimated,) = ax.plot(rows["estimate"], y, linestyle="", **series_style(0))
    (observed,) = ax.plot(
        rows["observed"], y, "|", color=COLOURS[1], markersize=13, markeredgewidth=2
    )
    ax.set_yticks(y, labels, parse_math=False)
    ax.set_ylim(y[-1] + 0.7, -0.7)
    ax.set_xlim(left=0)
    label_axes(
        ax, "Similarity" if kinds[0] == "similarity" else "Number of species", "Method"
    )
    entries = [
        (observed, "observed"),
        (estimated, f"estimated, with {_interval_name(rows)}"),
    ]
    add_legend(ax, entries)
    return ax


def _draw_intervals(ax: "Axes", y: Any, rows: pd.DataFrame) -> None:
    """Draw the intervals; one that would dwarf the estimates ends in an arrow."""
    estimates = rows["estimate"].to_numpy()
    edge = 4 * estimates[np.isfinite(estimates)].max(initial=0.25)
    ax.hlines(
        y, rows["ci_low"].clip(upper=edge), rows["ci_high"].clip(upper=edge), COLOURS[0]
    )
    if (cut := (rows["ci_high"] > edge).to_numpy()).any():
        ax.plot(np.full(cut.sum(), edge), y[cut], ">", color=COLOURS[0])


@fill_docstring(PLOT_DOCS)
def plot_bootstrap(estimator: Any, *, ax: "Axes | None" = None) -> "Axes":
    """Plot the bootstrap distribution of an estimate, or of the assemblage test.

    A long upper tail is cut, and the legend counts what is beyond the axis.

    Parameters
    ----------
    estimator : fitted estimator or EvaTest
        One whose bootstrap has run.
    {ax}

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from skshared import SharedACE, datasets, plotting
    >>> plotting.plot_bootstrap(SharedACE().fit(*datasets.load_lep())).get_ylabel()
    'Bootstrap replicates'
    """
    check_arguments("plot_bootstrap", estimator=(estimator, [ScalarEstimator, EvaTest]))
    check_is_fitted(
        estimator,
        "bootstrap_distribution_",
        msg="%(name)s has no replicates. Call fit, then bootstrap.",
    )
    replicates = estimator.bootstrap_distribution_
    finite = replicates[np.isfinite(replicates)]
    lower, upper = np.quantile(finite, [0.25, 0.75]) if len(finite) else (0, 0)
    shown = finite[finite <= upper + 8 * (upper - lower)] if upper > lower else finite
    hidden = len(replicates) - len(shown)
    ax = axes_for(ax)
    ax.hist(shown, bins=40, color=COLOURS[5], zorder=2)
    entries: list[tuple[Any, str]] = [
        (
            ax.patches[-1],
            "replicates" + (f" ({hidden} more to the right)" if hidden else ""),
        )
    ]
    if isinstance(estimator, EvaTest):
        line = ax.axvline(estimator.bootstrap_statistic_, color=COLOURS[1], zorder=3)
        entries.append((line, f"data, p = {estimator.pvalue_:.3g}"))
        name = "Test statistic under the null hypothesis"
    else:
        low, high = estimator.ci_
        band = ax.axvspan(
            low, high if np.isfinite(high) else ax.get_xlim()[1], color="0.92"
        )
        entries += [
            (ax.axvline(estimator.estimate_, color=COLOURS[1], zorder=3), "estimate"),
            (band, f"{percent(estimator._level)} interval"),
        ]
        scale = estimator._quantity.capitalize()
        name = f"{scale}, by {estimator._label()}"
    label_axes(ax, name, "Bootstrap replicates")
    add_legend(ax, entries)
    return ax


@fill_docstring(PLOT_DOCS)
def plot_sweep(
    table: pd.DataFrame, *, x: str | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Plot the estimates of a sweep, or a test's p-values, against one parameter.

    Parameters
    ----------
    table : DataFrame
        The result of `skshared.sweep`.
    x : str, optional
        The parameter on the horizontal axis; by default, the one with most values. The
        other parameters each give a series.
    {ax}

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from skshared import SharedACE, datasets, plotting, sweep
    >>> table = sweep(SharedACE(), {"cutoff": [5, 10, 20]}, *datasets.load_lep())
    >>> plotting.plot_sweep(table).get_xlabel()
    'cutoff'
    """
    _check_table(table, "sweep")
    settings = table.iloc[:, : table.columns.get_loc("observed")]
    text = settings.drop(columns="difference", errors="ignore").map(str)
    x = text.nunique().idxmax() if x is None and len(text.columns) else x
    if x not in text:
        raise ValueError(
            f"x={x!r} is not among the swept parameters: {show_some(text)}."
        )
    others = text.drop(columns=x)
    names = [
        ", ".join(f"{k}={v}" for k, v in row.items()) for _, row in others.iterrows()
    ]
    series, labels = pd.factorize(np.array(names))
    ax = axes_for(ax)
    if table[x].dtype.kind in "iuf":
        places = table[x].to_numpy(float)
    else:
        places, ticks = pd.factorize(text[x])
        ax.set_xticks(
            range(len(ticks)),
            ticks,
            parse_math=False,
            rotation=30,
            ha="right",
            rotation_mode="anchor",
        )
    gap = np.diff(np.unique(places)).min() if np.ptp(places) else 1
    places = places + (series - series.max() / 2) * 0.3 * gap / len(
        labels
    )  # side by side
    is_test, entries = "pvalue" in table, []
    for i, label in enumerate(labels):
        order = np.flatnonzero(series == i)[np.argsort(places[series == i])]
        rows, style = table.iloc[order], series_style(i)
        joined = "-" if table[x].dtype.kind in "iuf" else ""
        (line,) = ax.plot(
            places[order],
            rows["pvalue" if is_test else "estimate"],
            linestyle=joined,
            **style,
        )
        entries.append((line, label or ("p-value" if is_test else "estimated")))
        if not is_test:
            ax.vlines(
                places[order],
                rows["ci_low"],
                rows["ci_high"],
                style["color"],
                linewidth=1,
            )
    if not is_test:
        entries.append(
            (
                ax.plot(places, table["observed"], "_", color=GREY, markersize=9)[0],
                "observed",
            )
        )
    label_axes(
        ax, str(x), "p-value" if is_test else f"Estimate, with {_interval_name(table)}"
    )
    add_legend(ax, entries)
    return ax
