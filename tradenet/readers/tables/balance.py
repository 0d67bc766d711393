"""The accounting identities, which show whether a table was read as it was meant."""

import numpy as np

from tradenet.accounts.iotable import IOTable
from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, listing, warn
from tradenet.readers.tables.blocks import Totals
from tradenet.readers.tables.header import ROLES

# Shares of all output. Rounding in published tables stays well under the first.
_LARGE_GAP = 0.01
_MISREAD_GAP = 0.10
_ROUNDING, _EXACT = 1e-4, 1e-7
# One industry's gap is large if it is this share of its output, unless the industry is tiny.
_LARGE_INDUSTRY_GAP = 0.10
_TINY_INDUSTRY = 1e-4


def check_identities(where: str, table: IOTable, totals: Totals, strict: bool) -> list[str]:
    """A note on each identity that the file allows checking; large gaps warn or raise.

    A gap is `Σ|ours − theirs| / Σ|theirs|` over industries. Sums that miss the file's own totals
    show a misreading. Sales that differ from costs, when each matches its own total, show only
    that the table was published out of balance, which is never an error.
    """
    sales = table.output
    if not sales.any():
        raise DataError(f"{where} has no sales: every number in it is zero or missing.")
    primary = totals.primary_inputs
    costs = None if primary is None else sales - table.value_added + primary
    # With no totals of its own, the other side of the accounts is all there is to go by.
    other_side = totals.costs if costs is None or (totals.costs and not totals.sales) else [costs]
    # Rows that were left out may be parts of value added, so a gap in costs is then no error.
    sure = not totals.unknown_rows
    identities = (
        ("Sales", sales, "the file's output column", totals.sales, True),
        ("Costs", costs, "the file's output row", totals.costs, sure),
        ("Sales", sales, "costs", other_side, not totals.sales),
    )
    notes, large = [], []
    advice = f"Column {listing(totals.unknown)} was left out. {ROLES}" if totals.unknown else ""
    lost = "" if sure else f"Row {listing(totals.unknown_rows)} counts as value added. {ROLES}"
    for ours_name, ours, theirs_name, stated, decisive in identities:
        if ours is None or not stated:
            continue
        # A bare "Total" may be a subtotal, or a sum that a user added below the output row.
        theirs = stated[np.argmin([np.abs(ours - total).sum() for total in stated])]
        note, share, stands_out = _gap(table, ours, theirs)
        notes.append(f"{ours_name} differ from {theirs_name} by {note}.")
        if strict and decisive and share > _MISREAD_GAP:
            problem = f"{where} does not add up. {notes[-1]} Rows or columns may be missing, or "
            problem += "decimal marks lost or misread (see decimal=). To read it anyway, pass"
            option = "roles" if advice else "decimal"
            raise DataError(f"{problem} strict=False.", advice, option=option)
        # However small the gap, a column that was left out may explain it.
        if share > (_ROUNDING if totals.unknown and ours is sales else _LARGE_GAP) or stands_out:
            large.append(notes[-1])
    if large:
        large += ["Output is taken to be sales.", advice or lost]
        warn(f"{where} is out of balance. {' '.join(large)}".strip())
    return notes or ["The file has no output and no value added, so its balance is unchecked."]


def _gap(table: IOTable, ours: Array, theirs: Array) -> tuple[str, float, bool]:
    """The gap in words, as a share of output, and whether any one industry's is large."""
    gaps = np.abs(ours - theirs)
    total = np.abs(theirs).sum() or np.abs(ours).sum() or 1.0
    share = float(gaps.sum() / total)
    if share < _EXACT:
        return "less than 0.00001% of output", share, False
    worst = np.unravel_index(gaps.argmax(), gaps.shape)
    words = f"{np.format_float_positional(100 * share, 2, fractional=False, trim='-')}% of output, "
    words += f"most in {table.regions[worst[0]]} {table.sectors[worst[1]]} "
    words += f"({ours[worst]:,.10g} against {theirs[worst]:,.10g})"
    limits = np.maximum(_LARGE_INDUSTRY_GAP * np.abs(theirs), _TINY_INDUSTRY * total)
    return words, share, bool((gaps > limits).any())
