"""Whatever has labels is matched by label."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skshared as sk

from ..helpers import clumping_allowed, thin_data_allowed

pytestmark = [thin_data_allowed, clumping_allowed]

TABLE = pd.DataFrame(
    [[9, 1, 0], [8, 2, 0], [0, 1, 9], [1, 0, 9]], ["p1", "p2", "p3", "p4"], list("abc")
)
META = pd.DataFrame(
    {"sample": ["p1", "p3", "p2", "p4"], "habitat": ["wet", "dry", "wet", "dry"]}
)
HABITAT = META.set_index("sample")["habitat"]
RIGHT = 2 * 2 / 40
NESTED = TABLE.set_axis(
    pd.MultiIndex.from_arrays([[0, 1, 2, 3], TABLE.index], names=["visit", "sample"])
)


def similarity(table, groups):
    return sk.BrayCurtis(n_bootstrap=0).fit(table, groups=groups).estimate_


@given(st.permutations(range(4)))
def test_the_order_of_labelled_groups_is_irrelevant(order):
    groups = HABITAT.iloc[order]
    for table in (TABLE, NESTED):
        for given_as in (
            groups,
            groups.rename_axis(None),
            groups.to_dict(),
            groups.to_frame(),
        ):
            assert similarity(table, given_as) == RIGHT


@pytest.mark.parametrize("table", [TABLE, NESTED])
def test_a_default_index_beside_labelled_rows_warns(table):
    with pytest.warns(sk.InputWarning, match="matched by position.*set_index"):
        assert similarity(table, META["habitat"]) > 0.8
    with pytest.warns(sk.InputWarning, match="matched by position"):
        sk.pairwise_similarity(table, groups=META["habitat"])


def test_rows_left_by_a_filter_keep_their_numbers():
    table = pd.concat([TABLE, TABLE], ignore_index=True)
    groups = pd.Series(["wet", "wet", "dry", "dry"] * 2)
    assert similarity(table.iloc[[6, 0, 3, 5]], groups) == RIGHT


def test_the_mistyped_id_is_named():
    with pytest.raises(
        ValueError, match=r"no entry for 'p3' \(it has 'P3'\)"
    ) as caught:
        similarity(NESTED, HABITAT.rename({"p3": "P3"}))
    assert "to_numpy" not in str(caught.value)


def test_repeated_labels_must_agree():
    assert similarity(TABLE, pd.concat([HABITAT, HABITAT])) == RIGHT
    with pytest.raises(ValueError, match="'p1' more than one value"):
        similarity(TABLE, pd.concat([HABITAT, pd.Series({"p1": "dry"})]))


def test_an_index_that_fits_two_levels_must_be_named():
    table = TABLE.set_axis(
        pd.MultiIndex.from_product([[1, 2], [1, 2]], names=["plot", "day"])
    )
    groups = pd.Series({1: "wet", 2: "dry"})
    with pytest.raises(ValueError, match="more than one level"):
        similarity(table, groups)
    assert similarity(table, groups.rename_axis("plot")) == RIGHT


@pytest.mark.parametrize("as_columns", [False, True])
def test_groups_from_several_names(as_columns):
    rodents = sk.datasets.load_portal().query("year > 2000")
    expected = rodents.groupby(["year", "treatment"], sort=False).sum()
    table = rodents.reset_index(["year", "treatment"]) if as_columns else rodents
    matrix = sk.pairwise_shared(table, groups=["year", "treatment"])
    assert list(matrix.index) == list(expected.index)
    assert matrix.to_numpy() == pytest.approx(sk.pairwise_shared(expected).to_numpy())
    assert sk.SharedChao2().fit(
        table, groups=["year", "treatment"]
    ).site_names_ == list(expected.index)
    with pytest.raises(ValueError, match="'yeer' is neither"):
        sk.SharedChao2().fit(table, groups=["yeer", "treatment"])


def test_n_units_for_sites_named_by_numbers():
    sites = [pd.Series([1, 2, 3], name=name) for name in (1, 0)]
    assert sk.SharedChao2().fit(*sites, n_units={0: 5, 1: 9}).sample_sizes_ == [9, 5]
    with pytest.warns(sk.InputWarning, match="n_units=.*those numbers"):
        fitted = sk.SharedChao2().fit(*sites, n_units=pd.Series([5, 9]))
    assert fitted.sample_sizes_ == [9, 5]
    unnamed = np.array(sites)
    assert sk.SharedChao2().fit(*unnamed, n_units=pd.Series([5, 9])).sample_sizes_ == [
        5,
        9,
    ]


def test_compare_says_when_it_pooled_what_may_be_sites(lep):
    table = pd.DataFrame(lep)
    with pytest.warns(sk.InputWarning, match=r"2 rows were pooled.*groups=table.index"):
        sk.compare(table)
    pd.testing.assert_frame_equal(
        sk.compare(table, groups=table.index), sk.compare(*lep)
    )


def test_groups_of_several_columns_keep_their_levels():
    rodents, levels = sk.datasets.load_portal(), ["treatment", "plot"]
    summed = rodents.groupby(levels, sort=False).sum()
    matrix = sk.pairwise_similarity(rodents, groups=levels, metric="morisita")
    pd.testing.assert_frame_equal(
        matrix, sk.pairwise_similarity(summed, metric="morisita")
    )
