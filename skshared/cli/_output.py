"""Results as terminal text and as CSV."""

import shlex
from pathlib import Path
from textwrap import fill

import pandas as pd

from .._utils._advice import Argument, message_of
from ._arguments import is_flag

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def in_flags(raised: BaseException) -> str:
    """Put an error or a warning on one line, with flags in place of its arguments."""
    return " ".join(message_of(raised).worded(_as_flag).splitlines())


def _as_flag(argument: Argument) -> str:
    name, value = argument.name.replace("_", "-"), argument.value
    flag = f"--no-{name}" if value is False else f"--{name}"
    if not is_flag(flag):
        return str(argument)
    if value is ... or isinstance(value, bool):
        return flag
    values = value if isinstance(value, list | tuple) else [value]
    return shlex.join([flag, *map(str, values)])


def table_text(table: pd.DataFrame) -> str:
    """Lay out a ``compare`` table, with what all rows share said once."""
    level, kinds = table["confidence_level"].iloc[0], table["data_type"].unique()
    numbers = table.drop(columns=["confidence_level", "data_type"])
    body = numbers.to_string(float_format=lambda x: f"{x:.3f}", index_names=False)
    return f"{body}\n\nIntervals are {100 * level:g}%; methods for {' and '.join(kinds)} data."


def eva_text(summary: pd.DataFrame) -> str:
    """Lay out the assemblage test's summary."""
    facts = summary.iloc[0, 5:].drop(["warnings", "se_method"])
    lines = [
        fill(
            f"{name:<18}{f'{value:.4g}' if isinstance(value, float) else value}",
            88,
            subsequent_indent=" " * 18,
        )
        for name, value in facts.items()
    ]
    differences = summary.iloc[:, 1:5].to_string(
        float_format=lambda x: f"{x:.3f}", index_names=False
    )
    return "\n".join([*lines, "", differences])


def matrix_text(matrix: pd.DataFrame) -> str:
    """Lay out the corners of a matrix."""
    text = matrix.to_string(
        float_format=lambda x: f"{x:.3f}", max_rows=20, max_cols=10, index_names=False
    )
    return text + (
        "\n\nOnly part is shown; --output writes it all." if len(matrix) > 10 else ""
    )


def _as_text(cell: object) -> object:
    """Mark text that a spreadsheet would otherwise run as a formula."""
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if risky else cell


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a result at full precision."""
    safe = table.rename(index=_as_text, columns=_as_text)
    safe = safe.rename_axis(
        index=[_as_text(name) for name in table.index.names], columns=None
    )
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].map(_as_text)
    text = safe.to_csv(lineterminator="\n")
    # Excel takes a file for UTF-8 only if it has the byte-order mark.
    path.write_text(text, "utf-8" if text.isascii() else "utf-8-sig")
