"""The ``skshared`` command."""

import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from . import __version__, datasets, read_counts
from .base import SimilarityIndex
from .base._catalogue import names_of
from .cli._arguments import build_parser
from .cli._output import in_flags, write_csv
from .cli._report import report

_SLOW_TO_READ = 20 * 10**6  # bytes


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser, reader_names = build_parser(__version__)
    options = parser.parse_args(argv)
    reading = {name: getattr(options, name) for name in reader_names if name in options}
    if not options.files and len(reading.get("species", ())) > 1:
        options.files = [reading["species"].pop()]  # as in --species taxon records.csv
    if reading and not options.files:
        parser.error("options for reading need a FILE, given before them")
    if options.dissimilarity and options.matrix in (None, "shared"):
        parser.error("--dissimilarity goes with a similarity --matrix")
    if options.matrix and options.matrix not in (
        known := ["shared", *names_of(SimilarityIndex)]
    ):
        nearest = get_close_matches(options.matrix, known, cutoff=0)
        parser.error(
            f"--matrix has no metric {options.matrix!r}; try {', '.join(nearest)}"
        )
    if not 0 < options.confidence_level < 1:
        parser.error("--confidence-level is a fraction, such as 0.95")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(
            errors="backslashreplace"
        )  # for any label on any console
    try:
        with warnings.catch_warnings(action="default", category=UserWarning):
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            _run(options, reading)
    except BrokenPipeError:  # as under `| head`; Python would complain again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError, MemoryError, ImportError) as error:
        _say("error", error)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _run(options: Namespace, reading: dict[str, Any]) -> None:
    output = options.output and Path(options.output)
    if output and not output.parent.is_dir():
        raise ValueError(
            f"There is no folder {output.parent} to write {output.name} in."
        )
    if not options.files:
        print("Seedlings and trees of a Costa Rican rain forest (Chao et al. 2006).")
        table = pd.DataFrame(datasets.load_lep())
    else:
        table = _read([Path(file) for file in options.files], reading, output)
    result = report(table, options)
    if output:
        write_csv(result, output)
    sys.stdout.flush()


def _read(
    files: list[Path], reading: dict[str, Any], output: Path | None
) -> pd.DataFrame:
    extra = [Path(reading["metadata_file"])] if "metadata_file" in reading else []
    for source in (*files, *extra):
        if not source.exists():
            raise ValueError(f"There is no file {source}.")
        if output and output.exists() and output.samefile(source):
            raise ValueError("--output would overwrite the data. Choose another name.")
    several = len(files) > 1
    if sum(file.stat().st_size for file in files) > _SLOW_TO_READ:
        what = f"{len(files):,} files" if several else files[0].name
        print(f"Reading {what} ...", file=sys.stderr)
    return read_counts(files if several else files[0], **reading)


def _say(kind: str, message: Any) -> None:
    print(f"skshared: {kind}: {in_flags(message)}", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())
