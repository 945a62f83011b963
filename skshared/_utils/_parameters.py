"""Classes that name their parameters as annotated attributes."""

from dataclasses import dataclass, field
from functools import cache
from inspect import signature
from typing import Any, ClassVar, dataclass_transform

from ._docs import fill_docstring
from ._stored import Versioned


@cache
def _defaults(cls: Any) -> dict[str, Any]:
    return {name: given.default for name, given in signature(cls).parameters.items()}


@dataclass_transform(kw_only_default=True, eq_default=False, field_specifiers=(field,))
class Parameters(Versioned):
    """Makes each subclass a dataclass: keyword-only parameters, stored untouched.

    Subclasses add to ``_parameter_constraints``, and to ``_shared_docs``, whose entries
    fill ``{name}`` lines in the docstrings of their own subclasses.
    """

    _parameter_constraints: ClassVar[dict[str, list]] = {}
    _shared_docs: ClassVar[dict[str, str]] = {}

    def __init_subclass__(cls, **kwargs: Any) -> None:
        for table in ("_parameter_constraints", "_shared_docs"):
            merged: dict[str, Any] = {}
            for parent in reversed(cls.__mro__):
                merged |= vars(parent).get(table, {})
            setattr(cls, table, merged)
        fill_docstring(cls._shared_docs)(cls)
        own_init = any(
            "__init__" in vars(parent) and "__dataclass_fields__" not in vars(parent)
            for parent in cls.__mro__[:-1]
        )
        if not own_init:  # a subclass written in scikit-learn's way is left alone
            dataclass(kw_only=True, eq=False, repr=False)(cls)
        super().__init_subclass__(**kwargs)

    @classmethod
    def _parameter_defaults(cls) -> dict[str, Any]:
        """Return the parameters in their own order, each with its default."""
        owner: Any = cls
        return _defaults(owner)

    def _upgrade(self) -> None:
        """Give the parameters added since the object was stored their defaults."""
        for name, value in self._parameter_defaults().items():
            vars(self).setdefault(name, value)
