"""A sweep's draws of θ and the other assumptions, from the forms in which users give them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from tradenet.accounts.economy import Economy
from tradenet.base.errors import DataError, as_list, warn


def assumptions_by_draw(economy: Economy, **given: Any) -> list[dict[str, Any]]:
    """For each draw, the arguments of `Economy.assuming`; `given` has each one's draws, or None."""
    varied = {k: _draws(economy, k, value) for k, value in given.items() if value is not None}
    count = max(map(len, varied.values()), default=1)
    for name, draws in varied.items():
        if len(draws) not in (1, count):
            raise DataError(
                f"{name}= has {len(draws)} draws, and another has {count}. Give as many."
            )
        # A misspelt key would otherwise fail every draw. A random θ below zero fails only its own.
        if name != "theta" or draws[0] is given[name]:
            economy.assuming(**{name: draws[0]})
    return [{name: draws[k % len(draws)] for name, draws in varied.items()} for k in range(count)]


def _draws(economy: Economy, name: str, given: Any) -> list[Any]:
    if isinstance(given, pd.DataFrame):
        draws = [dict(row) if name == "substitution" else row for _, row in given.iterrows()]
    elif isinstance(given, Mapping):
        draws = [given]
    elif isinstance(given, pd.Series):
        draws = [given] if _is_labelled(economy, name, given.index) else list(given)
    else:
        draws = as_list(given)
    if not draws:
        raise DataError(f"{name}= has no draws.")
    return draws


def _is_labelled(economy: Economy, name: str, index: pd.Index) -> bool:
    """Whether a Series has a value for each sector or region, and not one for each draw."""
    if not pd.api.types.is_integer_dtype(index) or index.name in ("sector", "region"):
        return True
    labels, codes = set(index), {int(code) for code in economy.sectors if code.isdecimal()}
    # Draws keep the numbers that pandas gave them, from 0, also once sorted or filtered.
    if index.name == "draw" or not labels & codes or 0 in labels - codes:
        return False
    doubt = f"{name}= has numbers for labels, as the sectors do, so it could hold draws or sectors."
    advice = 'For draws pass .tolist(), and for sectors .rename_axis("sector").'
    if labels == codes == set(range(len(codes))):
        raise DataError(doubt, advice)
    if labels == codes:
        return True
    # Only θ needs a value for every sector.
    by_sector = name != "theta" and labels < codes
    warn(f"{doubt} It is read as {'sectors' if by_sector else 'draws'}. {advice}")
    return by_sector
