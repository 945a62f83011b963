"""Coverage and Hill numbers against the R packages, and against the printed formulas."""

from fractions import Fraction
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skshared as sk
from skshared._utils._rarefaction import detection_chance
from skshared.base import Site
from skshared.diversity._hill_formulas import asymptotic, empirical, hill_at
from skshared.diversity._sizes import coverage_at, size_for

from ..helpers import count_tables, simulated_table, thin_data_allowed
from . import literal, reference

pytestmark = thin_data_allowed
ORDERS = [0, 0.5, 1, 1.5, 2, 3]


@st.composite
def samples(draw):
    """Draw counts, their sample size, and the two as a `Site`."""
    x = [int(c) for c in draw(count_tables(1))[0] if c]
    spare = draw(st.none() | st.integers(0, 9))
    n = sum(x) if spare is None else max(x) + spare
    return x, n, Site.of_rows([x], None if spare is None else n)


def hill(counts, **parameters):
    return sk.HillNumber(n_bootstrap=0, **parameters).fit(counts).estimate_


def test_every_reference_value_for_one_site(reference_data):
    rows = reference.rows(reference_data, "coverage|size_at_coverage|hill_.*")
    assert len(rows) == 117
    for row in rows:
        settings = {"data_type": row.data_type, "size": row.size, "n_bootstrap": 0}
        if row.quantity == "coverage":
            method = sk.Coverage(**settings)
        else:
            method = sk.HillNumber(q=row.q or 0, coverage=row.coverage, **settings)
        method.fit(*reference.sites_of(reference_data, row))
        name = {"hill_empirical": "observed_", "size_at_coverage": "size_"}
        value = getattr(method, name.get(row.quantity, "estimate_"))
        assert value == reference.expected(row), row


@pytest.mark.parametrize(
    ("q", "whole", "at_50", "at_222", "at_seventy_percent"),
    [
        (0, 69.21171171, 26.3806343, 58.27433413, 32.1687731),
        (1, 32.48758837, 16.97457491, 27.9900058, 19.29334748),
        (2, 11.26383764, 9.345436733, 10.76608387, 9.778268712),
    ],
)
def test_inext_3_0_2_on_the_lep_trees(lep, q, whole, at_50, at_222, at_seventy_percent):
    found = [hill(lep[1], q=q, size=size) for size in (None, 50, 222)]
    assert found == pytest.approx([whole, at_50, at_222], rel=1e-8)
    assert hill(lep[1], q=q, coverage=0.7) == pytest.approx(
        at_seventy_percent, rel=1e-5
    )


@pytest.mark.parametrize(
    ("f1", "f2", "q", "exact"),
    [(5, 100, 0.5, 71.98109804), (5, 100, 1, 10.42960976), (1, 400, 1, 22.25927589)],
)
def test_denoised_reads_keep_their_tail(f1, f2, q, exact):
    """The values are the published series, summed in 60 digits."""
    counts = np.repeat([1, 2, 5, 50, 3000], [f1, f2, 100, 20, 1])
    assert hill(counts, q=q) == pytest.approx(exact, rel=1e-9)


@given(samples(), st.sampled_from(ORDERS), st.floats(0, 3))
def test_the_printed_formulas(sample, q, effort):
    x, n, site = sample
    m = max(1, effort * n)
    assert empirical(site, q) == pytest.approx(literal.empirical(x, q), rel=1e-10)
    if n > 1:
        assert coverage_at(site, m) == pytest.approx(
            literal.coverage(x, n, m), abs=1e-11
        )
    if n > 3 and max(x) >= q:
        assert asymptotic(site, q) == pytest.approx(
            literal.asymptotic(x, n, q), rel=1e-8
        )
        assert hill_at(site, q, m) == pytest.approx(
            literal.at_size(x, n, q, m), rel=1e-8
        )


@pytest.mark.parametrize("q", [0, 0.1, 0.5, 1, 3, 7.5, 40])
def test_common_species_are_summed_by_their_moments(q):
    x = [int(c) for c in simulated_table(1, 150, 30_000)[0] if c]
    sizes = [1, 7, 700, 4000, 15_000, 29_000, 29_999]
    slow = [literal.rarefied(x, 30_000, q, m) for m in sizes]
    fast = hill_at(Site.of_rows([x]), q, np.c_[sizes])[:, 0]
    assert fast == pytest.approx(slow, rel=2e-9)


@pytest.mark.parametrize("n", [5, 40, 10**4, 10**7, 10**12])
def test_detection_chances_keep_their_digits(n):
    for x, m in [(1, 1), (2, 3), (3, n // 2), (2, n - 2), (n // 3, 2), (4, n - 3)]:
        few, many = sorted((x, m))
        exact = 1 - Fraction(comb(n - many, few), comb(n, few))
        found = detection_chance(*np.array([x, n, m], float))
        assert found == pytest.approx(float(exact), rel=1e-12, abs=0)


@given(samples(), st.sampled_from(ORDERS))
def test_curves_never_fall_and_are_continuous_at_the_sample(sample, q):
    _, n, site = sample
    sizes = np.unique(np.r_[np.linspace(1, 3 * n, 25), 1e9, np.inf])[:, None]
    around = np.c_[[max(n - 1e-7, 1), n, n + 1e-7]]
    for curve, own in [
        (lambda m: hill_at(site, q, m), empirical(site, q)),
        (lambda m: coverage_at(site, m), site.coverage()),
    ]:
        assert (np.diff(curve(sizes[:-1])[:, 0]) > -1e-9).all()
        assert np.isfinite(curve(sizes)).all()
        assert curve(around)[:, 0] == pytest.approx(own[0], rel=1e-6)


@given(samples(), st.floats(0, 1))
def test_hill_numbers_fall_with_the_order_up_to_the_sample(sample, effort):
    _, n, site = sample
    orders = [0, 0.5, 1 - 1e-5, 1, 1 + 1e-5, 2, 3, 100]
    values = [hill_at(site, q, max(1, effort * n))[0] for q in orders]
    assert (np.diff(values) < 1e-7).all()
    assert values[2] == pytest.approx(values[4], rel=1e-4)


@given(samples(), st.floats(0.01, 0.9999))
def test_the_size_for_a_coverage_has_that_coverage(sample, wanted):
    site = sample[2]
    size = size_for(site, wanted)
    lowest = coverage_at(site, 1)[0]
    assert coverage_at(site, size) == pytest.approx(max(wanted, lowest), abs=1e-10)


@pytest.mark.parametrize("n_species", [12, 900], ids=["shared counts", "padded counts"])
@pytest.mark.parametrize(
    "method",
    [
        sk.Coverage(size=400.5),
        sk.HillNumber(q=0.5),
        sk.HillNumber(q=1, size=400.5),
        sk.HillNumber(q=3, size=400.5),
        sk.HillNumber(q=0, coverage=0.97),
    ],
    ids=repr,
)
def test_rows_of_unequal_size_get_their_own_values(method, n_species):
    table = np.vstack([simulated_table(2, n_species, n) for n in (30, 400, 90_000)])
    alone = [method._unfitted(n_bootstrap=0).fit(row).estimate_ for row in table]
    assert method.formula(Site.of_rows(table)) == pytest.approx(alone, rel=1e-11)


@pytest.mark.parametrize("q", ORDERS)
def test_a_billion_reads(q):
    counts = [600_000_000, 399_999_000, 990, 4, 2, 1, 1, 1, 1]
    assert hill(counts, q=q, size=1) == pytest.approx(1, rel=1e-12)
    half, own = (hill(counts, q=q, size=size) for size in (5e8, 1e9))
    assert own == pytest.approx(literal.empirical(counts, q), rel=1e-12)
    assert half <= own <= hill(counts, q=q, size=2e9) * (1 + 1e-12)
    fitted = sk.HillNumber(q=q, coverage=1 - 1e-8, n_bootstrap=20).fit(counts)
    assert fitted.ci_[0] < fitted.estimate_ < fitted.ci_[1] < 20
