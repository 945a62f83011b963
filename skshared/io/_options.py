"""What the caller of ``read_counts`` has settled."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    """The arguments that the layouts need, with lists of names made uniform."""

    species_in: str | None
    metadata: list[str]
    keep: list[str]
    sample: list[str]
    species: str | None
    count: str | bool | None
    header: bool | None
    decimal: str | None
    sparse: bool
    max_bytes: int

    @property
    def long(self) -> bool:
        """Whether the caller named any column of a long table."""
        return bool(self.sample) or self.species is not None or self.count is not None
