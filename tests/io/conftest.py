"""Readers of content rather than paths."""

import warnings

import pytest

import skshared as sk


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def save(content, name="survey.dat"):
        (path := folder / name).parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="module")
def read(save):
    return lambda content, **options: sk.read_counts(save(content), **options)


@pytest.fixture(scope="module")
def heard(read):
    """Return the table, and all its notices as one text."""

    def heard(content, **options):
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always", sk.InputWarning)
            table = read(content, **options)
        return table, " ".join(str(notice.message) for notice in notices)

    return heard
