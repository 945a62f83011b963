"""How far the Chao-Jaccard matrix is above the time of its bare matrix products."""

import numpy as np
from scipy import sparse

import skshared as sk

from ..helpers import simulated_table
from .measure import cpu_timed, side_by_side


def rows():
    table = simulated_table(500, 10_000, 10_000)
    features = {
        "count": table,
        "present": table > 0,
        "once": table == 1,
        "twice": table == 2,
        "more": table * (table > 2),
    }
    pairs = [(name, "present") for name in ("once", "twice", "more")] + [
        ("once", "count")
    ]
    ours = [
        (
            sparse.csc_array(features[a].astype(np.uint16)),
            features[b].T.astype(np.uint16, order="C"),
        )
        for a, b in pairs
    ]
    dense = [[features[name].astype(np.float32) for name in pair] for pair in pairs]
    limits = {
        "sparse by dense, 16-bit integers (as used)": lambda: [a @ b for a, b in ours],
        "dense, through BLAS in single precision": lambda: [a @ b.T for a, b in dense],
    }
    np.testing.assert_array_equal(*(work() for work in limits.values()))
    for name, work in limits.items():
        (_, whole), (_, bare) = side_by_side(
            lambda: sk.pairwise_dissimilarity(table), lambda w=work: cpu_timed(w)
        )
        yield {
            "Its four products alone": name,
            "Products, s": bare,
            "Whole matrix, s": whole,
            "Whole / products": f"{whole / bare:.1f}",
        }
