"""Coverage and Hill numbers at any size or coverage, and the overlaps built on them."""

from ._beta import BetaDiversity
from ._coverage import Coverage
from ._curve import DiversityCurve
from ._hill import HillNumber
from ._overlap import Horn, MultiSiteSimilarity

__all__ = [
    "BetaDiversity",
    "Coverage",
    "DiversityCurve",
    "HillNumber",
    "Horn",
    "MultiSiteSimilarity",
]
