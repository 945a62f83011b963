"""Designs, simulate, and a seeded slice of the studies."""

import joblib
import numpy as np
import pandas as pd
import pytest

import skshared as sk
from skshared import datasets

from ..studies import coverage, papers
from ..studies.common import published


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


def test_the_summary_is_that_of_the_trials_whatever_the_workers(capsys):
    design = datasets.make_design(["II", "V"])
    arguments = (
        {"ace": sk.SharedACE(n_bootstrap=20), "chao": sk.Chao1()},
        design,
        [200, (300, 100)],
    )
    table = sk.simulate(*arguments, n_trials=110)
    assert table.estimator.tolist() == ["ace", "chao at site1", "chao at site2"] * 2
    assert table.truth.tolist() == [120, 200, 200] * 2
    for backend in ("loky", "threading"):
        with joblib.parallel_config(backend):
            pd.testing.assert_frame_equal(
                sk.simulate(*arguments, n_trials=110, n_jobs=2, verbose=True), table
            )
    assert "3/3" in capsys.readouterr().err
    t = sk.simulate(*arguments, n_trials=110, per_trial=True)[:110]
    expected = {
        "bias": t.estimate.mean() - 120,
        "sd": t.estimate.std(),
        "mean_se": t.se.mean(),
        "rmse": np.sqrt(np.mean((t.estimate - 120) ** 2)),
        "coverage": np.mean((t.ci_low <= 120) & (t.ci_high >= 120)),
        "width": np.mean(t.ci_high - t.ci_low),
    }
    assert table.loc[0, list(expected)].to_dict() == pytest.approx(expected)


def test_a_survey_is_its_own_truth(lep):
    estimators = [
        sk.ChaoSimilarity(n_bootstrap=0),
        sk.Morisita(n_bootstrap=0),
        sk.SharedChao1(),
    ]
    table = sk.simulate(estimators, datasets.make_survey_design(*lep), 100, n_trials=5)
    assert table.truth.tolist() == pytest.approx([0.4040, 0.7442, 26], abs=5e-5)
    assert datasets.make_survey_design(*lep).sample(9)[0].index.equals(lep[0].index)
    assert table.coverage.isna().tolist() == [True, True, False]


def test_empty_surveys_are_counted_out_loud():
    design = datasets.Design([0.1, 0.1], data_type="incidence")
    with pytest.warns(sk.SparseDataWarning, match="no species at all"):
        assert (
            0 < sk.simulate(sk.Chao2(), design, 2, n_trials=100).n_trials.item() < 100
        )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: datasets.make_design(["I", "I"], n_shared=201), "share 201 species"),
        (lambda: datasets.make_design(["I"] * 3, n_shared=150), "share 230 species"),
        (lambda: datasets.make_design(["VI"]), "'I' to 'V'"),
        (lambda: datasets.Design([[2, 0.5]], data_type="incidence"), "above 1"),
        (lambda: datasets.Design([[1, 1], [0, 0]]), "at least one species"),
        (lambda: datasets.make_design("I").sample(-5), "at least 1"),
        (lambda: sk.simulate(sk.Chao1(), datasets.make_design("I"), (5, 5)), "1 site"),
        (
            lambda: sk.simulate(sk.Chao2(), datasets.make_design("I"), 5),
            "incidence data",
        ),
        (
            lambda: sk.simulate(sk.SharedACE(), datasets.make_design("I"), 5),
            "takes 2 sites",
        ),
        (
            lambda: sk.simulate(sk.EvaTest(), datasets.make_design("I"), 5),
            "takes estimators",
        ),
    ],
)
def test_impossible_designs(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("table", "run_row", "row", "figure"),
    [
        *[
            ("chao_2000_tables_1_2", papers.chao_2000_row, row, "estimate")
            for row in (0, 11, 49)
        ],
        *[
            ("pan_2009_tables_3_4", papers.pan_2009_row, row, "estimate")
            for row in (0, 11, 31)
        ],
        *[
            ("chao_2006_table_9", papers.chao_2006_row, row, "bias")
            for row in (2, 32, 62)
        ],
    ],
)
def test_a_slice_of_the_papers_tables(table, run_row, row, figure):
    ours, theirs, agrees = run_row(published(table).iloc[row], n_trials=300)[figure]
    assert agrees, (ours, theirs)


@pytest.mark.parametrize(
    "design",
    [datasets.make_design(["V", "V"]), coverage.lognormal_design(400, 1, 0.9)],
    ids=["tuned on", "held out"],
)
def test_a_slice_of_the_similarity_coverage_study(design):
    estimators = [
        sk.ChaoSimilarity(n_bootstrap=300, interval=i) for i in ("calibrated", "normal")
    ]
    calibrated, normal = sk.simulate(estimators, design, 400, n_trials=300).coverage
    assert calibrated >= 0.9
    assert calibrated > normal


@pytest.mark.parametrize("variant", ["classic", "bias_corrected"])
def test_a_slice_of_the_shared_richness_coverage_study(variant):
    design = datasets.make_design(["II", "III"], data_type="incidence")
    estimators = [
        sk.SharedChao2(variant=variant, interval=i) for i in ("lognormal", "calibrated")
    ]
    published_, calibrated = sk.simulate(
        estimators, design, 20, n_trials=500
    ).itertuples()
    assert published_.coverage < 0.9 < 0.92 <= calibrated.coverage
    assert calibrated.width <= 1.5 * published_.width
