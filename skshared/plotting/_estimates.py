"""Plots of single estimates: side by side, and over a parameter."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._utils._docs import fill_docstring
from .._utils._messages import show_some
from ..base._method import RESULT_COLUMNS
from ._caption import SPECIES, add_caption, scale_name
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

    A lower bound is drawn as an arrowhead. A caption gives the samples' sizes and
    coverage, and the kinds of interval.

    Parameters
    ----------
    table : DataFrame
        The result of `skshared.compare`, or some of its rows.
    quantity : str, optional
        The one quantity to show, such as "similarity". By default, every row that
        counts species; the others have their own scales, so the first of them is shown
        only if there is nothing else.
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
    scales = quantities.map(scale_name)
    scale = (
        scale_name(quantity)
        if quantity
        else SPECIES
        if SPECIES in scales
        else scales[0]
    )
    rows = table[quantities == quantity if quantity else scales == scale]
    kinds = rows.index.get_level_values(0)
    labels = [
        method if kinds.nunique() == 1 else f"{kind}: {method}"
        for kind, method in rows.index
    ]
    y = np.arange(len(rows)) + 0.6 * pd.factorize(kinds)[0]
    ax = axes_for(ax, 4.6 + room_for(labels), 2.3 + 0.3 * y[-1])
    _draw_intervals(ax, y, rows)
    (estimated,) = ax.plot(rows["estimate"], y, linestyle="", **series_style(0))
    marks: list[tuple[Any, str]] = [
        (estimated, f"estimated, with {_interval_name(rows)}")
    ]
    if (bound := np.broadcast_to(rows.get("lower_bound", False), len(rows))).any():
        arrows = ax.scatter(
            rows["estimate"][bound], y[bound], 150, COLOURS[0], marker=">"
        )
        marks.append((arrows, "lower bound"))
    (observed,) = ax.plot(
        rows["observed"], y, "|", color=COLOURS[1], markersize=13, markeredgewidth=2
    )
    ax.set_yticks(y, labels, parse_math=False)
    ax.set_ylim(y[-1] + 0.7, -0.7)
    ax.set_xlim(left=min(0, ax.dataLim.x0))
    label_axes(ax, scale, "Method")
    add_legend(ax, [(observed, "observed"), *marks])
    add_caption(ax, rows)
    return ax


def _draw_intervals(ax: "Axes", y: Any, rows: pd.DataFrame) -> None:
    """Draw the intervals; one that would dwarf the estimates ends in an arrow."""
    estimates = rows["estimate"].to_numpy()
    edge = 4 * estimates[np.isfinite(estimates)].max(initial=0.25)
    ax.hlines(
        y, rows["ci_low"].clip(upper=edge), rows["ci_high"].clip(upper=edge), COLOURS[0]
    )
    if (cut := (rows["ci_high"] > edge).to_numpy()).any():
        ax.plot(np.full(cut.sum(), edge), y[cut], "4", color=COLOURS[0], markersize=11)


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
    what = "Lower bound" if np.all(table.get("lower_bound", False)) else "Estimate"
    label_axes(
        ax, str(x), "p-value" if is_test else f"{what}, with {_interval_name(table)}"
    )
    add_legend(ax, entries)
    return ax
