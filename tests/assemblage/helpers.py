"""What the tests of the assemblage test share."""

from math import comb

import numpy as np
import pytest
from scipy import linalg

from skshared.datasets import make_quadrats

any_model = pytest.mark.filterwarnings("ignore::skshared.ModelCheckWarning")


def simulated(*sizes, seed=0, **laws):
    """Return a site under the paper's model for each (species, quadrats)."""
    rng = np.random.default_rng(seed)
    return [make_quadrats(*size, random_state=rng, **laws) for size in sizes]


def patchy(n_units, seed=0):
    """Return simulated presences in quadrats that differ tenfold in richness."""
    rng = np.random.default_rng(seed)
    return 1 * (rng.random((n_units, 200)) < rng.uniform(0.03, 0.3, (n_units, 1)))


def literal_moments(table, m, fewest_units, richness):
    """Return eta and W = T V T' as Section 4 and Proposition 1 write them."""
    units = len(table)
    n, pairs = np.zeros((units, m)), np.zeros((units, m, m))
    for species in table.T:
        x = species[species > 0] - 1
        for v in range(len(x)):
            n[len(x) - 1, x[v]] += 1 / len(x)
            for w in set(range(len(x))) - {v}:
                pairs[len(x) - 1, x[v], x[w]] += 1 / (len(x) * (len(x) - 1))
    blocks = [
        (np.diag(n[k - 1]) + (k - 1) * pairs[k - 1]) / k for k in range(1, units + 1)
    ]
    v = linalg.block_diag(*blocks) - np.outer(n, n) / richness
    a = np.array(
        [
            [1 - comb(units - h, k) / comb(units, k) for k in range(1, units + 1)]
            for h in range(1, fewest_units + 1)
        ]
    )
    t = np.vstack([np.kron(a[:1], np.eye(m)), np.kron(a[1:], np.ones((1, m)))])
    return t @ n.ravel(), t @ v @ t.T
