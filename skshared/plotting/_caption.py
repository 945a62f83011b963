"""The words under a plot that say what its numbers rest on."""

from textwrap import fill
from typing import TYPE_CHECKING

import pandas as pd

from ._style import GREY

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LETTERS = 75
_SIZE_WORDS = {"abundance": "individuals", "incidence": "sampling units"}
SPECIES = "Number of species"


def scale_name(quantity: str) -> str:
    """Name the axis for a quantity, such as "richness of trees"."""
    kind = quantity.partition(" of ")[0]
    return (
        SPECIES
        if kind in ("richness", "shared species", "diversity")
        else kind.capitalize()
    )


def _lines(table: pd.DataFrame) -> list[str]:
    lines = []
    for kind, rows in table.groupby("data_type", sort=False):
        samples = rows[["sample_sizes", "sample_coverage"]].drop_duplicates()
        # A row for several sites has said all that those for one site would.
        several = samples[samples["sample_sizes"].str.contains(",")]
        sizes, coverage = map(
            ", ".join, (several if len(several) else samples).T.to_numpy()
        )
        lines.append(
            f"Samples of {sizes} {_SIZE_WORDS[str(kind)]}; coverage {coverage}."
        )
    if kinds := [kind for kind in table["interval"].unique() if kind != "none"]:
        lines.append(f"Interval: {' / '.join(kinds)}.")
    return lines


def add_caption(ax: "Axes", table: pd.DataFrame) -> None:
    """Give the samples' sizes and coverage, and the kinds of interval, if the table has them."""
    if {"data_type", "sample_sizes", "sample_coverage", "interval"} <= set(table):
        ax.annotate(
            "\n".join(fill(line, _LETTERS) for line in _lines(table)),
            (0.5, 0),
            (0, -6),
            xycoords=ax.xaxis.label,
            textcoords="offset points",
            ha="center",
            va="top",
            color=GREY,
            fontsize="small",
            parse_math=False,
        )
