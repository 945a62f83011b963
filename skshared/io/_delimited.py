"""Splitting text into cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from ._cells import Rows
from ._numbers import is_number
from ._scan import scan

_DELIMITERS = "\t;,|"
_LINES_SAMPLED = 60
_CHARACTERS_SAMPLED = 2000


def split_text(text: str, delimiter: str | None, skip_rows: int) -> Rows:
    """Return the rows of a delimited text."""
    text = "".join(text.split("\n", skip_rows)[skip_rows:])
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text):  # Excel's hint
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    delimiter = delimiter or _detect_delimiter(text)
    if coded := scan(text, delimiter):
        rows = Rows.from_codes(*coded, skip_rows + 1, delimiter == ",")
    else:
        # Stray spaces after a closing quote are no reason to refuse a file.
        stray = re.compile(rf'(?<=") +(?={re.escape(delimiter)}|$)')
        lines = [
            (stray.sub("", s) if '" ' in s else s) + "\n" for s in text.split("\n")
        ]
        rows = Rows.read(
            _checked(lines, delimiter, skip_rows), skip_rows + 1, delimiter == ","
        )
    return replace(rows, ends_abruptly=not text.endswith("\n"))


def _reader(lines: Iterable[str], delimiter: str, strict: bool) -> Any:
    if delimiter == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _checked(lines: list[str], delimiter: str, skip_rows: int) -> Iterator[list[str]]:
    try:
        yield from _reader(lines, delimiter, strict=True)
    except csv.Error as error:
        # Read again, slowly, for the line on which the faulty row began.
        reader, line = _reader(lines, delimiter, strict=True), 0
        try:
            for _ in reader:
                line = reader.line_num
        except csv.Error:
            raise ValueError(
                f"Line {skip_rows + line + 1} has a quotation mark that is not closed "
                f"properly, or is no row of a table ({error}). Mend that line."
            ) from error


def _detect_delimiter(text: str) -> str:
    """Choose the delimiter that splits most lines and bares the most numbers."""
    filled = (
        line[0][:_CHARACTERS_SAMPLED]
        for line in re.finditer(".+", text)
        if line[0].strip()
    )
    sample = list(islice(filled, _LINES_SAMPLED))

    def evidence(delimiter: str) -> tuple[int, int]:
        rows: list[list[str]] = [
            next(_reader([line], delimiter, strict=False), []) for line in sample
        ]
        split = [row for row in rows if len(row) > 1]
        return sum(is_number(c.strip()) for row in split for c in row[:30]), len(split)

    found = {delimiter: evidence(delimiter) for delimiter in _DELIMITERS}
    most = max(n_split for _, n_split in found.values())
    best = max(
        (d for d in _DELIMITERS if 2 * found[d][1] >= most), key=found.__getitem__
    )
    (numbers, n_split), (spaced_numbers, n_spaced) = found[best], evidence(" ")
    if not n_split and not spaced_numbers and n_spaced < len(sample):
        return best  # a single column of names
    # Labels hold spaces too, so spaces must do clearly better to win.
    return (
        " "
        if n_spaced > n_split and (spaced_numbers > 2 * numbers or not n_split)
        else best
    )
