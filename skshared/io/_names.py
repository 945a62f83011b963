"""Finding the heading that an argument names."""

from collections.abc import Sequence

from .._utils._advice import argument
from .._utils._messages import show_some
from ..survey._headings import is_a, plain

__all__ = ["find", "is_a"]


def find(wanted: str, headings: Sequence[str], option: str) -> int:
    """Return the position of a heading, whatever its case and spacing."""
    matches = [i for i, heading in enumerate(headings) if heading == wanted]
    matches = matches or [
        i for i, h in enumerate(headings) if plain(h) == plain(wanted)
    ]
    if len(matches) != 1:
        raise ValueError(
            argument(option)
            + f" names {wanted!r}, which is {'repeated' if matches else 'not'} "
            f"among {show_some(filter(None, headings), 12)}."
        )
    return matches[0]
