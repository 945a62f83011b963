"""New surveys of the assemblages that pooled counts imply (Chao et al. 2014).

Individuals, or species' incidences, are taken as independent.
"""

import numpy as np

from .._utils._arrays import Array, divide
from ..survey._site import Site
from ..survey._sites import Sites

_LARGEST_DRAW = 2**62  # numpy's limit


def detection_chances(site: Site, counts: Array) -> tuple[Array, float, int]:
    """Return the chance of each count's species, the missing mass, and the unseen species.

    The seen species give up the missing mass, the rarest most of all.
    """
    n = site.size
    missing = float(site.still_missed() * site.frequency(1) / n)

    def missed(x: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.exp(n * np.log1p(-x / n))

    share = divide(missing, site.sum(site.counts / n * missed(site.counts)))
    chances = counts / n * np.maximum(1 - share * missed(counts), 0)
    return chances, missing, int(np.ceil(site.unseen()))


def _draw_site(
    rng: np.random.Generator, size: int, site: Site, counts: Array
) -> tuple[Array, list[Array], int]:
    """Return the seen species' counts, those of the unseen that turn up, and the unseen."""
    chances, missing, unseen = detection_chances(site, counts)
    n = int(site.size)
    if site.data_type == "abundance":
        shares = np.append(missing, chances)
        drawn = rng.multinomial(n, shares / shares.sum(), size)
        seen, finds = (
            drawn[:, 1:],
            [rng.integers(max(unseen, 1), size=k) for k in drawn[:, 0]],
        )
    else:
        seen, cells = (
            rng.binomial(n, chances, (size, len(counts))),
            min(unseen * n, _LARGEST_DRAW),
        )
        hits = rng.binomial(cells, min(missing * n / max(cells, 1), 1.0), size)
        finds = [rng.choice(max(cells, 1), k, replace=False) // n for k in hits]
    # The unseen can be millions, so only those that turn up are ever listed.
    return seen, [np.unique(found, return_counts=True)[1] for found in finds], unseen


def resurvey(sites: Sites, rng: np.random.Generator, size: int) -> Sites:
    """Return a batch of new surveys of the same sizes.

    A site's unseen species are among those seen only elsewhere, and those seen nowhere.
    """
    counts = sites.counts()
    n_seen = counts.shape[1]
    everywhere = Site(
        sites.patterns.sum(axis=0), sites.weights, sites.sizes.sum(), "abundance"
    )
    nowhere = int(np.ceil(everywhere.unseen()))
    drawn = [_draw_site(rng, size, sites.site(i), row) for i, row in enumerate(counts)]
    lacking = [np.flatnonzero(row == 0) for row in counts]
    room = max(sum(len(finds[r]) for _, finds, _ in drawn) for r in range(size))
    surveys = np.zeros((len(sites), size, n_seen + room))
    surveys[:, :, :n_seen] = [seen for seen, _, _ in drawn]
    for r in range(size):
        names = []
        for lacks, (_, finds, unseen) in zip(lacking, drawn, strict=True):
            pool = max(len(lacks) + nowhere, unseen, 1)
            names.append(rng.choice(pool, len(finds[r]), replace=False) - len(lacks))
        new = np.unique(np.concatenate([chosen[chosen >= 0] for chosen in names]))
        for i, chosen in enumerate(names):
            columns = n_seen + np.searchsorted(new, chosen)
            columns[chosen < 0] = lacking[i][chosen[chosen < 0]]
            surveys[i, r, columns] = drawn[i][1][r]
    # An empty survey would never have been analysed, so the real one stands in for it.
    site, replicate = np.nonzero(~surveys.any(axis=-1))
    surveys[site, replicate, :n_seen] = counts[site]
    return sites.batch(surveys, sites.sizes[:, None])


def halve(sites: Sites, rng: np.random.Generator, size: int) -> Sites:
    """Return a batch of random halves of the samples, to show how a bias grows."""
    counts = np.repeat(sites.counts()[:, None], size, axis=1).astype(np.int64)
    n_units = np.ceil(sites.sizes[:, None] / 2)
    if sites.data_type == "abundance":
        return sites.batch(1.0 * rng.binomial(counts, 0.5), n_units)
    whole, kept = (
        n.astype(np.int64)[..., None] for n in (sites.sizes[:, None], n_units)
    )
    return sites.batch(1.0 * rng.hypergeometric(counts, whole - counts, kept), n_units)
