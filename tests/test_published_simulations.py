"""A seeded slice of the studies under the papers' models."""

import pytest

import skshared as sk
from skshared import datasets

from .studies import coverage, papers
from .studies.common import published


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
