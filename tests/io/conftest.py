"""A reader of content rather than paths."""

import pytest

import skshared as sk


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "survey.dat"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return sk.read_counts(path, **options)

    return read
