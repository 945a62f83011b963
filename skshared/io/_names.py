"""The names in a table, and finding the one that an argument means."""

from collections.abc import Sequence
from difflib import get_close_matches

from .._utils._advice import argument
from .._utils._messages import show_some
from ..survey._headings import plain

DITTO_MARKS = frozenset({'"', "''", "\u3003", "\u201d", "\u201c", '-"-'})
DITTO = "is a ditto mark. Write out the name that it stands for."


def find(wanted: str, headings: Sequence[str], option: str) -> int:
    """Return the position of a heading, whatever its case and spacing."""
    matches = [i for i, heading in enumerate(headings) if heading == wanted]
    matches = matches or [
        i
        for i, h in enumerate(headings)
        if plain(h).lstrip("#") == plain(wanted).lstrip("#")
    ]
    if len(matches) != 1:
        filled = [heading for heading in headings if heading]
        nearest = get_close_matches(wanted, filled[:5000]) if len(filled) > 12 else []
        listed = show_some(dict.fromkeys([*nearest, *filled]), 12)
        raise ValueError(
            argument(option)
            + f" names {wanted!r}, which is {'repeated' if matches else 'not'} among {listed}."
        )
    return matches[0]
