"""From one year's records to `Flows`."""

import re

import numpy as np
import pandas as pd

from tradenet.accounts.base import Meta
from tradenet.accounts.flows import Flows, flows_at
from tradenet.accounts.labels import TOTAL, Labels
from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, listing
from tradenet.base.text import counted, plain
from tradenet.places import countries
from tradenet.places.customs_codes import AREA_NAMES
from tradenet.readers.files.encodings import ENOUGH_CHARACTERS
from tradenet.readers.flows import customs, product_levels, products, regions, services, totals
from tradenet.readers.flows.columns import ENDS
from tradenet.readers.flows.layout import Layout
from tradenet.readers.flows.measures import unit_of
from tradenet.readers.flows.records import indexed, renamed
from tradenet.readers.flows.repeats import check_repeats, describe
from tradenet.readers.flows.request import Log, Request, tally
from tradenet.readers.refusals import choose


def assemble(
    records: pd.DataFrame, layouts: list[Layout], request: Request, log: Log, year: int | None
) -> Flows:
    """Check one year's records, drop what would count twice, and label the rest."""
    layout = layouts[0]
    reported = "reporter" in records
    official = bool(layout.publisher) or reported
    if reported:
        records = customs.orient(regions.with_world(records), layout, request, log)
    if (layout.publisher and layout.publisher.un_numbers) or request.countries:
        records = regions.decode_numbers(records, request, log)
    if added := layout.publisher and layout.publisher.annotation:
        bare = {label: re.sub(added, "", label) for label in regions.regions_in(records)}
        records = regions.respelt(records, bare)
    regions.check_years(records, layout, request, log)
    regions.check_named(records, request)
    records, names = regions.unify(records, request, log)
    nested, listed = False, dict[str, str]()
    if "sector" in records:
        records, nested = products.clean(records, layout, request, log)
        records, listed = services.as_paths(records, layout.header[layout.keys["sector"]], log)
    records = customs.drop_breakdowns(records, layout, request, log)
    pooled = "year" in records and year is None
    years = [part for _, part in records.groupby("year", observed=True)] if pooled else [records]
    years = [totals.drop_totals(part, request, log, customs=official) for part in years]
    records = pd.concat(years).sort_index() if pooled else years.pop()
    if request.home_sales is False or (official and not request.home_sales):
        records = customs.drop_self_trade(records, log)
    records = _without_negatives(records, layouts, request, log)
    if not (records["value"] > 0).any():
        raise DataError(" ".join([f"{layout.sheet.where} has no positive flow.", *log.notes]))
    unit = unit_of(records, layouts, request, log)
    check_repeats(records, layouts, request, log)
    _check_one_way(records, layout, log)
    if reported:
        records = customs.drop_mirrors(records, layout, request, log)
    elif request.reports:
        log.note("reports= has no effect, as no column says who reported.", warn="mirrors")
    if "sector" in records:
        records = product_levels.one_level(records, request, log, nested=nested, broad=bool(listed))
        records = records.assign(sector=renamed(records["sector"], listed)) if listed else records
    totals.check_overlaps(records, request, log)
    if blank := int(records["value"].isna().sum()):
        log.note(f"Took {counted(blank, 'empty value')} or marks such as '..' as no flow.")

    codes = regions.regions_in(records)
    if layout.publisher and (areas := [code for code in codes if code in AREA_NAMES]):
        names |= {code: AREA_NAMES[code] for code in areas}
        log.note(f"Kept as regions, though they are not countries: {listing(areas, 20)}.")
    sectors, sector = _sectors(records, request)
    _check_guessed_text(layouts, [*codes, *sectors.codes], log)
    exporter, importer = (indexed(records[end], codes) for end in ENDS)
    values = records["value"].fillna(0).to_numpy()
    source = layout.publisher.name if layout.publisher else ""
    meta = Meta(Labels.of("region", codes, names), sectors, unit, year, source, tuple(log.notes))
    return flows_at(meta, exporter, importer, sector, values)


def _without_negatives(
    records: pd.DataFrame, layouts: list[Layout], request: Request, log: Log
) -> pd.DataFrame:
    values = records["value"].to_numpy()
    if (negative := values < 0).any() and request.negatives == "error":
        place, flow = describe(records, layouts, at := int(np.argmax(negative)))
        advice = f"Correct it, or leave out {tally(values[negative])} with {{}}."
        raise choose(f"{place}: {flow} is negative ({values[at]:g}).", advice, negatives="drop")
    return log.drop(records, negative, "negative values.")


def _sectors(records: pd.DataFrame, request: Request) -> tuple[Labels, Array]:
    if "sector" in records:
        column, sectors = products.grouped(records["sector"], request.products)
        return sectors, indexed(column, sectors.codes)
    if request.products not in (None, TOTAL):
        problem = f"products={request.products!r} needs HS codes."
        raise DataError(problem, "Name their column: sector=.", option="products")
    return Labels.of("sector", [TOTAL]), np.zeros(len(records), np.int8)


def _check_one_way(records: pd.DataFrame, layout: Layout, log: Log) -> None:
    """Warn if no route has its reverse, while a twin of the values' column goes unread."""

    def stem(column: int) -> str:
        return re.sub(r"\d$|ab$|ba$|ij$|ji$|export|import", "", plain(layout.header[column]))

    twins = [layout.header[c] for c in layout.unused if stem(c) == stem(layout.values[0])]
    if twins and not layout.across:
        routes = set(records[list(ENDS)].drop_duplicates().itertuples(index=False, name=None))
        if not any(a != b and (b, a) in routes for a, b in routes):
            said = f"No pair of regions appears in both directions. If {twins[0]!r} holds the other"
            advice = "leave out exporter=, importer= and value=, or give each direction its own row"
            log.note(f"{said} direction, half of the trade is missing: {advice}.", warn="one way")


def _check_guessed_text(layouts: list[Layout], labels: list[str], log: Log) -> None:
    """Code pages can be mistaken for each other, which matters if it shows in the labels."""
    doubtful = [label for label in labels if not label.isascii() and not countries.iso3(label)]
    # A few Korean syllables pass for Chinese, but many do not, nor do the columns' names.
    characters = set(re.findall("[一-鿿]", "".join(doubtful)))
    names = "".join(layouts[0].header[column] for column in layouts[0].keys.values())
    if len(characters) >= ENOUGH_CHARACTERS or re.search("[一-鿿]", names):
        doubtful = []
    for layout in layouts:
        for note in layout.sheet.notes:
            check = f" If {listing(doubtful, 3)} is misspelt, pass encoding=." if doubtful else ""
            log.note(note + check, warn=doubtful and "encoding")
