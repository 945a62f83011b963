"""What a fitted method looks like in a notebook."""

from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd

_LEFT = 'style="text-align:left"'


def result_card(
    title: str, facts: Mapping[str, str], table: pd.DataFrame, notes: Iterable[str]
) -> str:
    """Lay out sample facts, results and warnings, with all text escaped."""
    rows = "".join(
        f"<tr><th {_LEFT}>{escape(name)}</th><td {_LEFT}>{escape(value)}</td></tr>"
        for name, value in facts.items()
    )
    results = table.to_html(
        escape=True, border=0, max_rows=8, float_format=lambda x: f"{x:,.3f}"
    )
    warnings = "".join(
        '<p style="border-left:4px solid #E69F00;padding-left:8px;max-width:48em">'
        f"<b>Warning.</b> {escape(note)}</p>"
        for note in notes
    )
    return (
        f'<div class="skshared tex2jax_ignore mathjax_ignore"><b><code>{escape(title)}'
        f"</code></b><table>{rows}</table>{results}{warnings}</div>"
    )
