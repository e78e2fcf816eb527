"""Dictionaries and arrays that cannot be changed, since other results were computed from them."""

from __future__ import annotations

from typing import Any, NoReturn, TypeVar

import numpy as np

from global_solver.errors import InputError

Key = TypeVar("Key")
Value = TypeVar("Value")

READ_ONLY = (
    "Models and results are read-only. For another calibration, use "
    "gs.load(..., parameters={...}); for a copy that you can change, dict(...)."
)


class ReadOnlyError(InputError, TypeError):
    """A model or a result was to be changed."""


class ReadOnlyDict(dict[Key, Value]):
    """A dictionary in all but change. `dict(...)`, `copy()` and `|` give an ordinary one."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise ReadOnlyError(READ_ONLY)

    __setitem__ = __delitem__ = clear = pop = popitem = setdefault = update = _refuse

    def __ior__(self, other: Any) -> Any:  # type: ignore[misc]
        return self | dict(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),), vars(self)


def frozen(array: np.ndarray) -> np.ndarray:
    """A view of an array through which it cannot be changed."""
    view = array.view()
    view.flags.writeable = False
    return view
