"""The base of every immutable class: accounts, shocks and results."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, dataclass_transform

import numpy as np
import pandas as pd

from tradenet.base.arrays import frozen, is_void, void

# From pandas 3, a shallow copy takes its own data when it is first written to.
_COPIES_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
class Frozen:
    """Each subclass is a frozen dataclass that compares by identity, and writes its own repr."""

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith("tradenet."):
            dataclass(frozen=True, repr=False, eq=False)(cls)


class HandsOutCopies(Frozen):
    """Its public attributes are copies, so that editing one changes nothing that is read later."""

    # A type checker that saw this would accept any attribute.
    if not TYPE_CHECKING:

        def __getattribute__(self, name: str) -> Any:
            value = object.__getattribute__(self, name)
            return value if name[0] == "_" else detached(value)


def detached(value: Any) -> Any:
    """A copy of a table, array, dict or list, and of any inside it; anything else as it is."""
    if isinstance(value, pd.DataFrame | pd.Series):
        return value.copy(deep=not _COPIES_ON_WRITE)
    if isinstance(value, pd.Index):
        return value.copy()
    if isinstance(value, np.ndarray):
        return value.copy() if value.flags.writeable else value
    if isinstance(value, dict):
        return {key: detached(item) for key, item in value.items()}
    if isinstance(value, list):
        return [detached(item) for item in value]
    return value


class ReadOnlyArrays(Frozen):
    """Keeps a dataclass's arrays read-only, also after it has been copied or sent to a worker."""

    def __post_init__(self) -> None:
        this: Any = self
        for each in fields(this):
            if isinstance(value := vars(self)[each.name], np.ndarray):
                frozen(value)

    def __getstate__(self) -> dict[str, Any]:
        this: Any = self
        state = {each.name: vars(self)[each.name] for each in fields(this)}
        # Pickle would write out every zero.
        voids = {k: v.shape for k, v in state.items() if isinstance(v, np.ndarray) and is_void(v)}
        return state | dict.fromkeys(voids) | {"voids": voids}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__dict__.update({k: void(shape) for k, shape in vars(self).pop("voids", {}).items()})
        self.__post_init__()
