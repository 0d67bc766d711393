"""What a list of shocks does to the model's parameters, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from tradenet.accounts.economy import Economy, tariffs_by_use
from tradenet.accounts.passages import Impassable
from tradenet.base.arrays import Array

_BY_ROUTE = ("costs", "tariff", "export_tax")


@dataclass(frozen=True, eq=False)
class Changes:
    """Log changes in technology, size and geography, and new levels of the other parameters.

    Attributes:
        technology: ln T̂, `[region, sector]`.
        labor: ln L̂, `[region, sector]`; equal across sectors unless labour is sector-specific.
        costs: ln d̂, `[exporter, importer, sector]`, or None for no change. Infinity is an embargo.
            If it differs by use, the uses are a first axis.
        tariff, export_tax: new rates, shaped like `costs`, or None for no change.
        final_share, input_share, value_added_share: α', g' and b'.
        deficit: D', `[region]`, or None to follow the deficit rule.
        transfer: what is added to each region's deficit, or None.
        impassable: the sea passages that are now shut, or None for no change. The detours are in
            `costs`.
    """

    technology: Array
    labor: Array
    final_share: Array
    input_share: Array
    value_added_share: Array
    costs: Array | None = None
    tariff: Array | None = None
    deficit: Array | None = None
    export_tax: Array | None = None
    transfer: Array | None = None
    impassable: Impassable | None = None

    @classmethod
    def none(cls, economy: Economy) -> "Changes":
        """No change to an economy."""
        zero = np.zeros(economy.final.shape)
        return cls(zero, zero, economy.final_share, economy.input_share, economy.value_added_share)

    def differs(self, other: "Changes", economy: Economy) -> bool:
        """Whether any parameter differs, beyond rounding and leaving aside routes with no trade."""
        unset = {
            "costs": np.zeros(()),
            "tariff": tariffs_by_use(economy),
            "deficit": economy.deficit,
        }
        unset |= {"export_tax": economy.export_tax, "transfer": np.zeros(())}
        for name in (field.name for field in fields(self) if field.name != "impassable"):
            pair = getattr(self, name), getattr(other, name)
            if pair[0] is not pair[1]:
                mine, theirs = (unset[name] if value is None else value for value in pair)
                moved = ~np.isclose(mine, theirs, rtol=1e-12, atol=0)
                moved = moved.any(axis=0) if moved.ndim == 4 else moved
                if economy.trade_share.any(where=moved) if name in _BY_ROUTE else moved.any():
                    return True
        return False

    def part(
        self, start: "Changes", taxes: Sequence[tuple[Array | None, Array | None]], fraction: float
    ) -> "Changes":
        """A fraction of the way from `start`, given `World.taxes`. Embargoes stay whole."""

        def between(old: Array, new: Array) -> Array:
            return old if old is new else old + fraction * (new - old)

        costs = self.costs
        if costs is not None:
            costs = np.multiply(costs, fraction, out=costs.copy(), where=np.isfinite(costs))
        tariff, tax = (
            None if b is None else between(np.zeros(()) if a is None else a, b) for a, b in taxes
        )
        return replace(
            self,
            technology=fraction * self.technology,
            labor=fraction * self.labor,
            final_share=between(start.final_share, self.final_share),
            input_share=between(start.input_share, self.input_share),
            value_added_share=between(start.value_added_share, self.value_added_share),
            costs=costs,
            tariff=tariff,
            export_tax=tax,
            transfer=None if self.transfer is None else fraction * self.transfer,
        )
