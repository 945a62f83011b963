"""The version that pickled state carries."""

from functools import cache
from inspect import signature
from typing import Any

# Format 1 carried no version. Raise this when private state changes its shape.
FORMAT = 2


class Versioned:
    """Stamps its pickles, and brings those of earlier releases up to date."""

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_format": FORMAT}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        stored = state.pop("_format", 1)
        if stored > FORMAT:
            raise ValueError(
                f"This {type(self).__name__} was stored by a later skshared (format "
                f"{stored}; this one reads up to {FORMAT}). Upgrade skshared to open it."
            )
        vars(self).update(state)
        if stored < FORMAT:
            self._upgrade()

    def _upgrade(self) -> None:
        """Give the parameters added since then their defaults."""
        cls: type = type(self)
        for name, value in parameter_defaults(cls).items():
            vars(self).setdefault(name, value)


@cache
def parameter_defaults(cls: type) -> dict[str, Any]:
    """Return a class's parameters in their own order, each with its default."""
    return {name: given.default for name, given in signature(cls).parameters.items()}
