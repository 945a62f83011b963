"""Figures as files."""

from pathlib import Path
from typing import Any

import numpy as np

from .._utils._messages import import_extra


def _pyplot() -> Any:
    return import_extra("matplotlib.pyplot", "plot", "--plot")


def check_figure_path(path: Path) -> None:
    """Refuse before the work what could not be written after it."""
    known = _pyplot().FigureCanvasBase.get_supported_filetypes()
    if path.suffix.lower().lstrip(".") not in known:
        raise ValueError(
            f"--plot cannot write {path.name}. End it in .png, .pdf or .svg."
        )


def write_figure(axes: Any, path: Path) -> None:
    """Write the figure that holds these Axes."""
    figure = np.ravel(axes)[0].figure
    figure.savefig(path, dpi=150)
    _pyplot().close(figure)
