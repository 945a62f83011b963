"""Plots of diversity against sample size or coverage."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from .._utils._advice import argument
from .._utils._messages import import_extra
from .._utils._sklearn import StrOptions, check_arguments
from ..diversity._curve import DiversityCurve
from ._style import GREY, add_legend, axes_for, label_axes, percent, series_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ORDERS = {0: "Richness", 1: "Shannon diversity", 2: "Simpson diversity"}
_SIZES = {"abundance": "Individuals", "incidence": "Sampling units"}
_COVERAGE = "Sample coverage"
_MOST_COLUMNS = 3


def plot_diversity(
    estimator: DiversityCurve, *, kind: str = "diversity", ax: Any = None
) -> Any:
    """Plot rarefaction (solid), the sample (a point) and extrapolation (dashed).

    Parameters
    ----------
    estimator : DiversityCurve
        A fitted one. Its ``base`` is the horizontal axis.
    kind : {"diversity", "coverage"}, default="diversity"
        "diversity" draws one panel an order; "coverage" draws coverage against size.
    ax : matplotlib Axes, or a sequence of them, optional
        Where to draw: one for each panel. By default, a new figure.

    Returns
    -------
    matplotlib Axes, or an array of them if there are several panels

    Examples
    --------
    >>> from skshared import DiversityCurve, datasets, plotting
    >>> curves = DiversityCurve(base="coverage").fit(*datasets.load_lep())
    >>> [ax.get_ylabel() for ax in plotting.plot_diversity(curves)]
    ['Richness (q = 0)', 'Shannon diversity (q = 1)', 'Simpson diversity (q = 2)']
    """
    check_arguments(
        "plot_diversity",
        estimator=(estimator, [DiversityCurve]),
        kind=(kind, [StrOptions({"diversity", "coverage"})]),
    )
    check_is_fitted(estimator)
    table = estimator.summary()
    orders = table["q"].unique()[: 1 if kind == "coverage" else None]
    x, y = estimator._fitted_params["base"], ["estimate", "ci_low", "ci_high"]
    # A sample beyond the curves' end would be joined to them by a straight line.
    table = table[table["size"] <= (estimator.max_size or np.inf)]
    if kind == "coverage":
        x, y = "size", ["coverage", "coverage_low", "coverage_high"]
    axes = _panels(ax, len(orders))
    for panel, q in zip(axes, orders, strict=True):
        curves = table[table["q"] == q].groupby("site", sort=False, dropna=False)
        lines = [_draw(panel, rows, x, y, i) for i, (_, rows) in enumerate(curves)]
        name = f"{_ORDERS.get(q, 'Diversity')} (q = {q:g})"
        label_axes(
            panel,
            _COVERAGE if x == "coverage" else _SIZES[table["data_type"].iloc[0]],
            _COVERAGE if kind == "coverage" else name,
        )
        panel.set(xlim=(0, None), ylim=(0, 1.02 if kind == "coverage" else None))
        if x == "size":
            panel.locator_params(axis="x", integer=True, nbins=4)
    entries = list(zip(lines, estimator.site_names_, strict=True))
    middle = axes[(min(len(axes), _MOST_COLUMNS) - 1) // 2]
    add_legend(middle, entries + _key(middle, table))
    if len(axes) > 1 and ax is None:
        _lift_legend(middle)
    return axes if len(axes) > 1 else axes[0]


def _panels(given: Any, n: int) -> np.ndarray:
    if given is None and n > 1:
        pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
        columns, rows = min(n, _MOST_COLUMNS), -(-n // _MOST_COLUMNS)
        size = 3.7 * columns, 0.6 + 3.2 * rows
        figure = pyplot.figure(figsize=size, layout="constrained")
        given = [figure.add_subplot(rows, columns, i + 1) for i in range(n)]
    axes = np.ravel(np.array(given, object))
    if len(axes) != n:
        raise ValueError(
            f"The plot has {n} panel(s), but "
            + argument("ax")
            + f" holds {len(axes)}. "
            "Give one Axes for each, or fit fewer orders with " + argument("q") + "."
        )
    return np.array([axes_for(panel) for panel in axes], object)


def _draw(ax: "Axes", rows: pd.DataFrame, x: str, y: list[str], series: int) -> Any:
    style, (value, low, high) = series_style(series), y
    colour = style["color"]
    ax.fill_between(
        rows[x], rows[low], rows[high], color=colour, alpha=0.18, linewidth=0
    )
    beyond, within = (rows[rows["kind"] != k] for k in ("rarefied", "extrapolated"))
    sample = np.flatnonzero(within["kind"] == "observed").tolist()
    ax.plot(beyond[x], beyond[value], linestyle="--", color=colour)
    return ax.plot(within[x], within[value], markevery=sample, **style)[0]


def _key(ax: "Axes", table: pd.DataFrame) -> list[tuple[Any, str]]:
    """Say what the dashes and the bands are, if there are any."""
    key: list[tuple[Any, str]] = []
    if (table["kind"] == "extrapolated").any():
        key.append((ax.plot([], linestyle="--", color=GREY)[0], "extrapolated"))
    level, methods = table["confidence_level"].iloc[0], table["se_method"].unique()
    if "none" not in methods:
        band = ax.fill_between([], [], color=GREY, alpha=0.18, linewidth=0)
        sources = ("pooled counts" if m == "bootstrap" else "units" for m in methods)
        key.append((band, f"{percent(level)}, from {' or '.join(sources)}"))
    return key


def _lift_legend(ax: "Axes") -> None:
    """Hand the legend to the figure, so that it does not push the panels apart."""
    own: Any = ax.get_legend()
    labels = [text.get_text() for text in own.get_texts()]
    letters = 10 * ax.figure.bbox.width / ax.figure.dpi
    legend = ax.figure.legend(
        own.legend_handles,
        ["label"] * len(labels),
        frameon=False,
        loc="outside upper center",
        ncols=max(1, int(letters / (6 + np.mean([len(label) for label in labels])))),
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    own.remove()
