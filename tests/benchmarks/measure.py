"""Timing, and the peak memory of a fresh process."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median


def timed(work, repeats=5):
    """Return the result, and the median seconds of several runs."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return result, median(seconds)


def _run(prepare, arguments):
    _, seconds = timed(prepare(*arguments), repeats=1)
    # Unlike getrusage, this does not inherit the parent's peak. Linux only.
    status = Path("/proc/self/status").read_text()
    return seconds, int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def in_fresh_process(prepare, *arguments):
    """Return the seconds of ``prepare(*arguments)()``, and the whole process's peak MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_run, prepare, arguments).result()


def ratio_row(job, ours, peer, theirs):
    return {
        "Job": job,
        "skshared, s": ours,
        "Against": peer,
        "Its time, s": theirs,
        "Speed ratio": f"{theirs / ours:.1f}",
    }
