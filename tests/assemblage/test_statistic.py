"""The paper's statistic, and its cost where counts take many values."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import skshared as sk
from skshared.assemblage import _eva
from skshared.datasets import make_quadrats

from ..helpers import assert_printed, thin_data_allowed
from .helpers import any_model, literal_moments, simulated


@thin_data_allowed
@pytest.mark.parametrize(
    "units", [(6, 6), (9, 4), (2, 3), (5, 8, 6), (40, 25)], ids=str
)
@pytest.mark.parametrize("richness", ["chao", "inf", 90])
def test_statistic_equals_the_literal_construction(units, richness):
    tables = [
        make_quadrats(
            60, k, occupancy={0.1: 0.7, 0.5: 0.3}, abundance={1.5: 1}, random_state=i
        )
        for i, k in enumerate(units)
    ]
    m = max(table.max(axis=None) for table in tables) + 2  # any large m will do
    etas, ws = zip(
        *[
            literal_moments(
                table.to_numpy(),
                m,
                min(units),
                {"chao": sk.Chao2().fit(table).estimate_, "inf": np.inf}.get(
                    richness, 90
                ),
            )
            for table in tables
        ],
        strict=True,
    )
    d = np.concatenate([eta - etas[-1] for eta in etas[:-1]])
    sigma = linalg.block_diag(*ws[:-1]) + np.kron(
        np.ones((len(units) - 1,) * 2), ws[-1]
    )
    values, vectors = np.linalg.eigh(sigma)
    values, vectors = values[::-1], vectors[:, ::-1]
    df = 1 + np.argmax(values.cumsum() >= 0.9999 * values.sum())
    statistic = ((d @ vectors[:, :df]) ** 2 / values[:df]).sum()

    test = sk.EvaTest(richness=richness, n_bootstrap=0).fit(*tables)
    assert (test.statistic_, test.df_) == (pytest.approx(statistic), df)
    assert test.pvalue_ == pytest.approx(stats.chi2.sf(statistic, df))
    curve = slice(m, m + min(units) - 1)
    assert test.estimate_.to_numpy()[1 : min(units)] == pytest.approx(d[curve])
    assert test.se_.to_numpy()[1 : min(units)] ** 2 == pytest.approx(
        np.diag(sigma)[curve]
    )


@any_model
@pytest.mark.parametrize(
    ("data_type", "richness", "values"),
    [
        ("abundance", "chao", "48.7202 31 0.022419"),
        ("abundance", "inf", "34.7086 24 0.072840"),
        ("incidence", "chao", "16.2664 4"),
        ("incidence", "inf", "12.2349 4"),
    ],
)
def test_bci_values_of_a_separate_implementation(bci, data_type, richness, values):
    sites = [bci.xs(habitat, level="habitat") for habitat in ("OldLow", "OldHigh")]
    test = sk.EvaTest(data_type=data_type, richness=richness, n_bootstrap=0).fit(*sites)
    found = test.statistic_, test.df_, test.chi2_pvalues_[richness]
    assert_printed(found[: len(values.split())], values)
    assert test.summary()["chi2_agree"].item() == (data_type == "incidence")


@any_model
def test_a_huge_count_is_just_another_value():
    a, b = (
        make_quadrats(200, 20, random_state=i).to_numpy(copy=True) for i in range(2)
    )
    results = []
    for count in (500, 1_000_000):
        a[:, 0], a[0, 0] = 0, count
        test = sk.EvaTest(n_bootstrap=19).fit(a, b)
        results.append(test.statistic_)
        assert test.abundance_mixtures_["site1"].support.max() == pytest.approx(
            count, rel=1e-3
        )
    assert results[0] == results[1]


@thin_data_allowed
@any_model
def test_pooled_counts_give_the_chi_square_of_their_frequencies():
    first, second = [1] * 30 + [2] * 12 + [3] * 9, [1] * 14 + [2] * 20 + [3] * 5
    test = sk.EvaTest(richness="inf", n_bootstrap=0).fit(first, second + [0] * 12)
    # With infinite richness the frequencies are independent Poisson counts.
    assert test.statistic_ == pytest.approx(16**2 / 44 + 8**2 / 32 + 4**2 / 14)
    assert test.df_ == 3


@pytest.mark.parametrize("n_sites", [2, 3, 12])
def test_the_default_statistic_is_an_analysis_of_variance_of_components(n_sites):
    tables = [1 * (t > 0) for t in simulated(*[(150, 4)] * n_sites)]
    etas, ws = zip(
        *[literal_moments(t.to_numpy(), 1, 4, 400) for t in tables], strict=True
    )
    variances, axes = np.linalg.eigh(np.mean(ws, axis=0))
    terms = (n_sites * (etas @ axes).var(axis=0) / variances)[::-1]
    df = (n_sites - 1) * np.arange(1, 5)
    test = sk.EvaTest(
        data_type="incidence", richness=400, variance_kept=1, n_bootstrap=2
    )
    frequencies = [table.sum() for table in tables]
    with warnings.catch_warnings(action="ignore"):
        test.fit(*frequencies, n_units=4)
    assert test.bootstrap_statistic_ == pytest.approx(
        max((terms.cumsum() - df) / np.sqrt(2 * df))
    )


def reads(n_species=100):
    """Return two sites whose counts run into the thousands."""
    rng = np.random.default_rng(0)
    rates = rng.lognormal(4, 2, (2, 1, n_species))
    return rng.poisson(rates * (rng.random((2, 12, n_species)) < 0.5))


@pytest.fixture
def widths(monkeypatch):
    """Record the width of every matrix that is decomposed."""
    seen, eigh = [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda a: seen.append(len(a)) or eigh(a))
    return seen


@thin_data_allowed
def test_the_default_never_decomposes_a_column_for_each_count(widths):
    tables = reads()
    assert len(np.unique(tables)) > 400
    test = sk.EvaTest(n_bootstrap=5).fit(*tables)
    assert max(widths) < 50
    test.summary()
    assert 50 < max(widths) <= 2 * 100 + 12  # a column a species, and the curve


def test_the_default_costs_the_same_for_each_of_many_sites(widths):
    sk.EvaTest(n_bootstrap=2).fit(*simulated(*[(200, 20)] * 30))
    assert max(widths) < 30


@thin_data_allowed
@pytest.mark.parametrize("richness", ["chao", [150, 160]], ids=str)
def test_what_waits_until_it_is_read_keeps_its_value(monkeypatch, richness):
    waiting = sk.EvaTest(richness=richness, n_bootstrap=2).fit(*reads())
    assert not {"statistic_", "abundance_mixtures_"} & set(vars(waiting))
    waiting.set_params(richness="inf", variance_kept=0.5, procedure="published")
    waiting = pickle.loads(pickle.dumps(waiting))
    found = waiting.statistic_, waiting.df_, *waiting.chi2_pvalues_.values()
    mixture = waiting.abundance_mixtures_["site2"]

    monkeypatch.setattr(_eva, "_FEW_COLUMNS", np.inf)
    full = sk.EvaTest(richness=richness, procedure="published", n_bootstrap=0).fit(
        *reads()
    )
    assert found == pytest.approx(
        (full.statistic_, full.df_, *full.chi2_pvalues_.values())
    )
    pd.testing.assert_frame_equal(mixture, full.abundance_mixtures_["site2"])
    assert not hasattr(waiting, "nonsense_")
    assert not hasattr(sk.EvaTest(), "statistic_")


@any_model
@thin_data_allowed
def test_the_summary_leaves_out_a_costly_chi_square_until_it_is_read(widths):
    test = sk.EvaTest(n_bootstrap=2).fit(*[reads(60)[0]] * 30)
    summary = test.summary()
    assert max(widths) < 50
    assert summary[["statistic", "df", "chi2_agree"]].isna().all(axis=None)
    assert (summary["pvalue"] == 1).all()


@thin_data_allowed
def test_the_summary_shows_a_chi_square_that_was_read(monkeypatch):
    monkeypatch.setattr(_eva, "_MANY_COLUMNS", 300)
    test = sk.EvaTest(n_bootstrap=2).fit(*reads())
    assert np.isnan(test.summary()["statistic"].item())
    assert test.statistic_ == test.summary()["statistic"].item()


@any_model
@thin_data_allowed
@pytest.mark.parametrize(("n_sites", "shown"), [(3, False), (30, True)])
def test_a_costly_published_bootstrap_shows_progress_from_the_start(
    monkeypatch, capsys, n_sites, shown
):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(_eva, "_side_by_side", interrupt)
    with pytest.raises(KeyboardInterrupt):
        sk.EvaTest(procedure="published").fit(*simulated(*[(100, 10)] * n_sites))
    assert ("EvaTest, 999 resamples" in capsys.readouterr().err) is shown
