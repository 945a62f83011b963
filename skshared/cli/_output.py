"""Results as terminal text and as CSV."""

import re
from pathlib import Path
from textwrap import fill

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_FLAGS = {
    "count=False": "--no-count",
    "header=False": "--no-header",
    "header=True": "--header",
    "sparse=True": "--sparse",
}
_ARGUMENT = re.compile(
    r"\b(species_in|metadata|keep|sample|species|count|label|sheet|skip_rows|delimiter|"
    r"decimal|encoding|max_bytes|groups|sites|n_units|data_type)=(?:'([^' ]+)'|(\d+))?"
)


def in_flags(message: object) -> str:
    """Put a library message on one line, with flags in place of its arguments."""
    text = " ".join(str(message).splitlines())
    text = text.replace("EvaTest(data_type='incidence')", "data_type='incidence'")
    for argument, flag in _FLAGS.items():
        text = text.replace(argument, flag)

    def flag_for(match: re.Match[str]) -> str:
        flag, value = f"--{match[1].replace('_', '-')}", match[2] or match[3]
        return f"{flag} {value}" if value else flag

    return _ARGUMENT.sub(flag_for, text)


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
