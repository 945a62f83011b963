"""The base of methods that put a question to another estimator."""

from dataclasses import field
from typing import TYPE_CHECKING, Any, ClassVar

from .._utils._parallel import RandomState, settled_seed
from ._catalogue import resolve
from ._scalar import ScalarEstimator


class Wrapper(ScalarEstimator):
    """Holds an ``estimator``, and reports a p-value beside its estimate."""

    estimator: Any = field(kw_only=False)

    if TYPE_CHECKING:
        pvalue_: float = field(init=False)

    # The class that the estimator must be of, and what that class estimates.
    _wraps: ClassVar[tuple[type, str]]

    @property
    def data_type(self) -> str:  # type: ignore[override]
        """The type of data that the estimator takes."""
        return str(self._inner().data_type)

    def _given(self) -> Any:
        return self.estimator

    def _inner(self) -> Any:
        """Return a checked, unfitted copy of the estimator."""
        return resolve(self._given(), "estimator", *self._wraps)

    def _settings(self) -> dict[str, Any]:
        """Return our own reporting choices, or the estimator's where only it made one."""
        inner, settings = self._inner(), {}
        for name in ("confidence_level", "resample", "random_state"):
            ours, theirs = getattr(self, name), getattr(inner, name)
            we_chose = ours != self._parameter_defaults()[name]
            they_chose = theirs != inner._parameter_defaults()[name]
            settings[name] = theirs if they_chose and not we_chose else ours
        return settings | {"random_state": settled_seed(settings["random_state"])}

    def _interval_notes(self) -> list[Warning]:
        return []  # the interval is the estimator's, which has had its say

    def _seed(self) -> RandomState:
        return self._settings()["random_state"]

    def _defining_params(self) -> dict[str, Any]:
        return {"estimator": self._inner()._label()}

    def _facts(self) -> dict[str, Any]:
        return {"pvalue": self.pvalue_, **super()._facts()}
