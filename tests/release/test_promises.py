"""Programs written against a release, and objects stored with it, keep working."""

import json

import joblib
import numpy as np
import pandas as pd
import pytest
import scipy

from . import record

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FOLDER = record.HERE / "format_1"
PROMISED = json.loads((FOLDER / "promises.json").read_text())
NO_DEFAULT = "<class 'inspect._empty'>"


def same(numbers):
    return pytest.approx(numbers, rel=1e-9, abs=1e-12, nan_ok=True)


def positional(signature):
    return [name for name, (kind, _) in signature.items() if "POSITIONAL" in kind]


def test_names_and_arguments():
    today = record.signatures()
    for name, released in PROMISED["signatures"].items():
        assert {key: today[name].get(key) for key in released} == released, name
        assert positional(today[name])[: len(positional(released))] == positional(
            released
        )
        added = today[name].keys() - released.keys()
        assert all(today[name][key][1] != NO_DEFAULT for key in added), name


def test_command_flags():
    assert set(PROMISED["flags"]) <= set(record.flags())


def assert_layout_holds(name, fitted):
    released, today = PROMISED["layouts"][name], record.layout(fitted)
    assert set(released["attributes"]) <= set(today["attributes"]), name
    assert today["summary"][: len(released["summary"])] == released["summary"], name
    assert today["rows"] == released["rows"]


def test_fitted_attributes_and_summary_columns():
    for name, fitted in (record.fits() | record.corrected_since()).items():
        assert_layout_holds(name, fitted)


def test_seeded_results_are_unchanged():
    for name, fresh in (record.fits() | record.tools()).items():
        if name == "eva" and np.lib.NumpyVersion(scipy.__version__) < "1.17.0":
            continue  # on the oldest libraries, the release itself draws other resamples
        for use, numbers in record.behaviour(fresh).items():
            assert numbers == same(PROMISED["behaviour"][name][use]), (name, use)


def test_tables_keep_their_rows_columns_and_numbers():
    for name, table in record.tables().items():
        released, today = PROMISED["tables"][name], record.describe(table)
        assert today["rows"] == released["rows"]
        assert today["columns"][: len(released["columns"])] == released["columns"]
        for column, numbers in released["numbers"].items():
            if (name, column) == ("simulate", "width"):
                # A correction: Chao-Jaccard now reaches 1 where the data allow it.
                assert today["numbers"][column].pop() > numbers[-1]
                numbers = numbers[:-1]
            assert today["numbers"][column] == same(numbers), (name, column)


@pytest.mark.skipif(
    pd.__version__.split(".")[0] < PROMISED["pandas"].split(".")[0],
    reason="pandas cannot open what a later pandas stored",
)
@pytest.mark.parametrize("name", PROMISED["behaviour"])
def test_stored_objects_open_and_work(name):
    stored = joblib.load(FOLDER / f"{name}.joblib")
    if name in PROMISED["layouts"]:
        assert_layout_holds(name, stored)
        assert type(stored).__name__ in stored._repr_html_()
    for use, numbers in record.behaviour(stored).items():
        if use == "bootstrap" and name in ("adaptive_eva", "incidence_eva"):
            # The release gave the model's p-value, and the shuffle's may now exceed it.
            assert numbers[-1] == max(
                stored.pvalues_["model"], stored.pvalues_["units"]
            )
            numbers[-1] = stored.pvalues_["model"]
        assert numbers == same(PROMISED["behaviour"][name][use]), use
