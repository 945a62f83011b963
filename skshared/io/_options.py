"""What the caller of ``read_counts`` has settled."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Options:
    """The arguments that the formats need, with lists of names made uniform."""

    max_bytes: int
    species_in: str | None = None
    metadata: list[str] = field(default_factory=list)
    keep: list[str] = field(default_factory=list)
    sample: list[str] = field(default_factory=list)
    one_sample: bool = False
    species: list[str] = field(default_factory=list)
    count: str | bool | None = None
    rank: str | None = None
    label: str | None = None
    sheet: str | int | None = None
    header: bool | None = None
    skip_rows: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sparse: bool = False
    several_files: bool = False

    @property
    def long(self) -> bool:
        """Whether the caller said anything that only a long table can mean."""
        return bool(
            self.sample
            or self.one_sample
            or self.count is not None
            or (self.species and self.species_in != "rows")
        )

    def given(self) -> list[str]:
        """Return the names of the given arguments that only some formats use."""
        is_given = {
            "sample": self.sample or self.one_sample,
            "species": self.species,
            "count": self.count is not None,
            "metadata": self.metadata,
            "rank": self.rank,
            "label": self.label is not None,
        }
        return [name for name, given in is_given.items() if given]
