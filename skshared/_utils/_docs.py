"""Parameter descriptions written once and filled into several docstrings."""

from collections.abc import Callable, Mapping
from textwrap import dedent, indent
from typing import TypeVar

_Documented = TypeVar("_Documented")


def fill_docstring(texts: Mapping[str, str]) -> Callable[[_Documented], _Documented]:
    """Return a decorator that replaces each ``{name}`` line by its text."""

    def fill(documented: _Documented) -> _Documented:
        if doc := documented.__doc__:
            # Python 3.13 strips the margin from docstrings; earlier versions keep it.
            margin = "    " if "\n    ---" in doc else ""
            for name, text in texts.items():
                doc = doc.replace(f"{{{name}}}", indent(dedent(text), margin).strip())
            documented.__doc__ = doc
        return documented

    return fill
