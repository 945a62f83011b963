"""Sample coverage and Hill numbers, at any size or coverage."""

from ._coverage import Coverage
from ._hill import HillNumber

__all__ = ["Coverage", "HillNumber"]
