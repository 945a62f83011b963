import gc
import os
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

from skshared import datasets

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("SKSHARED_REFERENCE_DATA")
    if not folder:
        pytest.skip(
            "needs data that we may not redistribute: set SKSHARED_REFERENCE_DATA"
        )
    return Path(folder)


@pytest.fixture
def birds(reference_data):
    table = pd.read_csv(reference_data / "surveys/taiwan_birds.csv", index_col=0)
    return table.loc["Ke-Yar"], table.loc["Chung-Kang"]


@pytest.fixture
def ciliates(reference_data):
    table = pd.read_csv(
        reference_data / "surveys/namibia_ciliates.csv", index_col=[0, 1]
    )
    areas = table.groupby(level="area")
    return {
        short: next(rows for area, rows in areas if area.startswith(short))
        for short in ("Southern", "Central", "Etosha")
    }


@pytest.fixture
def bci(reference_data):
    return pd.read_csv(reference_data / "surveys/bci_trees.csv", index_col=[0, 1])


@pytest.fixture
def lep():
    return datasets.load_lep("seedlings")


# distributed finds its own address by connecting a socket to a public one. It imports
# that look-up by name all over, so each process replaces the cached function behind it.
STAY_LOCAL = """
import distributed.utils
distributed.utils._get_ip = lambda *args, **kwargs: "127.0.0.1"
"""


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """Connect to a real Dask cluster, with worker processes on 127.0.0.1."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("dask")
    (folder / "sitecustomize.py").write_text(STAY_LOCAL)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(distributed.utils, "_get_ip", lambda *args, **kwargs: "127.0.0.1")
        patch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        with (
            distributed.LocalCluster(
                n_workers=2,
                threads_per_worker=1,
                processes=True,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={
                    "dashboard_address": "127.0.0.1:0",
                    "dashboard": False,
                },
                local_directory=str(folder),
            ) as cluster,
            distributed.Client(cluster) as client,
        ):
            yield client
    gc.collect()
