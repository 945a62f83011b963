"""Principal coordinates of an all-pairs matrix."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import linalg
from sklearn.preprocessing import KernelCenterer

from .._utils._arrays import Array
from .._utils._docs import fill_docstring
from .._utils._messages import SparseDataWarning, show_some, warn
from ..survey._groups import read_labelled
from ._heatmap import name_of, read_square
from ._style import PLOT_DOCS, add_legend, axes_for, label_axes, series_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_GROUPS = 30


@fill_docstring(PLOT_DOCS)
def plot_ordination(
    matrix: Any, groups: Any = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Plot the samples on their first two principal coordinates, by group.

    Each axis gives its share of the variance: its eigenvalue over the sum of the
    positive ones. Samples whose values are NaN are left out, with a warning.

    Parameters
    ----------
    matrix : DataFrame or array
        From `pairwise_dissimilarity`, without ``Y``.
    groups : label or array-like, optional
        The name of an index level, a list of such names, one label a row, or a Series
        matched by its index.
    {ax}

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from skshared import plotting
    >>> distances = [[0, 3, 4], [3, 0, 5], [4, 5, 0]]
    >>> plotting.plot_ordination(distances, groups=["wet", "wet", "dry"]).get_xlabel()
    'PCo 1 (77.8% of the variance)'
    """
    index, values, known = read_square(
        matrix, "Give it the result of pairwise_dissimilarity, without Y."
    )
    distances = values[np.ix_(known, known)]
    if distances.diagonal().any() or distances.min() < 0:
        raise ValueError(
            "matrix must hold dissimilarities, with a zero diagonal and nothing "
            "negative. Use pairwise_dissimilarity."
        )
    codes, names = _read_groups(index, groups)
    points, shares = principal_coordinates(distances)
    if not known.all():
        warn(
            f"{(~known).sum():,} sample(s) have no dissimilarities and are left out "
            f"({show_some(index[~known])}).",
            SparseDataWarning,
        )
    ax, entries = axes_for(ax, 6.4, 5.2), []
    size = np.clip(8000 / len(points), 10, 40)
    for code, name in enumerate(names):
        if len(own := points[codes[known] == code]):
            style = series_style(code)
            style.update(alpha=0.8, linewidths=0)
            entries.append(
                (ax.scatter(own[:, 0], own[:, 1], size, **style), name_of(name))
            )
    label_axes(
        ax, *(f"PCo {i} ({s:.1%} of the variance)" for i, s in enumerate(shares, 1))
    )
    ax.set_aspect("equal", "datalim")  # so that distances on the page are true
    if groups is not None:
        add_legend(ax, entries)
    return ax


def _read_groups(index: pd.Index, groups: Any) -> tuple[Array, pd.Index]:
    if groups is None:
        return np.zeros(len(index), int), pd.Index([""])
    if isinstance(groups, str) and groups not in index.names:
        raise ValueError(
            f"The matrix has no index level {groups!r}. Put it in the table's index "
            "before the matrix is made, or give groups one label a row."
        )
    # Only the rows' labels matter here, so no sample's name is taken for a column's.
    rows = pd.DataFrame(np.zeros((len(index), 0)), index)
    codes, names = read_labelled(rows, "the matrix", groups=groups)[1][0]
    if len(names) > _MOST_GROUPS:
        raise ValueError(
            f"groups has {len(names):,} different labels, and a plot can tell "
            f"{_MOST_GROUPS} apart. Merge some, or cut a gradient into classes (pandas.cut)."
        )
    return codes, names


def principal_coordinates(distances: Array) -> tuple[Array, Array]:
    """Return Gower's first two coordinates, and their shares of the variance."""
    if not distances.any():
        raise ValueError("All dissimilarities are 0, so there is nothing to ordinate.")
    eigenvalues, vectors = linalg.eigh(
        KernelCenterer().fit_transform(distances**2 / -2)
    )
    variances, axes = np.maximum(eigenvalues[::-1], 0), vectors[:, :-3:-1]
    # An eigenvector's sign is arbitrary; this keeps it the same on every machine.
    signs = np.sign(axes[np.abs(axes).argmax(axis=0), [0, 1]])
    return axes * signs * np.sqrt(variances[:2]), variances[:2] / variances.sum()
