"""Products: how their codes are spelt, and the groupings of the Harmonized System."""

import re
from collections import defaultdict

import pandas as pd

from tradenet.accounts.labels import TOTAL, Labels
from tradenet.base.errors import DataError, listing
from tradenet.base.text import plain
from tradenet.readers.flows import vocabulary
from tradenet.readers.flows.layout import Layout
from tradenet.readers.flows.records import labels_in, matching, relabelled
from tradenet.readers.flows.regions import commonest, folded, identities, identity
from tradenet.readers.flows.request import Log, Request
from tradenet.readers.known import CODES

# How many digits of an HS code each grouping needs.
DIGITS = {"heading": 4, "chapter": 2, "section": 2, TOTAL: 0}
_SECTIONS = CODES["hs_sections"]
# The code of all products together: as text, it begins every other code.
_ALL = ""


def _scheme(records: pd.DataFrame, layout: Layout, request: Request) -> str:
    """What is known of the codes: "HS", "nested" for another hierarchy such as SITC, or nothing."""
    heading = plain(layout.header[layout.keys["sector"]])
    stated = labels_in(records["classification"]) if "classification" in records else []
    if "sitc" in heading or any(re.match("S[1-4ST]|B[45E]|EB", name.upper()) for name in stated):
        if request.products not in (None, TOTAL):
            problem = f"products={request.products!r} needs HS codes, and these are not."
            raise DataError(problem, option="products")
        return "nested"
    named = re.match("hs|商品编码|cmdcode|commoditycode", heading)
    known = named or (layout.publisher and layout.publisher.hs)
    return "HS" if known or request.products not in (None, TOTAL) else ""


def _hs_code(label: str) -> str:
    """An HS code without dots, and with the leading zero that spreadsheets remove."""
    # As a number, 8501.10 loses its last zero too.
    whole = re.sub(r"(\.[1-9])$", r"\g<1>0", vocabulary.ungrouped(label))
    digits = re.sub(r"\.0$|[.\s]|^'|^HS\d\d_", "", whole)
    return digits.zfill(len(digits) + len(digits) % 2) if digits.isdecimal() else label


def clean(
    records: pd.DataFrame, layout: Layout, request: Request, log: Log
) -> tuple[pd.DataFrame, bool]:
    """The records with one spelling for each sector, and whether a code contains longer ones."""
    scheme, labels = _scheme(records, layout, request), labels_in(records["sector"])
    kept, dropped = identities(request.keep), identities(request.drop)
    unwanted = [label for label in labels if identity(label) in dropped]
    why = f"{listing(unwanted)}, as asked."
    records = log.drop(records, matching(records["sector"], unwanted.__contains__), why)
    if scheme == "HS" and (ruined := [c for c in labels if re.fullmatch(r"[\d.,]+E\+\d+", c)]):
        raise DataError(f"A spreadsheet has rounded the HS code {ruined[0]}. Use the original.")
    spellings = defaultdict(list)
    for label in labels:
        spellings[folded(label)].append(label)
    names: dict[str, str] = {}
    for variants in spellings.values():
        best = commonest(variants, records["sector"])
        if vocabulary.is_total_sector(best) and identity(best) not in kept:
            best = _ALL
        names |= dict.fromkeys(variants, _hs_code(best) if scheme == "HS" else best)
    if restored := [old for old, new in names.items() if new == f"0{old}"]:
        log.note(f"Restored the leading zero of the HS codes {listing(sorted(restored), 3)}.")
    even = all(re.fullmatch(r"(\d\d)*", code) for code in names.values())
    sector = relabelled(records["sector"], lambda label: names.get(label, _ALL))
    # "Oil" does not contain "Oil seeds".
    coded = any(code.isupper() or re.search(r"\d", code) for code in names.values())
    return records.assign(sector=sector), (bool(scheme) and coded) or even


def grouped(column: pd.Series, products: str | None) -> tuple[pd.Series, Labels]:
    """Each record's sector under a grouping, and the sectors in their order."""
    labels = set(labels_in(column))
    if products in (None, TOTAL):
        group = {code: TOTAL if products else code or TOTAL for code in labels}
    else:
        digits = DIGITS[products or ""]
        fits = re.compile(rf"(?!00)\d\d\w{{{digits - 2}}}").match
        if wrong := listing(repr(code or TOTAL) for code in sorted(labels) if not fits(code)):
            problem = f"products={products!r} needs HS codes of {digits} digits or more,"
            raise DataError(f"{problem} but the file has {wrong}.", option="products")
        sections = {n: code for first, code, _ in _SECTIONS for n in range(first, 100)}
        group = {x: sections[int(x[:2])] if products == "section" else x[:digits] for x in labels}
    names = {code: name for _, code, name in _SECTIONS} if products == "section" else {}
    order = [code for code in names if code in group.values()] or sorted(set(group.values()))
    return relabelled(column, lambda code: group.get(code, "")), Labels.of("sector", order, names)
