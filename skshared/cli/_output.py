"""Results as terminal text and as CSV."""

import shlex
from collections.abc import Iterable
from pathlib import Path
from textwrap import fill
from typing import Any

import pandas as pd

from .._utils._advice import Argument, message_of
from .._utils._messages import show_share
from ..base._method import RESULT_COLUMNS
from ..survey._survey import Survey
from ..survey._table import as_table
from ._arguments import is_flag

_WIDTH = 88
_CUT = "Only part is shown; --output writes it all."
_SAID_ELSEWHERE = [
    *("warnings", "se_method", "lower_bound"),
    *("sites", "sample_sizes", "n_units", "sample_coverage"),
]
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


def _decimals(table: pd.DataFrame, **options: Any) -> str:
    return str(table.to_string(float_format="{:.3f}".format, **options))


def _facts_text(facts: pd.Series) -> str:
    return "\n".join(
        fill(
            f"{name:<18}{f'{value:.4g}' if isinstance(value, float) else value}",
            _WIDTH,
            subsequent_indent=" " * 18,
        )
        for name, value in facts.items()
    )


def totals_text(table: pd.DataFrame, frequencies: bool) -> str:
    """Say how much was read, which is how a misread shows."""
    values = as_table(table, "the table").matrix.data
    if (values % 1).any():
        amount = f"values totalling {values.sum():,.6g}"
    else:
        unit = "presences" if frequencies or (values == 1).all() else "individuals"
        amount = f"{values.sum():,.0f} {unit}"
    samples = "1 sample" if len(table) == 1 else f"{len(table):,} samples"
    return f"{samples}, {table.shape[1]:,} species, {amount}"


def sites_text(survey: Survey, data_types: Iterable[str]) -> str:
    """Lay out each site's size and coverage."""
    columns = {}
    for kind in sorted(data_types):
        sites = survey.sites(kind)
        each = [sites.site(i) for i in range(len(sites))]
        drawn = "individuals" if kind == "abundance" else "units"
        columns["species"] = [f"{site.richness():,.0f}" for site in each]
        columns[drawn] = [f"{size:,.0f}" for size in sites.sizes]
        columns[f"coverage by {drawn}"] = [
            show_share(float(site.coverage())) for site in each
        ]
    return pd.DataFrame(columns, index=survey.names).to_string()


def rows_text(
    table: pd.DataFrame, facts: Iterable[str] = (), most_rows: int | None = None
) -> str:
    """Lay out a table of estimates, and say once what its intervals rest on."""
    level, bound = table["confidence_level"].iloc[0], table["lower_bound"]
    numbers = table[[*RESULT_COLUMNS, *facts]].copy()
    numbers["estimate"] = [
        f"{'>= ' if is_bound else ''}{value:.3f}"
        for value, is_bound in zip(table["estimate"], bound, strict=True)
    ]
    kinds = table[table["interval"] != "none"].groupby("interval", sort=False)
    notes = []
    for kind, rows in kinds:
        names = rows.index.get_level_values(-1).unique().astype(str)
        which = f" of {', '.join(names)}" if len(kinds) > 1 else ""
        notes.append(f"{100 * level:g}% intervals{which}: {kind}.")
    if any("se from" in kind for kind in table["interval"].unique()):
        notes.append("Report the interval; se is the paper's, from another model.")
    if bound.any():
        notes.append(
            ">= marks a lower bound: report 'at least' its ci_low. The truth can be "
            "above its ci_high."
        )
    if most_rows and len(table) > most_rows:
        notes.append(_CUT)
    body = _decimals(numbers, index_names=False, max_rows=most_rows)
    return "\n".join([body, "", *(fill(note, _WIDTH) for note in notes)]).rstrip()


def verdict_text(summary: pd.DataFrame) -> str:
    """Lay out a test's summary: its p-value and what that rests on, then the estimates."""
    facts = summary.iloc[0, len(RESULT_COLUMNS) :]
    facts = facts.drop(_SAID_ELSEWHERE, errors="ignore").dropna()
    numbers = _decimals(summary[RESULT_COLUMNS[1:]], index_names=False)
    return f"{_facts_text(facts)}\n\n{numbers}"


def matrix_text(matrix: pd.DataFrame) -> str:
    """Lay out the corners of a matrix."""
    text = _decimals(matrix, max_rows=20, max_cols=10, index_names=False)
    return f"{text}\n\n{_CUT}" if len(matrix) > 10 else text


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
