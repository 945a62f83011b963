"""The version that pickled state carries."""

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
        """Reshape state that an earlier release stored."""
