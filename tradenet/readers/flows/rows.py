"""From a sheet's cells to records, leaving out footnotes and repeated headers."""

import re

import numpy as np
import pandas as pd

from tradenet.base.arrays import Array
from tradenet.base.cells import only_where
from tradenet.base.errors import DataError, listing, nearest
from tradenet.base.progress import Advance
from tradenet.base.text import counted, plain
from tradenet.places import countries
from tradenet.places.customs_codes import numeric_codes
from tradenet.readers.files import NumberReader, Sheet, looks_numeric
from tradenet.readers.flows import vocabulary
from tradenet.readers.flows.columns import ENDS
from tradenet.readers.flows.layout import Layout
from tradenet.readers.flows.records import Coder, labels_in, matching, relabelled, without_labels
from tradenet.readers.flows.regions import identities, identity
from tradenet.readers.flows.request import Log, Request, tally
from tradenet.readers.flows.vocabulary import code_of
from tradenet.readers.known import WORDS
from tradenet.readers.refusals import USE_QUOTES, choose

_FOOT_LINES = 100
_MUTUAL = ("undirected", "mutual")
_CHECKS = ["first", "beyond", "short", "long", "spilt"]


def collect(layout: Layout, request: Request, log: Log, advance: Advance) -> pd.DataFrame:
    """The records of one sheet. A blank value is NaN."""
    sheet, columns, parties = layout.sheet, layout.values, layout.parties
    sheet.fill_merged(layout.keys.values())
    start = layout.header_row + 1
    reader = NumberReader(sheet, lambda: (x.columns for x in sheet.batches(columns, start)))
    lines, values = _read_lines(layout, reader, advance)
    if not (data := _data_lines(layout, lines, values, log)).all():
        lines, values = lines[data], values[data]
    if all(code_of(x) != x for role in parties for x in labels_in(lines[role])):
        lines = lines.assign(**{role: without_labels(lines[role]) for role in layout.keys})
    closing = np.flatnonzero(matching(lines["first"], vocabulary.is_total_region))
    if [*closing] == [len(lines) - 1] and 0 not in map(layout.keys.get, (*parties, "sector")):
        log.note(f"Dropped the line of totals in {sheet.row_name(lines['row'].iloc[-1])}.")
        lines, values = lines[:-1], values[:-1]
    if not (chosen := _chosen(layout, lines["row"], log)).all():
        lines, values = lines[chosen], values[chosen]
    if layout.publisher and layout.publisher.missing is not None:
        values[values == layout.publisher.missing] = np.nan
    totals = np.any([matching(lines[role], vocabulary.is_total_region) for role in parties], axis=0)
    if sheet.is_delimited:
        _check_widths(layout, lines, values, log)
    if not (named := _named(layout, lines, values, totals, request, log)).all():
        lines, values, totals = lines[named], values[named], totals[named]
    for role in (role for role in layout.keys if role in ("direction", "year", "sector")):
        for row in lines["row"][~matching(lines[role], bool) & ~totals]:
            place = sheet.place(row, layout.keys[role])
            raise DataError(f"{place}: the {role} is missing. Fill it in, or delete the row.")

    # Totals are dropped later, so a broken one does no harm. Their blank labels mean "all".
    margins = [layout.is_matrix and vocabulary.is_total_region(layout.header[c]) for c in columns]
    values[np.isinf(values) & (totals[:, None] | margins)] = np.nan
    filled = {role: relabelled(lines[role], lambda text: text or "Total") for role in parties}
    if (unread := np.isinf(values).any(axis=1)).any():
        row = int(lines["row"].iloc[np.argmax(unread)])
        reader.read(next(sheet.batches(columns, row, row + 1)).columns, np.array([row]), columns)
    if sheet.caution and layout.header[columns[0]] == "value":
        log.note(f"{sheet.where} has {sheet.caution}", warn="weights")
    records = _melted(layout, lines.assign(**filled).drop(columns=_CHECKS), values)
    return _as_graph(records, sheet.lone, log) if "edge type" in layout.keys else records


def _as_graph(records: pd.DataFrame, lone: list[str], log: Log) -> pd.DataFrame:
    """The records with each edge that has no direction also in reverse, and with lone nodes."""
    mutual = matching(records.pop("edge type"), lambda kind: kind.casefold() in _MUTUAL)
    back = records[mutual].astype(dict.fromkeys(ENDS, object)).query("exporter != importer")
    if len(back := back.assign(exporter=back["importer"], importer=back["exporter"])):
        log.note("Each edge with no direction is read as a flow in both directions.", warn="mutual")
    idle = records.iloc[[0] * len(lone)].assign(exporter=lone, importer=lone, value=0.0)
    every = pd.concat([part for part in (records, back, idle) if len(part)], ignore_index=True)
    return every.astype(dict.fromkeys(ENDS, "category"))


def _chosen(layout: Layout, rows: pd.Series, log: Log) -> Array:
    """Which lines have the values that the caller chose, or that are usual for the publisher."""
    chosen = np.ones(len(rows), bool)
    read = layout.whole_columns(list(layout.filters))
    for (column, wanted), whole in zip(layout.filters.items(), read, strict=True):
        cells, name = pd.Series(whole[rows - layout.header_row - 1]), layout.header[column]
        labels, advice = labels_in(cells[chosen]), ""
        if isinstance(wanted, str):
            # A download of quantities alone is read as it is.
            kept = [label for label in labels if re.fullmatch(wanted, plain(label))] or labels
            advice = " To choose, pass where=."
        else:
            numbers = numeric_codes() if column in map(layout.keys.get, layout.parties) else {}
            names = {x: identities([x, code_of(x), numbers.get(identity(x), x)]) for x in labels}
            sought, known = identities(wanted), set().union(*names.values())
            kept = [label for label in labels if names[label] & sought]
            if absent := [word for word in wanted if identity(word) not in known]:
                problem = f"{layout.sheet.where} has no row in which {name!r} is {absent[0]!r}."
                raise DataError(problem, nearest(absent[0], labels), option="where")
        if others := [label for label in labels if label not in kept]:
            log.note(f"Left out the rows in which {name!r} is {listing(others)}.{advice}")
        chosen &= matching(cells, set(kept).__contains__)
    if not chosen.any():
        raise DataError(f"where= leaves no row of {layout.sheet.where}.", option="where")
    return chosen


def _named(
    layout: Layout, lines: pd.DataFrame, values: Array, totals: Array, request: Request, log: Log
) -> Array:
    """Which lines name both ends. The others are refused, unless they are to be dropped."""
    blank = {role: ~matching(lines[role], bool) & ~totals for role in layout.parties}
    if not (unnamed := np.any(list(blank.values()), axis=0)).any():
        return ~unnamed
    worth = tally(np.where(np.isinf(values), np.nan, values)[unnamed].ravel())
    first = int(np.argmax(unnamed))
    role = next(role for role in blank if blank[role][first])
    namibia = {len(label) for label in labels_in(lines[role])} == {0, 2}
    hint = " If it is Namibia, its code NA was taken for a missing value." * namibia
    if request.unnamed == "error" or unnamed.all():
        place = layout.sheet.place(lines["row"].iloc[first], layout.keys[role])
        advice = f"Fill it in, or leave out {worth} with {{}}.{hint}"
        raise choose(f"{place}: the {role} is missing.", advice, unnamed="drop")
    log.note(f"Dropped {worth}: rows with no country.{hint}", warn=namibia and "Namibia")
    return ~unnamed


def _read_lines(layout: Layout, reader: NumberReader, step: Advance) -> tuple[pd.DataFrame, Array]:
    """Each line's labels, with its first cell and the one beyond the header; and its values."""
    start, width = layout.header_row + 1, max(c for c, x in enumerate(layout.header) if x) + 1
    # Part of a number with a comma in it may spill into a column of text after the values.
    after = layout.values[-1] + 1
    near = layout.below[:, after] if layout.sheet.writes_points and after in layout.unused else ()
    spilt = after if len(near) and looks_numeric(near).mean() <= 0.5 else width
    keys = {**layout.keys, "first": 0, "beyond": width, "spilt": spilt}
    coders = {column: Coder() for column in keys.values()}
    blocks = [np.zeros((0, len(layout.values)))]
    short, long = [np.zeros(0, bool)], [np.zeros(0, bool)]
    for batch in layout.sheet.batches([*coders, *layout.values], start, advance=step):
        labels = dict(zip(coders, batch.columns, strict=False))
        blocks.append(reader.convert(batch.columns[len(coders) :]))
        short.append(batch.columns[-1].is_null().to_numpy(zero_copy_only=False))
        long.append(labels[width].is_valid().to_numpy(zero_copy_only=False))
        if 0 not in layout.keys.values():
            # It may be millions of serial numbers, and is needed only where a footnote could be.
            last = np.arange(batch.size) >= batch.size - _FOOT_LINES
            needed = last | ~np.isfinite(blocks[-1]).any(axis=1)
            labels[0] = only_where(needed, labels[0])
        for column, cells in labels.items():
            coders[column].add(cells)
    lines = pd.DataFrame({role: coders[column].column() for role, column in keys.items()})
    lines["row"] = np.arange(start, start + len(lines), dtype=np.int32)
    lines["short"], lines["long"] = np.concatenate(short), np.concatenate(long)
    return lines, np.concatenate(blocks)


def _data_lines(layout: Layout, lines: pd.DataFrame, values: Array, log: Log) -> Array:
    """Which lines hold flows. A footnote with commas in it fills the columns too."""
    numbered = np.asarray(np.isfinite(values).any(axis=1))
    remark = matching(lines["first"], re.compile(WORDS["remark"]).match)
    parties = [lines[role] for role in layout.parties]
    seen = {identity(label) for party in parties for label in labels_in(party[numbered & ~remark])}
    seen = {*seen, *map(identity, layout.headings), *countries.country_records()} - {""}
    familiar = np.array([matching(party, lambda text: identity(text) in seen) for party in parties])
    named = np.array([matching(party, bool) for party in parties])
    written = matching(lines["first"], bool) | named.any(axis=0)
    headings = [matching(lines[role], layout.header[c].__eq__) for role, c in layout.keys.items()]
    headers = ~numbered & np.all(headings, axis=0)

    above = ~np.logical_or.accumulate(numbered & ~remark)
    below = ~np.logical_or.accumulate((numbered & ~remark)[::-1])[::-1]
    apart = np.logical_or.accumulate(below & ~written)
    prose = matching(lines["first"], lambda text: len(text.split()) > 2)
    units = np.all([matching(x, re.compile(WORDS["description"]).fullmatch) for x in parties], 0)
    misplaced = layout.is_matrix | apart | (below & prose) | (above & units)
    strange, wordy = ~familiar.any(axis=0), np.isinf(values).any(axis=1)
    text = ~numbered & (remark | (strange & misplaced) | (~named.all(axis=0) & (strange | ~wordy)))
    text |= remark & below & ~familiar.all(axis=0)
    text &= ~(familiar.all(axis=0) & wordy)
    if not (data := ~text & ~headers).any():
        raise DataError(f"{layout.sheet.where} has a header but no flows under it.")
    if (ignored := text & written & ~headers).any():
        _note_ignored(layout.sheet, lines[ignored], set(labels_in(lines["first"][data])), log)
    return data


def _note_ignored(sheet: Sheet, lines: pd.DataFrame, starts: set[str], log: Log) -> None:
    # Flows that were typed with another delimiter, or quoted whole, end up in the first cell.
    for row, text in lines.drop_duplicates("first")[["row", "first"]].to_numpy():
        if len(cut := re.split("[,;\t|]", text)) > 2 and cut[0].strip() in starts - {""}:
            advice = "Separate its fields as the other rows do."
            raise DataError(f"{sheet.place(row)}: {text!r} is all in one cell.", advice)
    rows = listing(map(sheet.row_name, lines["row"][:8])) + " and more" * (len(lines) > 8)
    log.note(f"Ignored {counted(len(lines), 'line')} of text with no flow: {rows}.")


def _check_widths(layout: Layout, lines: pd.DataFrame, values: Array, log: Log) -> None:
    """A delimiter too few or too many moves values under other headings, and leaves no gap."""
    place = layout.sheet.place
    for row in lines["row"][matching(lines["beyond"], bool)]:
        advice = f"{USE_QUOTES}, or give the last column a name."
        raise DataError(f"{place(row)} has more cells than the header.", advice)
    spilt = matching(lines["spilt"], re.compile(r"\d{3}(\.\d+)?").fullmatch)
    spilt = np.flatnonzero(spilt & ~lines["long"].to_numpy())
    for at in spilt[np.isin(values[spilt, -1], np.arange(1, 1000))][:1]:
        line, advice = lines.iloc[at], "If that is one number, put quotes around it."
        said = f"has {values[at, -1]:g} and then {line['spilt']} in a column of text."
        log.note(f"{place(line['row'])} {said} {advice}", warn="spilt")
    short = lines["short"].to_numpy() & (len(layout.values) > 1)
    # After the last column an extra delimiter is harmless, as nothing was pushed beyond it.
    long = lines["long"].to_numpy() & any(layout.header[layout.values[-1] + 1 :])
    for odd, how in ((short, "fewer"), (long & ~long.all(), "more")):
        for row in lines["row"][odd][:1]:
            said = f"has {how} cells than the header ({counted(int(odd.sum()), 'such row')})."
            log.note(f"{place(row)} {said} Check that each value is under its heading.", warn=how)


def _melted(layout: Layout, lines: pd.DataFrame, values: Array) -> pd.DataFrame:
    """One record for each value."""
    # A label for the whole sheet stands above each column of values.
    above = {role: [label] * len(layout.values) for role, label in layout.fixed.items()}
    above |= {layout.across: list(layout.headings)} if layout.across else {}
    tiled = {k: pd.Categorical(v) for k, v in above.items()}
    tiled = {k: v.from_codes(np.tile(v.codes, len(lines)), dtype=v.dtype) for k, v in tiled.items()}
    if layout.across:
        lines = lines.iloc[np.repeat(np.arange(len(lines)), len(layout.values))]
    return lines.reset_index(drop=True).assign(value=values.ravel(), **tiled)
