"""The worlds in which only some causes act."""

from dataclasses import replace

import numpy as np

from tradenet.accounts.economy import Economy
from tradenet.base.errors import ConvergenceError
from tradenet.base.progress import progress_bar
from tradenet.base.shapley import Coalition, coalitions
from tradenet.estimate.technology.inversion import Inversion, scaled_like
from tradenet.model.baseline import Baseline
from tradenet.model.shocks.changes import Changes

FACTORS = {
    "technology": ("technology",),
    "size": ("labor",),
    "geography": ("costs", "tariff"),
    "other": ("final_share", "input_share", "value_added_share", "deficit"),
}
_COALITIONS = coalitions(FACTORS)
_ACCEPTED = 1e-6


def solve_coalitions(
    origin: Baseline, inversion: Inversion, progress: bool | None
) -> dict[Coalition, Economy]:
    """The economy under each set of factors, once all four are seen to give the later year.

    `origin` is the baseline of the inversion's start.
    """
    start, end, changes = inversion.start, inversion.end, inversion.changes
    if origin.deficits == "proportional":
        # The rule multiplies a deficit by its region's growth.
        share = end.deficit / end.value_added.sum(axis=1)
        changes = replace(changes, deficit=share * start.value_added.sum(axis=1))
    unchanged = Changes.none(origin.before)
    economies: dict[Coalition, Economy] = {(): start}
    with progress_bar("Attribution", len(_COALITIONS) - 1, progress) as advance:
        for coalition in _COALITIONS[1:]:
            acting = {name: getattr(changes, name) for f in coalition for name in FACTORS[f]}
            try:
                after = origin.respond(replace(unchanged, **acting)).after
            except ConvergenceError as error:
                fixed = origin.deficits == "fixed"
                advice = ' tn.attribute takes deficits="proportional".' if fixed else ""
                raise ConvergenceError(
                    f"With the changes in {' and '.join(coalition)} alone: {error}{advice}"
                ) from None
            # Trade shares are as large as the flows, and can be computed from them.
            after = replace(after, _sourcing=None)
            # Leaving out new edges shrinks the later world a little, which is no factor's doing.
            economies[coalition] = scaled_like(after, end) if "other" in coalition else after
            advance(1)
    negligible = _ACCEPTED**2 * end.spending.sum(axis=1)[:, None]
    if not np.allclose(economies[_COALITIONS[-1]].trade, end.trade, _ACCEPTED, negligible):
        raise ConvergenceError(
            "The four factors together do not give the later year, so they cannot be trusted. "
            "Merge small regions or sectors with .aggregate()."
        )
    return economies | {_COALITIONS[-1]: end}
