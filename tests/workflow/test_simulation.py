"""simulate, against its own trials and a known truth."""

import joblib
import numpy as np
import pandas as pd
import pytest

import skshared as sk
from skshared import datasets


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
def test_estimators_that_do_not_suit_the_design(call, message):
    with pytest.raises(ValueError, match=message):
        call()
