"""``read_counts``: one entry point for every file format."""

from collections.abc import Sequence
from numbers import Integral
from os import PathLike
from pathlib import Path

import pandas as pd

from .._utils._advice import argument, message_of
from .._utils._sklearn import (
    NON_NEGATIVE_INTEGER,
    POSITIVE_INTEGER,
    StrOptions,
    check_arguments,
)
from ._binomials import join_genus
from ._biom import HDF5_SIGNATURE, read_biom
from ._cells import Rows
from ._delimited import split_text
from ._excel import read_sheet
from ._header import split_header
from ._long import looks_long, read_long
from ._mothur import mothur_rows, read_mothur
from ._options import Options
from ._source import decode, feature_table_or_workbook, read_bytes
from ._wide import read_wide

Names = str | Sequence[str] | None


def read_counts(
    path: str | PathLike[str],
    *,
    species_in: str | None = None,
    metadata: Names = None,
    sample: Names = None,
    species: str | None = None,
    count: str | bool | None = None,
    label: str | None = None,
    sheet: str | int | None = None,
    keep: Names = None,
    header: bool | None = None,
    skip_rows: int = 0,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sparse: bool = False,
    max_bytes: int = 2**30,
) -> pd.DataFrame:
    r"""Read a table of species counts as it is.

    Wide and long tables (delimited text or xlsx), mothur shared files, classic OTU
    tables, BIOM 1.0 and 2.1 and QIIME 2 artifacts are told apart by content, gzipped or
    not. Where a file is ambiguous, the error names the argument that settles it. Names
    given here match whatever their case and spacing.

    Parameters
    ----------
    path : str or path
        A local file.
    species_in : {"rows", "columns"}, optional
        Where a wide table has its species.
    metadata : str or list of str, optional
        Columns (or rows) that are not species. Like text columns they become index
        levels, ready for ``groups=``. For BIOM, the sample metadata to keep.
    sample : str or list of str, optional
        The column, or columns, that name the sample in a long table.
    species : str, optional
        The column that names the species in a long table.
    count : str or False, optional
        The column of counts in a long table; False counts each record once.
    label : str, optional
        Which label of a mothur file to read, such as "0.03".
    sheet : str or int, optional
        Which sheet of a workbook to read, by name or by position from 0.
    keep : str or list of str, optional
        Columns (or rows) that are data although they look like metadata or totals.
    header : bool, optional
        Whether the table's first row holds headings.
    skip_rows : int, default=0
        Lines to skip first. Ordinary title lines are skipped without it.
    delimiter : str, optional
        The character between cells; " " means any run of blanks.
    decimal : {".", ","}, optional
        The decimal mark. The other one may then separate thousands.
    encoding : str, optional
        The text's encoding, such as "cp1251".
    sparse : bool, default=False
        Return sparse columns. BIOM files and long tables are then never made dense.
    max_bytes : int, default=2**30
        Refuse a file larger than this, decompressed.

    Returns
    -------
    DataFrame
        Samples by species: integers, or floats if any value has a fraction.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from skshared import read_counts
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "survey.csv")
    ...     _ = path.write_text("species;A;B\nPoa annua;3;0\nUrtica dioica;1;2\n")
    ...     read_counts(path)
       Poa annua  Urtica dioica
    A          3              1
    B          0              2
    """
    names = [str, list, tuple, pd.Index, None]
    check_arguments(
        "read_counts",
        path=(path, [str, PathLike]),
        species_in=(species_in, [StrOptions({"rows", "columns"}), None]),
        metadata=(metadata, names),
        sample=(sample, names),
        keep=(keep, names),
        species=(species, [str, None]),
        count=(count, [str, "boolean", None]),
        label=(label, [str, None]),
        sheet=(sheet, [str, Integral, None]),
        header=(header, ["boolean", None]),
        skip_rows=(skip_rows, NON_NEGATIVE_INTEGER),
        delimiter=(delimiter, [str, None]),
        decimal=(decimal, [StrOptions({".", ","}), None]),
        encoding=(encoding, [str, None]),
        max_bytes=(max_bytes, POSITIVE_INTEGER),
    )
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise ValueError(
            argument("delimiter")
            + f" must be one character, such as ';', but got {delimiter!r}."
        )
    options = Options(
        species_in,
        _listed(metadata),
        _listed(keep),
        _listed(sample),
        species,
        count,
        header,
        decimal,
        sparse,
        max_bytes,
    )
    path = Path(path).expanduser()
    try:
        content = _open(
            read_bytes(path, max_bytes),
            sheet,
            skip_rows,
            delimiter,
            encoding,
            max_bytes,
        )
        return _interpret(content, ".shared" in path.suffixes, label, options)
    except ValueError as error:
        raise ValueError(f"{path.name}: " + message_of(error)) from error.__cause__


def _listed(names: Names) -> list[str]:
    return (
        [names]
        if isinstance(names, str)
        else []
        if names is None
        else list(map(str, names))
    )


def _open(
    content: bytes,
    sheet: str | int | None,
    skip_rows: int,
    delimiter: str | None,
    encoding: str | None,
    limit: int,
) -> Rows | bytes | str:
    """Return a table's rows, or a BIOM file's bytes or text."""
    if content.startswith(b"PK\x03\x04"):
        inner = feature_table_or_workbook(content, limit)
        if inner is None:
            return read_sheet(content, sheet, skip_rows, limit)
        content = inner
    _refuse_unused("sheet", sheet is not None, "xlsx workbooks")
    if content.startswith(HDF5_SIGNATURE):
        return content
    text = decode(content, encoding)
    return (
        text
        if text[:100].lstrip().startswith("{")
        else split_text(text, delimiter, skip_rows)
    )


def _interpret(
    content: Rows | bytes | str, named_shared: bool, label: str | None, options: Options
) -> pd.DataFrame:
    if isinstance(content, Rows) and not len(content):
        raise ValueError("The file holds no table. Check that it was saved whole.")
    shared = mothur_rows(content, named_shared) if isinstance(content, Rows) else None
    _refuse_unused("label", label is not None and shared is None, "mothur shared files")
    if shared is not None or not isinstance(content, Rows):
        for name in ("sample", "species", "count"):
            _refuse_unused(
                name, getattr(options, name) not in (None, []), "long tables"
            )
    if not isinstance(content, Rows):
        return read_biom(content, options)
    if shared is not None:
        _refuse_unused("metadata", bool(options.metadata), "files that hold some")
        return read_mothur(shared, label, options)
    _refuse_unused(
        "species_in", options.long and options.species_in is not None, "wide tables"
    )
    headings, grid = split_header(content, True if options.long else options.header)
    if headings:
        headings, grid = join_genus(headings, grid)
    if headings and (
        options.long or (not options.species_in and looks_long(headings, grid))
    ):
        return read_long(headings, grid, options)
    return read_wide(headings, grid, options)


def _refuse_unused(name: str, unused: bool, purpose: str) -> None:
    if unused:
        raise ValueError(
            argument(name) + f" is only for {purpose}. Leave it out for this one."
        )
