"""The table of every sample, row by row against the estimators; and the shared species."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import sparse
from sklearn.base import clone

import skshared as sk

from ..helpers import (
    ONE_SITE,
    clumping_allowed,
    count_tables,
    each,
    numbers,
    simulated_table,
    thin_data_allowed,
)

pytestmark = [thin_data_allowed, clumping_allowed]

TABLE = simulated_table(6, 200, 900)
INDEX = pd.MultiIndex.from_arrays([list("xyxyxy"), range(6)], names=["soil", "core"])
FRAME = pd.DataFrame(TABLE, INDEX).add_prefix("otu")
AT_ONCE = [
    *ONE_SITE,
    sk.ACE(variant="highly_heterogeneous"),
    sk.ACE(cutoff=100, confidence_level=0.8),
    sk.HillNumber(q=0, size=20, n_bootstrap=0),
    sk.HillNumber(q=2, coverage=0.8, n_bootstrap=0),
    sk.HillNumber(n_bootstrap=0),
    sk.Coverage(n_bootstrap=0),
]
ONE_BY_ONE = [
    sk.Chao1(interval="calibrated"),
    sk.Chao1(sampling_fraction=0.4),
    sk.ACE(singletons="estimated"),
    sk.HillNumber(size=300, n_bootstrap=20),
    sk.Coverage(n_bootstrap=20),
]
FACTS = ["confidence_level", "se_method", "data_type", "lower_bound", "interval"]


def assert_row_is_fit(row, fitted):
    found = tuple(row.iloc[:5])
    assert found == pytest.approx(numbers(fitted), rel=1e-9, abs=1e-6, nan_ok=True)
    summary = fitted.summary().iloc[0]
    assert row[FACTS].tolist() == summary[FACTS].tolist()
    if getattr(fitted, "singletons", "") != "estimated":  # which changes the fit's own
        assert row["size"] == fitted.sample_sizes_[0]
        assert row["coverage"] == pytest.approx(fitted._sites.site().coverage())
    assert bool(row["warnings"]) == bool(fitted.warnings_)


def assert_rows_are_fits(estimator, table):
    n_units = int(table.max()) + 2 if estimator.data_type == "incidence" else None
    found = sk.estimate_each(estimator, table, n_units=n_units)
    for (_, row), counts in zip(found.iterrows(), table, strict=True):
        assert_row_is_fit(row, clone(estimator).fit(counts, n_units=n_units))


@each(AT_ONCE + ONE_BY_ONE)
def test_rows_equal_fits(estimator):
    odd = [[1] * 12, [2, 2, 9], [1], [30], [1, 1, 1, 1, 2], [1, 5]]
    rows = [np.pad(row, (0, 200 - len(row))) for row in odd]
    assert_rows_are_fits(estimator, np.vstack([TABLE[:2], *rows]))


@given(count_tables(2))
def test_odd_rows_equal_fits_too(table):
    for estimator in (sk.Chao1(variant="improved"), sk.ACE(), sk.Jackknife(order=2)):
        assert_rows_are_fits(estimator, table)


def test_rows_with_many_distinct_counts():
    assert_rows_are_fits(sk.ACE(cutoff=500), simulated_table(3, 400, 50_000))


def test_against_scikit_bio():
    alpha = pytest.importorskip("skbio.diversity.alpha")
    found = sk.estimate_each(sk.Chao1(finite_sample=False), sparse.csr_array(TABLE))
    expected = [alpha.chao1(row, bias_corrected=False) for row in TABLE]
    assert found["estimate"].tolist() == pytest.approx(expected)


@each([sk.Chao1(), sk.Chao2(), sk.HillNumber(n_bootstrap=20)])
@pytest.mark.parametrize("units", [None, np.arange(24) // 4])
def test_a_groups_rows_are_its_units(estimator, units):
    table, groups = simulated_table(24, 200, 90), np.tile(["b", "a"], 12)
    found = sk.estimate_each(estimator, table, groups=groups, units=units)
    assert found.index.tolist() == ["b", "a"]
    for name, row in found.iterrows():
        own = None if units is None else units[groups == name]
        assert_row_is_fit(row, clone(estimator).fit(table[groups == name], units=own))


def test_sampling_fractions_are_matched_by_label():
    frame = pd.DataFrame(TABLE[:2], index=["a", "b"])
    found = sk.estimate_each(sk.Chao1(sampling_fraction={"b": 1, "a": 0}), frame)
    expected = [sk.Chao1().fit(TABLE[0]).estimate_, (TABLE[1] > 0).sum()]
    assert found["estimate"].tolist() == pytest.approx(expected)


def test_the_index_is_kept_and_a_list_adds_a_level():
    assert sk.estimate_each("chao1", FRAME).index.equals(INDEX)
    both = sk.estimate_each(["chao1", sk.ACE()], FRAME)
    assert both.index.names == ["soil", "core", "method"]
    assert both.xs("ACE", level="method").equals(sk.estimate_each("ace", FRAME))
    assert len(both.groupby(["soil", "method"])["estimate"].mean()) == 4
    by_both = sk.estimate_each("chao1", FRAME, groups=["soil", "core"])
    pd.testing.assert_index_equal(by_both.index, INDEX)
    twins = sk.estimate_each([sk.Chao1(), sk.Chao1(confidence_level=0.5)], TABLE)
    assert twins.index.is_unique


@pytest.mark.parametrize("groups", [None, [0, 1, 2]])
@each([sk.Chao1(), sk.HillNumber(q=0, size=50, n_bootstrap=5)])
def test_an_empty_sample_has_no_species_and_no_estimate(estimator, groups):
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = sk.estimate_each(estimator, TABLE[:3] * [[1], [0], [1]], groups=groups)
    assert ["empty (1)" in str(warning.message) for warning in caught] == [True]
    assert found.loc[1, ["observed", "size"]].tolist() == [0, 0]
    assert found["estimate"].isna().tolist() == [False, True, False]
    assert sk.estimate_each(estimator, 0 * TABLE)["observed"].tolist() == [0] * 6


def test_features_take_hill_numbers_at_a_common_size_or_coverage():
    hills = [sk.HillNumber(q=0, size=200), sk.HillNumber(coverage=0.9)]
    found = sk.RichnessFeatures(estimators=hills).fit_transform(TABLE)
    for column, hill in zip(found.T, hills, strict=True):
        hill.set_params(n_bootstrap=0)
        assert column == pytest.approx([hill.fit(row).estimate_ for row in TABLE])
    with pytest.warns(sk.SparseDataWarning, match="6 sample.*too far"):
        sk.RichnessFeatures(estimators=[sk.HillNumber(q=0, size=5000)]).fit_transform(
            TABLE
        )


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((sk.SharedChao1(), TABLE), {}, "one site"),
        (([], TABLE), {}, "one site"),
        ((["chao1", sk.Chao1()], TABLE), {}, "twice"),
        (("chao2", TABLE), {}, "groups="),
        (("chao1", TABLE / 7), {}, "whole number"),
        (("chao1", TABLE[0]), {}, "2-D"),
        (("chao1", FRAME), {"units": "soil"}, "groups="),
        (("chao2", FRAME), {"groups": "soil", "n_units": 3}, "Drop n_units"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        sk.estimate_each(*arguments, **options)


def test_shared_species_are_matched_by_label(birds):
    first, second = birds[0][birds[0] > 0], birds[1][birds[1] > 0][::-1]
    found = sk.shared_species(first, second)
    expected = pd.concat([first, second], axis=1, join="inner")
    assert found.to_dict() == expected.to_dict()
    assert len(found) == 111  # Chao et al. (2000)


@given(count_tables(4))
def test_shared_species_of_groups(table):
    pooled = np.stack([table[::2].sum(axis=0), table[1::2].sum(axis=0)], axis=1)
    found = sk.shared_species(table / 4, groups=list("abab"))
    assert found.index.tolist() == np.flatnonzero(pooled.all(axis=1)).tolist()
    assert np.array_equal(found[["a", "b"]], pooled[found.index] / 4)


def test_shared_species_needs_two_sites():
    with pytest.raises(ValueError, match=r"at least 2 sites.*groups="):
        sk.shared_species(FRAME)
