import threading

import joblib
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import skshared as sk
from skshared._utils import _parallel

from ..helpers import thin_data_allowed


def blas_threads():
    return {
        pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"
    }


def test_blas_is_restored_when_the_first_thread_in_is_not_the_last_out():
    inside, leave = threading.Event(), threading.Event()

    def other():
        with _parallel.single_threaded_blas():
            inside.set()
            leave.wait()

    with threadpool_limits(2, "blas"):
        before, thread = blas_threads(), threading.Thread(target=other)
        with _parallel.single_threaded_blas():
            during = blas_threads()
            thread.start()
            inside.wait()
        leave.set()
        thread.join()
        assert during <= {1}
        assert blas_threads() == before


@thin_data_allowed
def test_blas_is_restored_after_the_threading_backend(lep):
    with threadpool_limits(2, "blas"), joblib.parallel_config("threading"):
        before = blas_threads()
        sk.compare(*lep, n_jobs=4)
        assert blas_threads() == before


def test_a_slow_job_shows_its_progress_unasked(lep, monkeypatch, capsys):
    fitted = sk.SharedACE().fit(*lep)
    quiet = fitted.bootstrap(2500).se_
    monkeypatch.setattr(_parallel, "_PATIENCE", -1)
    assert fitted.bootstrap(2500).se_ == quiet
    assert "3/3" in capsys.readouterr().err


def test_jobs_that_could_never_end_are_refused(lep):
    with pytest.raises(ValueError, match=r"n_bootstrap.*100000000"):
        sk.SharedACE(n_bootstrap=10**12).fit(*lep)
    fitted = sk.SharedChao1().fit(*lep)
    with pytest.raises(ValueError, match="'n' parameter"):
        fitted.bootstrap(10**12)
    with pytest.raises(ValueError, match=r"up to 1e\+15"):
        fitted.predict(1e308)
