"""What each record of a long table counts: its number, its presence and its unit."""

import re

import numpy as np

from .._utils._advice import argument
from .._utils._arrays import Array
from .._utils._messages import InputWarning, show_some, warn
from ..survey._headings import is_a, plain, unaccented
from ._cells import BLANK
from ._grid import Grid
from ._numbers import FALSE, TRUE
from ._options import Options
from ._roles import Columns

_ABSENT = {"absent", "notdetected", "absence", "ausente", "absente", "abwesend"}
_PRESENT = {"present", "detected", "presence", "presente", "anwesend", "vorhanden"}
_NO = {"no", "n", "nao", "non", "nein"} | FALSE | _ABSENT
_YES = {"yes", "y", "si", "sim", "oui", "ja"} | TRUE | _PRESENT
_INDIVIDUALS = re.compile(
    r"(number|no\.?|count)?(of)?(ind(iv)?s?\.?|individuals?|specimens?|organisms?|stems?|"
    r"individu[oe]?[sn]?|counts?|abundance|number|(dna)?(sequence)?reads)(count)?"
)
_MEASURE = re.compile(r"%|cover|percent|biomass|weight|density|blanquet|^[mk]?g$|/")
_PRESENCE_ONLY = " give " + argument("count", False) + " to count each record once."


def status_columns(columns: Columns, options: Options) -> list[int]:
    """Return the columns that say whether a record is a presence."""
    found = columns.of_kind("status")
    for i in columns.of_kind("presence"):
        heading = columns.headings[i]
        said = set(map(_word, columns.grid.distinct(i)[1])) - {""}
        # A "status" may be N for native, or "dead": only plain words make it a presence.
        telling = {word for word in said if len(word) > 1} & (
            _NO if plain(heading) == "status" else _NO | _YES
        )
        letters = plain(heading) != "status" and said & {"y", "n"}
        is_count = isinstance(options.count, str) and plain(options.count) == plain(
            heading
        )
        if (said <= _NO | _YES or telling or letters) and not is_count:
            found.append(i)
    return found


def notice_unread_absences(columns: Columns, others: list[int]) -> None:
    """Remark on a column of "present" and "absent" whose heading is unfamiliar."""
    top = columns.grid.top()
    for i in others:
        said = set(map(_word, top.distinct(i)[1][:10])) - {""}
        if said & _ABSENT and 2 * len(said & (_ABSENT | _PRESENT)) > len(said):
            warn(
                f"Records marked absent in {columns.names([i])} were counted. If the species "
                "was absent, rename that column 'present'.",
                InputWarning,
            )


def record_counts(
    columns: Columns, column: int | None, status: list[int], options: Options
) -> Array:
    """Return each record's count: 0 if it is absent, and 1 if there is no count."""
    grid, absent = columns.grid, np.zeros(len(columns.grid.lines), bool)
    for i in status:
        absent |= _absences(grid, i, columns.headings[i], counted=column is not None)
    if column is None:
        return (~absent).astype(np.int64)
    heading, cells = columns.headings[column], grid.column(column)
    if (truth := cells.truth_columns()).any():
        cells = cells.with_truth_as_counts(truth)
    # eBird writes X for a species that was present but not counted.
    way_out = " If it means present but not counted," + _PRESENCE_ONLY
    counts = cells.counts([heading], options.decimal, way_out)[:, 0]
    grid.require(
        (grid.codes[:, column] != BLANK) | absent,
        column,
        heading,
        "is no count, and the record is not marked absent. Fill it in, or"
        + _PRESENCE_ONLY,
    )
    grid.require(
        ~absent | (counts == 0),
        column,
        heading,
        "is the count of a record marked absent. Correct one of them.",
    )
    return counts


def check_units(
    columns: Columns, column: int, counts: Array, others: list[int]
) -> None:
    """Refuse quantities of several kinds, and remark on one that is not individuals."""
    heading = columns.headings[column]
    if plain(heading) == "individualcount":  # the type describes organismQuantity alone
        return
    for i in set(columns.of_kind("quantity_type", "unit")) & set(others):
        texts = columns.grid.column(i).take(counts > 0).distinct(0)[1]
        kinds = {
            "individuals" if _INDIVIDUALS.fullmatch(_word(text)) else _word(text): text
            for text in texts[::-1]
            if text
        }
        measures = [kinds[kind] for kind in kinds if _MEASURE.search(kind)]
        if not is_a("quantity_type", columns.headings[i]) and not (
            measures and "individuals" in kinds
        ):
            continue  # a "unit" is as often a plot, or the unit of something else
        if len(kinds) > 1:
            raise ValueError(
                f"{heading!r} mixes {show_some(reversed(kinds.values()))} (see "
                f"{columns.names([i])}), which cannot be added. Keep the records of one "
                "kind, or" + _PRESENCE_ONLY
            )
        if kinds and "individuals" not in kinds:
            warn(
                f"{heading!r} holds {show_some(kinds.values())}, not individuals. Use "
                "incidence methods, unless these are counts.",
                InputWarning,
            )


def _word(text: str) -> str:
    return plain(unaccented(text))


def _absences(grid: Grid, column: int, heading: str, counted: bool) -> Array:
    where, texts = grid.distinct(column)
    said = [_word(text) for text in texts]
    grid.require(
        np.array([not word or word in _NO or word in _YES for word in said], bool)[
            where
        ],
        column,
        heading,
        "is neither present nor absent. Make it one of those, or drop the record.",
    )
    if "" in said and len(said) > 1 and not (counted or is_a("status", heading)):
        blank = grid.lines[where == said.index("")]
        warn(
            f"Took {len(blank):,} record(s) with a blank {heading!r} as present; the first "
            f"is on line {blank[0]}.",
            InputWarning,
        )
    return np.array([word in _NO for word in said], bool)[where]
