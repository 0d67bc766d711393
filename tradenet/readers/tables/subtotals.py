"""Uses and imports that are the sums of those beside them, whatever they are called."""

import re
from itertools import accumulate, groupby

import numpy as np

from tradenet.base.arrays import Array
from tradenet.base.errors import warn
from tradenet.readers.tables.header import COLUMN_CODES, ROLES, TOTAL, USES, Role, coded_role
from tradenet.readers.tables.selection import Placed

_ALL_USES = re.compile(r"final ?(use|demand)|最终使用", re.IGNORECASE)
_WHOLE = re.compile(rf"{TOTAL.pattern}|\bfinal|\bfd$|^(im|ex)ports?$|最终", re.IGNORECASE)


def mark_sums(
    where: str, rows: Placed, columns: Placed, down: list[int], across: list[int], values: Array
) -> list[str]:
    """Relabel them in place, and say which they are. `values` has the rows and columns listed."""
    sold = [k for k, i in enumerate(down) if rows[i].role is Role.INDUSTRY]
    uses = [k for k, j in enumerate(across) if columns[j].role in (*USES, Role.IMPORTS)]
    uses.sort(key=lambda k: columns[across[k]].region)
    notes = []
    for _, group in groupby(uses, lambda k: columns[across[k]].region):
        lines = {across[k]: np.nan_to_num(values[sold, k]) for k in group}
        # Imports are taken off final use, whichever sign they have.
        lines |= {j: -np.abs(lines[j]) for j in lines if columns[j].role is Role.IMPORTS}
        notes += _mark(where, columns, lines)
    imports = [k for k, i in enumerate(down) if rows[i].role is Role.IMPORTS and not rows[i].code]
    return notes + _mark(where, rows, {down[k]: np.nan_to_num(values[k]) for k in imports})


def _mark(where: str, labels: Placed, lines: dict[int, Array]) -> list[str]:
    parts, notes = list(lines), []
    # Twice, as a total may stand beside its own subtotals.
    for i in 2 * sorted(lines, key=lambda i: (np.abs(lines[i]).sum(), -i)):
        text, code = labels[i].text, labels[i].code or labels[i].text
        given = coded_role(code, {} if _WHOLE.search(code) else COLUMN_CODES)
        if given or i not in parts or np.count_nonzero(lines[i]) < 2:
            continue
        at, size = parts.index(i), np.abs(lines[i]).sum()
        runs = (accumulate(lines[k] for k in run) for run in (parts[at + 1 :], parts[:at][::-1]))
        gaps = [(n, np.abs(x - lines[i]).sum()) for run in runs for n, x in enumerate(run, 1)]
        # Equal to just one other, it must be the one that is named as a whole.
        equal = any(gap < 1e-3 * size and (n > 1 or _WHOLE.search(text)) for n, gap in gaps)
        # "Total final use" may include what the file does not itemise.
        alike = sum(labels[k].role is labels[i].role for k in parts) > 1
        if equal or (alike and TOTAL.search(text) and _ALL_USES.search(text)):
            labels[parts.pop(at)] = labels[i]._replace(role=Role.SUBTOTAL)
            notes.append(f"{text} is the sum of those beside it, and is left out.")
            if not _WHOLE.search(text) and np.count_nonzero(lines[i]) < 4:
                warn(f"{where}: {notes[-1]} That may be chance. {ROLES}")
    return notes
