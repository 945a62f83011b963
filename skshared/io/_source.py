"""From a path to bytes, and from bytes to text, all in memory and within a limit."""

import codecs
import gzip
import io
import zipfile
import zlib
from pathlib import Path

from .._utils._advice import argument
from .._utils._messages import InputWarning, warn

_MARKS = [  # UTF-32 first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_NOT_A_TABLE = (
    "This is not a text table, xlsx workbook, BIOM file or QIIME 2 artifact. Save it as "
    "CSV or xlsx (old .xls, R and pickle files are not read)."
)


def check_size(n_bytes: int, limit: int) -> None:
    """Refuse content over the limit."""
    if n_bytes > limit:
        raise ValueError(
            f"The content takes at least {n_bytes:,} bytes uncompressed, over the "
            f"limit of {limit:,}. Raise "
            + argument("max_bytes")
            + " if you trust the file and have the memory."
        )


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the file's content, gunzipped if need be."""
    check_size(path.stat().st_size, limit)
    with path.open("rb") as file:
        content = _read_up_to(file, limit)
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        with gzip.open(io.BytesIO(content)) as file:
            return _read_up_to(file, limit)
    except (EOFError, OSError, zlib.error) as error:
        raise ValueError(
            f"The gzip data are cut off or damaged ({error}). Copy the file again."
        ) from error


def _read_up_to(file: io.BufferedIOBase, limit: int) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(2**22):
        check_size(content.tell() + len(chunk), limit)
        content.write(chunk)
    return content.getvalue()


def feature_table_or_workbook(content: bytes, limit: int) -> bytes | None:
    """Return the BIOM file inside a QIIME 2 artifact, or None for a workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never gives more than a member declares, so this bound holds.
            check_size(sum(member.file_size for member in archive.infolist()), limit)
            names = archive.namelist()
            if "xl/workbook.xml" in names:
                return None
            for name in names:
                if name.split("/")[1:] == ["data", "feature-table.biom"]:
                    return archive.read(name)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(
            f"The archive is cut off, damaged or encrypted ({error}). Copy it again."
        ) from error
    raise ValueError(
        "This zip archive is neither an xlsx workbook nor a QIIME 2 feature table "
        "(<uuid>/data/feature-table.biom). Unzip it, and read the table inside."
    )


def decode(content: bytes, encoding: str | None) -> str:
    """Return the text, with every kind of line end made a newline."""
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError as error:
        raise ValueError(
            argument("encoding", encoding) + " is unknown; try 'cp1252'."
        ) from error
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(
                f"The text is not valid {encoding} at byte {error.start:,}. It may be cut "
                "off; otherwise give the right " + argument("encoding") + "."
            ) from error
        text = _from_code_page(content, error.start)
    if "\0" in text:
        raise ValueError(_NOT_A_TABLE)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero half of every digit and delimiter.
    even, odd = content[:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > len(content[:4000]) / 4 + 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _from_code_page(content: bytes, first_odd_byte: int) -> str:
    if any(bytes([control]) in content for control in range(9)):
        raise ValueError(_NOT_A_TABLE)
    mended = content.decode("utf-8", "replace")
    if len(mended) - len(mended.encode("ascii", "ignore")) > 2 * mended.count("\ufffd"):
        line = len(content[: first_odd_byte + 1].splitlines())
        raise ValueError(
            f"The text is UTF-8 but for a stray byte on line {line}. Retype that "
            "line, or name the true encoding with " + argument("encoding") + "."
        )
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError as error:
        raise ValueError(
            "The text is neither UTF-8 nor Windows-1252. Name its code page with "
            + argument("encoding")
            + ", such as 'cp1250', 'cp1251', 'mac_roman' or 'shift_jis'."
        ) from error
    warn(
        (
            "The text is not UTF-8, so it was read as Windows-1252. If "
            f"{text[max(first_odd_byte - 12, 0) : first_odd_byte + 12]!r} looks wrong, "
            "name the code page with "
            + argument("encoding")
            + ", such as 'cp1250' or 'cp1251'."
        ),
        InputWarning,
    )
    return text
