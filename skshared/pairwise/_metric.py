"""What a matrix holds: an estimator, with the options that it does or does not take."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._utils._advice import argument
from .._utils._arrays import Array
from .._utils._sklearn import DATA_TYPE, POSITIVE_INTEGER, StrOptions, check_arguments
from ..base._catalogue import for_data_type, names_of, resolve
from ..base._two_sites import PairEstimator, SimilarityIndex
from ..diversity._overlap import OverlapIndex as HillOverlap
from ..richness._base import SharedEstimator
from ..richness._bounds import SharedChao1
from ..similarity._bray_curtis import BrayCurtis, abundance_parts
from ..similarity._formulas import partition, species_parts
from ..similarity._morisita import MorisitaHorn, MorisitaType
from ..similarity._overlap import ClassicSimilarity, OverlapIndex
from ..survey._pairs import present
from ..survey._samples import Samples
from ..survey._table import Table
from ._blocks import BlockPairs
from ._depth import ExpectedPairs

DEPTH = [*POSITIVE_INTEGER, StrOptions({"min"}), None]
PART = [StrOptions({"turnover", "nestedness"}), None]
# Bray-Curtis takes time in proportion to the depth: here, seconds for each sample.
DEEPEST = 10**7
# Totals are squared, which must neither overflow nor vanish.
_EXTREME = 1e100


class Block(NamedTuple):
    """Some pairs' values, and the pairs of which a fit would warn."""

    values: Array
    thin: Array
    too_many: Array  # more shared species than one of the two holds


@dataclass(frozen=True)
class Metric:
    """An estimator, and what is to be made of it."""

    estimator: PairEstimator
    complement: bool = False  # give 1 minus each estimate
    part: str | None = None
    depth: Any = None

    def __post_init__(self) -> None:
        if self.depth is True:  # which would pass for the number 1
            raise ValueError(
                "depth is a number of individuals, not a switch. Give one, or "
                + argument("depth", "min")
                + "."
            )

    def counts_species(self) -> bool:
        """Tell a number of shared species from an index."""
        return isinstance(self.estimator, SharedEstimator)

    def is_presence_index(self) -> bool:
        """Tell whether the estimator sees nothing but presence and absence."""
        own = self.estimator
        return isinstance(own, ClassicSimilarity) and not own.adjusted

    def follows_depth(self) -> bool:
        """Tell whether samples of one assemblage look unlike if their totals differ."""
        own = self.estimator
        if isinstance(own, HillOverlap) and own.weights == "absolute":
            return True
        if isinstance(own, OverlapIndex | HillOverlap):
            return not own.adjusted
        return isinstance(own, BrayCurtis)

    def takes_depth(self) -> bool:
        """Tell whether the index is made of sums whose means have a closed form."""
        return self.is_presence_index() or isinstance(self.estimator, BrayCurtis)

    def needs_counts(self) -> bool:
        """Tell whether proportions, cover and biomass will not do."""
        own = self.estimator
        any_amount = isinstance(own, BrayCurtis | MorisitaHorn) or (
            isinstance(own, OverlapIndex) and not own.adjusted
        )
        return self.depth is not None or (own._needs_counts() and not any_amount)

    def check(self, table: Table) -> None:
        """Refuse values that this metric cannot take."""
        if self.depth is not None:
            table.require_counts(
                argument("depth") + " draws individuals, so it needs raw counts. Drop "
                "it for proportions, cover or biomass."
            )
        elif self.needs_counts() and self.counts_species():
            table.require_counts()
        elif self.needs_counts():
            table.require_counts(
                "This metric needs raw counts, to tell the species seen once. For "
                "proportions, cover or biomass use "
                + argument("metric", "bray_curtis")
                + ", or morisita_horn, abundance_jaccard or jaccard."
            )
        elif not self.is_presence_index():
            values = table.matrix.data
            if values.max(initial=1) > _EXTREME or values.min(initial=1) < 1 / _EXTREME:
                totals = Samples(table.matrix, None).sizes()
                table.refuse(
                    ((totals > _EXTREME) | (totals < 1 / _EXTREME)).repeat(
                        np.diff(table.matrix.indptr)
                    ),
                    "is in a sample whose total is too extreme to square. Change the "
                    "unit of measurement.",
                )

    def at_depth_of(self, tables: list[Table]) -> "Metric":
        """Settle "min" as the smallest total of a sample that is not empty."""
        if self.depth is None:
            return self
        depth = self.depth
        if isinstance(depth, str):
            sizes = np.concatenate([Samples(t.matrix, None).sizes() for t in tables])
            depth = sizes[sizes > 0].min() if sizes.any() else 1
        if depth > DEEPEST and isinstance(self.estimator, BrayCurtis):
            raise ValueError(
                f"A depth of {int(depth):,} is too slow for Bray-Curtis, whose time grows "
                "with it. Give " + argument("depth", DEEPEST) + " or less."
            )
        return replace(self, depth=int(depth))

    def block(self, x: Samples, y: Samples | None) -> Block:
        """Compare every row of ``x`` with those of ``y``, or if that is None its own."""
        if self.depth is not None:
            x, y = x.at_least(self.depth), None if y is None else y.at_least(self.depth)
        other = x if y is None else y
        values, *flags = (self._plain if self.depth is None else self._cut)(x, other)
        if y is None:
            values = np.where(np.tri(len(x), dtype=bool), values.T, values)
        known = ~(x.empty()[:, None] | other.empty())
        return Block(np.where(known, values, np.nan), *(f & known for f in flags))

    def _plain(self, x: Samples, y: Samples) -> tuple[Array, Any, Any]:
        own = self.estimator
        if isinstance(own, SharedEstimator):
            pairs = BlockPairs(x, y, own._largest_count_used() + 1)
            values = own.formula(pairs)
            with np.errstate(all="ignore"):  # for the empty samples
                too_many = own._exceeds_richness(pairs, values)
            return values, own._thin_pairs(pairs, values), too_many
        pairs = BlockPairs(x, y)
        values, similarity = self._index(pairs)
        return values, own._thin_pairs(pairs, similarity), False

    def _cut(self, x: Samples, y: Samples) -> tuple[Array, Any, Any]:
        pairs: Any = ExpectedPairs(x, y, self.depth)
        if self.counts_species():
            values = similarity = pairs.sum(present, present)
        else:
            values, similarity = self._index(pairs)
        return values, similarity == 0, False

    def _index(self, pairs: Any) -> tuple[Array, Array]:
        """Return what the matrix holds, and the similarity behind it."""
        own = self.estimator
        if self.part is None:
            similarity = own.formula(pairs)
            # Morisita's index can exceed 1, but no dissimilarity is negative.
            values = np.maximum(1 - similarity, 0) if self.complement else similarity
            return values, similarity
        if isinstance(own, ClassicSimilarity):
            parts = partition(own.index, *species_parts(pairs, own.adjusted))
        else:
            parts = partition("sorensen", *abundance_parts(pairs))
        return getattr(parts, self.part), parts.similarity

    def own_values(self, samples: Samples, rows: slice) -> Array | float | None:
        """Return each sample's value with itself, where the formula does not give it."""
        if self.complement:
            return 0
        if self.depth is None:
            return None
        # On the diagonal one subsample meets itself, not a second one.
        if not self.counts_species():
            return self.estimator._range()[1]
        deep = samples[rows].at_least(self.depth)
        return ExpectedPairs(deep, deep, self.depth).sum_each(present)[0][:, 0]


def index_metric(
    caller: str,
    metric: Any,
    data_type: str = "abundance",
    complement: bool = False,
    part: str | None = None,
    depth: Any = None,
) -> Metric:
    """Check a similarity or dissimilarity, given by name or as an estimator."""
    check_arguments(
        caller,
        metric=(metric, [StrOptions(set(names_of(SimilarityIndex))), SimilarityIndex]),
        data_type=(data_type, DATA_TYPE),
        part=(part, PART),
        depth=(depth, DEPTH),
    )
    estimator = resolve(metric, "metric", SimilarityIndex)
    if complement and estimator._range()[1] != 1:
        raise ValueError(
            f"{metric} is unbounded, or does not end at 1, so 1 minus it is no "
            "dissimilarity. Use kulczynski_cody, or Jaccard's index, which ranks the "
            "pairs as Kulczynski's does."
        )
    if data_type != "abundance":
        estimator = for_data_type(estimator, data_type)
    if estimator is None:
        raise ValueError(
            f"{metric} needs abundances. Drop "
            + argument("data_type")
            + ", or use chao_jaccard."
        )
    checked = Metric(estimator, complement, part, depth)
    if part is not None and not _has_parts(estimator):
        raise ValueError(
            f"{metric} has no turnover and nestedness. Drop "
            + argument("part")
            + ", or use "
            + argument("metric", "sorensen")
            + ", jaccard or bray_curtis."
        )
    if depth is not None:
        _check_depth(checked, metric)
    return checked


def _has_parts(estimator: PairEstimator) -> bool:
    if isinstance(estimator, ClassicSimilarity):
        return estimator.index in ("jaccard", "sorensen")
    return isinstance(estimator, BrayCurtis)


def _check_depth(checked: Metric, given: Any) -> None:
    own = checked.estimator
    if own.data_type == "incidence":
        reason = "incidence data have no individuals to draw"
    elif checked.takes_depth():
        return
    elif isinstance(own, OverlapIndex | HillOverlap) and not checked.follows_depth():
        reason = "it allows for depth itself, by estimating what each sample missed"
    elif isinstance(own, MorisitaType):
        reason = "it follows the commonest species, which need little depth"
    else:
        reason = "its mean over subsamples has no closed form"
    raise ValueError(
        f"{given} does not take "
        + argument("depth")
        + f" here: {reason}. Drop it, or give counts to "
        + argument("metric", "bray_curtis")
        + " or to a presence/absence index such as jaccard."
    )


def shared_metric(estimator: Any, depth: Any) -> Metric:
    """Check an estimator of shared species; at a common depth there is none."""
    check_arguments("pairwise_shared", depth=(depth, DEPTH))
    if estimator is None:
        return Metric(SharedChao1(), depth=depth)
    if not isinstance(estimator, SharedEstimator):
        raise ValueError(
            "estimator must be SharedChao1(), SharedChao2() or SharedACE(), but got "
            f"{estimator!r}. For an index, use pairwise_similarity."
        )
    if depth is not None:
        raise ValueError(
            argument("depth") + " gives the shared species that subsamples would show, "
            f"while {estimator!r} adds those that the whole samples missed. Drop one of "
            "the two."
        )
    estimator._validate_params()
    return Metric(estimator._unfitted())
