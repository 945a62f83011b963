"""Files as their owners saved them."""

import warnings

import pandas as pd
import pytest

import skshared as sk

SETTLED = {
    "estimates_seedbank_bare_matrix.txt": {"species_in": "rows"},
    "long_portal_plant_quadrats.csv": {"sample": ["year", "season", "plot", "quadrat"]},
    "long_trees_decimal_comma_cr.csv": {"sample": "PC", "count": False},
}


def test_real_files_give_their_known_answers(reference_data, read):
    expected = pd.read_csv(
        reference_data / "files/EXPECTED.tsv", sep="\t", dtype={"label": str}
    )
    assert len(expected) >= 17
    for row in expected.itertuples():
        content = (reference_data / "files" / row.file).read_bytes()
        options = SETTLED.get(
            row.file, {"label": row.label} if pd.notna(row.label) else {}
        )
        with warnings.catch_warnings(action="ignore", category=sk.InputWarning):
            if "threed" in row.file:
                with pytest.raises(
                    ValueError, match=r"line 47.*Deschampsia cespitosa.*'F'"
                ):
                    read(content)
                content = content.replace(b";F;", b";0;")
            table = read(content, **options)
        assert (*table.shape, table.to_numpy().sum()) == (
            row.n_samples,
            row.n_species,
            row.total,
        ), row.file
