"""Deciding which rows and columns count: each industry once, and no subtotal."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import accumulate, groupby, permutations

import numpy as np

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, listing, warn
from tradenet.readers.files import looks_numeric
from tradenet.readers.publishers import Layout
from tradenet.readers.tables import header
from tradenet.readers.tables.header import FINAL_USES, ROLES, TOTAL, Label, Role
from tradenet.readers.tables.sheets import Found

# Labels by their position in the sheet.
Placed = dict[int, Label]

_CHECKS = (Role.OUTPUT, Role.VALUE_ADDED, Role.FACTOR)
_BARE = re.compile(r"(?i)^\W*\w*\W*$|intermedi|industr|中间")
_ALL_USES = re.compile(r"final ?(use|demand)|最终使用", re.IGNORECASE)
_WHOLE = re.compile(rf"{TOTAL.pattern}|\b(final|net|fd$)|^(im|ex)ports?$|最终", re.IGNORECASE)
# How far what is called a total may be from the sum of its rounded parts.
_ROUNDED = 0.02
_ROWS_SUMMED = 20
_ADDED_UP = (Role.INDUSTRY, Role.IMPORTS, Role.EXPORTS, Role.ERROR, *FINAL_USES)


def match(
    found: Found, rows: Placed, columns: Placed, numeric: tuple[set[int], set[int]]
) -> tuple[list[int], list[int], list[str]]:
    """The rows and columns to read, and notes on those left out. Respells the labels in place.

    Every industry must have one row and one column. `numeric` holds the rows, and the unknown
    columns, that start with numbers.
    """
    sheet, layout = found.sheet, found.header.layout
    aliases = {r.alias: r.code for r in rows.values() if r.alias and r.role is Role.INDUSTRY}
    # R has put dots for the dashes in the headings of a table that went through it.
    codes = {row.code for row in rows.values()}
    aliases |= {dotted: code for code in codes if (dotted := code.replace("-", ".")) not in codes}
    columns |= {j: c._replace(code=aliases.get(c.code, c.code)) for j, c in columns.items()}
    for labels in (rows, columns):
        labels |= {i: _spelt(layout, label) for i, label in labels.items()}
    rows |= _counted_once(rows)
    bought = _industries(columns.values())
    # A footnote can look like a label, but it has neither numbers nor a known region.
    regions = {region for region, _ in bought}
    stray = {i for i in rows if rows[i].role is Role.INDUSTRY and _node(rows[i])[0] not in regions}
    for i in stray - numeric[0]:
        del rows[i]
    sold = _industries(rows.values())
    axes = ((rows, sheet.row_name, numeric[0]), (columns, sheet.column_name, numeric[1]))
    for labels, name, _ in axes:
        _refuse_repeats(sheet.where, name, labels)
    if lacking := listing(text for node, text in sold.items() if node not in bought):
        advice = f"Every industry needs both, under the same label. {ROLES}"
        raise DataError(f"{sheet.where} has a row but no column for {lacking}.", advice)
    if lacking := listing(text for node, text in bought.items() if node not in sold):
        advice = f"If the file was cut short, download it again. {ROLES}"
        raise DataError(f"{sheet.where} has a column but no row for {lacking}.", advice)
    if not sold:
        raise DataError(f"{sheet.where} has a header, but no rows of industries below it.")
    unknown = [
        f"{name(i)} ({label.text})" if label.text else name(i)
        for labels, name, counted in axes
        for i, label in labels.items()
        if label.role is Role.UNKNOWN and i in counted
    ]
    notes = [f"Left out, as no known part of the accounts: {listing(unknown)}."] if unknown else []
    # With no totals to check against, nothing else would show that sales are missing. Nor would
    # totals show that a row which sells to final users is an industry under another name.
    checked = any(label.role in _CHECKS for label in (*rows.values(), *columns.values()))
    uses = [j for j in columns if columns[j].role in FINAL_USES]
    strange = [found.head[i] for i in rows if rows[i].role is Role.UNKNOWN and i < len(found.head)]
    if notes and (not checked or any(looks_numeric(x[j] for j in uses).any() for x in strange)):
        warn(f"{sheet.where}: {notes[0]} {ROLES}")
    sums = [{x.text for x in labels.values() if x.role is Role.SUBTOTAL} for labels, _, _ in axes]
    if not checked and (both := listing(x for x in sums[0] & sums[1] if not _BARE.search(x))):
        warn(f'{sheet.where}: {both} is left out as a subtotal. In roles= it may be an "industry".')
    idle = (Role.UNKNOWN, Role.SUBTOTAL)
    down, across = ([i for i in labels if labels[i].role not in idle] for labels in (rows, columns))
    return down, across, notes


def _node(label: Label) -> tuple[str, str]:
    return label.region.casefold(), label.code.casefold()


def _industries(labels: Iterable[Label]) -> dict[tuple[str, str], str]:
    return {_node(label): label.text for label in labels if label.role is Role.INDUSTRY}


def _counted_once(labels: Placed) -> Placed:
    """The rows that repeat others of their role, as subtotals."""
    repeats = set()
    for role in (Role.IMPORTS, Role.FACTOR):
        own = {i: label for i, label in labels.items() if label.role is role}
        totals = {i for i, label in own.items() if TOTAL.search(label.text)}
        repeats |= totals if len(totals) < len(own) else set(sorted(totals)[1:])
    # Rows of imports are by product, or else one of several codes stands for them all.
    imports = {i: label for i, label in labels.items() if label.role is Role.IMPORTS}
    whole = [i for i, label in imports.items() if not label.code]
    if len(whole) < len(imports):
        repeats.update(whole)
    elif not any(label.region for label in imports.values()):
        repeats.update([i for i in whole if " " not in labels[i].text][1:])
    return {i: labels[i]._replace(role=Role.SUBTOTAL) for i in repeats}


def _spelt(layout: Layout, label: Label) -> Label:
    if label.role in (Role.INDUSTRY, Role.IMPORTS) and label.code:
        label = label._replace(code=layout.spell_sector(label.code.removesuffix(" = industry")))
    return label._replace(region=layout.spell_region(label.region)) if label.region else label


def _refuse_repeats(where: str, name: Callable[[int], str], labels: Placed) -> None:
    found = defaultdict(list)
    for i, label in labels.items():
        found[label.role, _node(label) if label.code else label.text.casefold()].append(i)
    for (role, _), places in found.items():
        if len(places) > 1 and role in _ADDED_UP:
            raise DataError(
                f"{where} has {labels[places[0]].text} more than once: in "
                f"{listing(map(name, places))}. If these are different regions, name each in a row "
                f"above the sectors and in a column beside them. {header.CELLS}"
            )


def mark_sums(
    where: str, rows: Placed, columns: Placed, down: list[int], across: list[int], values: Array
) -> list[str]:
    """Relabel in place the uses and imports that sum up those beside them, and say which."""
    sold = [k for k, i in enumerate(down) if rows[i].role is Role.INDUSTRY]
    uses = [k for k, j in enumerate(across) if columns[j].role in (*header.USES, Role.IMPORTS)]
    _refuse_output(where, [columns[j] for j in across], uses, values[sold[:_ROWS_SUMMED]])
    uses.sort(key=lambda k: columns[across[k]].region)
    notes, checked = [], any(x.role is Role.OUTPUT for x in (*rows.values(), *columns.values()))
    for _, group in groupby(uses, lambda k: columns[across[k]].region):
        lines = {across[k]: np.nan_to_num(values[sold, k]) for k in group}
        # Imports are taken off final use, whichever sign they have.
        lines |= {j: -np.abs(lines[j]) for j in lines if columns[j].role is Role.IMPORTS}
        notes += _mark(where, columns, lines, checked)
    imports = [k for k, i in enumerate(down) if rows[i].role is Role.IMPORTS and not rows[i].code]
    return notes + _mark(where, rows, {down[k]: np.nan_to_num(values[k]) for k in imports}, False)


def _refuse_output(where: str, columns: list[Label], uses: list[int], values: Array) -> None:
    """Output under one unknown name on both sides passes for an industry, but for its sums."""
    buyers = [k for k, label in enumerate(columns) if label.role is Role.INDUSTRY]
    halves = np.nansum(values[:, buyers + uses], axis=1) / 2
    for k in (k for k in buyers if k > min(uses, default=k) and " = " not in columns[k].text):
        sums = np.isclose(values[:, k], halves, rtol=_ROUNDED) & (halves > 0)
        if sums.sum() >= max(len(sums) - 1, 2):
            problem = f"{where}: {columns[k].text} is the sum of each row, and so no industry."
            raise DataError(problem, 'Call it "output" in roles=.', option="roles")


def _mark(where: str, labels: Placed, lines: dict[int, Array], checked: bool) -> list[str]:
    parts, notes = list(lines), []
    # Twice, as a total may stand beside its own subtotals.
    for i in 2 * sorted(lines, key=lambda i: (np.abs(lines[i]).sum(), -i)):
        text, code = labels[i].text, labels[i].code or labels[i].text
        given = header.coded_role(code, {} if _WHOLE.search(code) else header.COLUMN_CODES)
        if given or i not in parts or np.count_nonzero(lines[i]) < 2:
            continue
        at, size = parts.index(i), np.abs(lines[i]).sum()
        runs = (accumulate(lines[k] for k in run) for run in (parts[at + 1 :], parts[:at][::-1]))
        gaps = [(n, np.abs(x - lines[i]).sum()) for run in runs for n, x in enumerate(run, 1)]
        # Equal to just one other, it must be the one that is named as a whole.
        equal = any(gap < 1e-3 * size and (n > 1 or _WHOLE.search(text)) for n, gap in gaps)
        named = labels[i].role is Role.FINAL and TOTAL.search(text)
        equal |= any(gap < _ROUNDED * size and n > 1 and named for n, gap in gaps)
        # "Total final use" may include what the file does not itemise.
        alike = sum(labels[k].role is labels[i].role for k in parts) > 1
        if equal or (alike and TOTAL.search(text) and _ALL_USES.search(text)):
            labels[parts.pop(at)] = labels[i]._replace(role=Role.SUBTOTAL)
            notes.append(f"{text} is the sum of those beside it, and is left out.")
            if not _WHOLE.search(text) and np.count_nonzero(lines[i]) < 4:
                warn(f"{where}: {notes[-1]} That may be chance. {ROLES}")
    for i, k in permutations(parts if not checked else (), 2):
        whole, part = ({*TOTAL.sub("", labels[j].text).casefold().split()} for j in (i, k))
        if whole < part and (np.abs(lines[i]) >= np.abs(lines[k])).all():
            said = f"{labels[i].text} may include {labels[k].text}, but both are counted."
            warn(f'{where}: {said} If so, call one a "subtotal" in roles=.')
    return notes
