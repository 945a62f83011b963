"""Figures as files."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._utils._messages import import_extra
from ..plotting import plot_comparison
from ..plotting._caption import scale_name
from ..plotting._style import room_for


def _pyplot() -> Any:
    return import_extra("matplotlib.pyplot", "plot", "--plot")


def check_figure_path(path: Path) -> None:
    """Refuse before the work what could not be written after it."""
    known = _pyplot().FigureCanvasBase.get_supported_filetypes()
    if path.suffix.lower().lstrip(".") not in known:
        raise ValueError(
            f"--plot cannot write {path.name}. End it in .png, .pdf or .svg."
        )


def plot_each_scale(table: pd.DataFrame) -> Any:
    """Draw a comparison, with a panel for species and one for each other scale."""
    panels = [
        rows for _, rows in table.groupby(lambda row: scale_name(row[0]), sort=False)
    ]
    heights = [2.2 + 0.35 * len(rows) for rows in panels]
    width = 5.5 + room_for(": ".join(row) for row in table.index)
    _, axes = _pyplot().subplots(
        len(panels),
        figsize=(width, sum(heights)),
        height_ratios=np.subtract(heights, 1.8),
        layout="constrained",
        squeeze=False,
    )
    return [
        plot_comparison(rows, ax=ax) for rows, ax in zip(panels, axes.flat, strict=True)
    ]


def write_figure(axes: Any, path: Path) -> None:
    """Write the figure that holds these Axes."""
    figure = np.ravel(axes)[0].figure
    figure.savefig(path, dpi=150)
    _pyplot().close(figure)
