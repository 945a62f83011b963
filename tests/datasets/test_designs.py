import numpy as np
import pytest

from skshared import datasets


def test_pans_overlap_structure():
    sites = datasets.make_design(["IV"] * 3, data_type="incidence").sample(2000)
    a, b, c = (set(site.columns[site.any()]) for site in sites)
    assert [len(s) for s in (a, b, c, a & b, a & c, b & c, a & b & c)] == [200] * 3 + [
        120
    ] * 3 + [80]
    # Ranks 121 to 160 of the first site are ranks 81 to 120 of the third.
    first, third = (site[sorted(a & c - b)].mean(axis=None) for site in sites[::2])
    expected = [np.mean(10 / (np.arange(rank, rank + 40) + 10)) for rank in (121, 81)]
    assert [first, third] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: datasets.make_design(["I", "I"], n_shared=201), "share 201 species"),
        (lambda: datasets.make_design(["I"] * 3, n_shared=150), "share 230 species"),
        (lambda: datasets.make_design(["VI"]), "'I' to 'V'"),
        (lambda: datasets.Design([[2, 0.5]], data_type="incidence"), "above 1"),
        (lambda: datasets.Design([[1, 1], [0, 0]]), "at least one species"),
        (lambda: datasets.make_design("I").sample(-5), "at least 1"),
    ],
)
def test_impossible_designs(call, message):
    with pytest.raises(ValueError, match=message):
        call()
