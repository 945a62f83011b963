"""The one list of named methods: for `compare`, metrics, features and the command line."""

from difflib import get_close_matches
from typing import Any, TypeVar

from .._utils._advice import argument
from .._utils._messages import show, show_some
from .._utils._sklearn import check_arguments
from ._scalar import ScalarEstimator

_Kind = TypeVar("_Kind", bound=ScalarEstimator)
_METHODS: dict[str, ScalarEstimator] = {}


def register(name: str, estimator: ScalarEstimator) -> None:
    """Give an estimator a name that the rest of skshared accepts.

    The name then works in ``compare(methods=...)``, and as a ``metric`` (for a
    similarity) or in `RichnessFeatures` (for one site). It lasts for this process, so
    give the estimator itself to anything that you will pickle.

    Parameters
    ----------
    name : str
        It must not already stand for another class.
    estimator : estimator
        Any estimator of one number, with the parameters that the name stands for.

    Examples
    --------
    >>> from skshared import ACE, compare, datasets
    >>> from skshared.base import register
    >>> register("ace_20", ACE(cutoff=20))
    >>> compare(datasets.load_lep()[0], methods=["ace_20"]).index.tolist()
    [('richness of seedlings', 'ACE(cutoff=20)')]
    """
    check_arguments(
        "register", name=(name, [str]), estimator=(estimator, [ScalarEstimator])
    )
    # Classes are compared by name, so that a notebook cell can be run again.
    taken = type(_METHODS.get(name, estimator)).__name__
    if taken != type(estimator).__name__:
        raise ValueError(f"{name!r} already names a {taken}. Choose another name.")
    estimator._validate_params()
    _METHODS[name] = estimator._unfitted()


def names_of(kind: Any = ScalarEstimator) -> list[str]:
    """Return the names of the methods of one kind, as they were registered."""
    return [name for name, method in _METHODS.items() if isinstance(method, kind)]


def resolve(
    given: Any, name: str, kind: Any = ScalarEstimator, wanted: str = "one number"
) -> Any:
    """Return an unfitted, checked copy of an estimator, given as itself or by name.

    ``name`` is the argument that it came in, ``kind`` the classes that will do, and
    ``wanted`` what they estimate.
    """
    method = _METHODS.get(given) if isinstance(given, str) else given
    if not isinstance(method, kind):
        known = names_of(kind)
        likely = get_close_matches(str(given), known, len(known), cutoff=0)
        raise ValueError(
            argument(name) + f" cannot take {show(given)}. Give an estimator of "
            f"{wanted}, or one of the names {show_some(likely, 8)}."
        )
    method._validate_params()
    return method._unfitted()


def for_data_type(method: _Kind, data_type: str) -> _Kind | None:
    """Return a copy for this type of data, or None if the method cannot take it."""
    if "data_type" in method._parameter_defaults():
        return method._unfitted(data_type=data_type)
    return method._unfitted() if method.data_type == data_type else None
