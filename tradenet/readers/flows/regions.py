"""One label for each region."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

import pandas as pd

from tradenet.base.errors import DataError, listing, nearest
from tradenet.base.text import plain
from tradenet.places import countries
from tradenet.places.customs_codes import TAIWAN, as_number, chinese_names, numeric_codes
from tradenet.places.groups import is_group
from tradenet.readers.files import Source, open_sheets
from tradenet.readers.flows import vocabulary
from tradenet.readers.flows.columns import ENDS
from tradenet.readers.flows.layout import Layout
from tradenet.readers.flows.records import labels_in, matching, renamed, with_any
from tradenet.readers.flows.request import Log, Request

_CHINESE = re.compile("[一-鿿]")


def folded(label: str) -> str:
    """A label without its letter case, width, stray spaces and a full stop after it."""
    word = _tidied(unicodedata.normalize("NFKC", label)).casefold().removesuffix(".")
    # Chinese yearbooks pad short names to one width: 北 京.
    return re.sub("(?<=[一-鿿]) (?=[一-鿿])", "", word)


def _tidied(label: str) -> str:
    return unicodedata.normalize("NFC", " ".join(label.replace("’", "'").split()))


@lru_cache(maxsize=1 << 16)
def identity(label: str) -> str:
    """What two spellings of one region have in common: its country code, if it has one."""
    word, chinese = folded(label), _CHINESE.search(label) and chinese_names().get(plain(label))
    return countries.iso3(word) or chinese or as_number(word)


def identities(labels: Iterable[str]) -> set[str]:
    """The `identity` of each label."""
    return set(map(identity, labels))


def regions_in(records: pd.DataFrame) -> list[str]:
    """The labels that occur on either side, sorted."""
    return sorted({label for end in ENDS for label in labels_in(records[end])})


def reporters_in(records: pd.DataFrame) -> set[str]:
    """Who reported; if that is not said, the side that has the fewer regions."""
    if "reporter" not in records:
        return set(labels_in(records[min(ENDS, key=lambda end: records[end].nunique())]))
    return {x for end in ENDS for x in labels_in(records[end][records["reporter"] == end])}


def respelt(records: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    """The records with some regions under other names."""
    if all(old == new for old, new in names.items()):
        return records
    return records.assign(**{end: renamed(records[end], names) for end in ENDS})


def decode_numbers(records: pd.DataFrame, request: Request, log: Log) -> pd.DataFrame:
    """Customs statistics' country numbers as ISO3 codes."""
    table = numeric_codes() | dict.fromkeys(TAIWAN, "TWN") | (request.countries or {})
    numbers = {label: as_number(label) for label in regions_in(records)}
    unknown = [label for label, n in numbers.items() if n.isdecimal() and n not in table]
    if 2 * len(unknown) > len(numbers) and not request.countries:
        log.note("The regions' numbers are not country codes, and are kept.", warn="numbers")
        return records
    if unknown:
        said = f"No country is known for the code {listing(unknown)}, which stays as it is."
        log.note(f"{said} Give the list of codes with countries=.", warn="numbers")
    if any(number in TAIWAN and table[number] == "TWN" for number in numbers.values()):
        log.note('"Other Asia, nes" (490) is labelled TWN: by convention it is Taiwan.')
    return respelt(records, {label: table.get(n, label) for label, n in numbers.items()})


def with_world(records: pd.DataFrame) -> pd.DataFrame:
    """In every publisher's numbers, partner 0 is the world, which reports nothing."""
    if "0" in map(as_number, labels_in(records["reporter"])):
        return records
    zeros = [label for label in labels_in(records["partner"]) if as_number(label) == "0"]
    return records.assign(partner=renamed(records["partner"], dict.fromkeys(zeros, "World")))


def check_years(records: pd.DataFrame, layout: Layout, request: Request, log: Log) -> None:
    """A year among the regions shows that the table is not what it was taken for."""
    kept = identities((*request.keep, *request.drop))
    sides = [{x for x in labels_in(records[end]) if identity(x) not in kept} for end in ENDS]
    dated = [{x for x in side if 1900 <= (vocabulary.year_in(x) or 0) < 2050} for side in sides]
    years = sorted(set.union(*dated))
    # Among other numbers, 2010 is a code: the US Census's for Mexico.
    if not years or any(label.isdecimal() for label in set.union(*sides).difference(years)):
        return
    problem = f"{layout.sheet.where} has years where regions should be: {listing(years)}."
    if dated[0] != dated[1] and any(x and x == side for x, side in zip(dated, sides, strict=True)):
        advice = "Name the columns of the two countries with exporter= and importer=, or give the "
        advice += "one country that reports with reporter=. If these are regions, pass keep=."
        raise DataError(problem, advice, option="reporter")
    log.note(f"{problem} Leave them out with drop=; if they are regions, pass keep=.", warn="dates")


def unify(records: pd.DataFrame, request: Request, log: Log) -> tuple[pd.DataFrame, dict[str, str]]:
    """The records with one spelling for each region, and the names that codes have replaced."""
    records = _without_greater_china(records, request, log)
    labels = regions_in(records)
    proper = [x for x in labels if not (vocabulary.is_total_region(x) or is_group(x))]
    national = any(countries.identify(tuple(map(identity, proper))))
    national &= not countries.are_provinces(proper)
    lone = [label for label in proper if len(label) == 2] == ["NA"]
    if national and lone and "NAM" not in identities(request.keep):
        advice = 'If it means "missing", as in R, remove those rows; if not, pass keep="NA".'
        log.note(f"NA is read as Namibia, but no other code has two letters. {advice}", warn="NA")
    spellings = defaultdict(list)
    for label in labels:
        spellings[identity(label) if national else folded(label)].append(label)
    names, chosen = dict[str, str](), dict[str, str]()
    for key, variants in spellings.items():
        best = commonest(variants, *(records[end] for end in ENDS))
        if national and _CHINESE.search(best) and plain(best) in chinese_names():
            names[key], best = best, key
        elif national and key in countries.country_records():
            # Codes are written in capitals, and ISO3 is preferred to any other spelling.
            written = {folded(label).upper() for label in variants}
            best = key if key in written else folded(best).upper() if len(best) == 2 else best
        if len(variants) > 1:
            said = f"Took {listing(map(repr, variants))} as one region, {best}."
            log.note(said, warn=len(set(map(folded, variants))) > 1 and "spelling")
        chosen |= dict.fromkeys(variants, best)
    return respelt(records, chosen), names


def _without_greater_china(records: pd.DataFrame, request: Request, log: Log) -> pd.DataFrame:
    """Beside "China, mainland", "China" is its sum with Hong Kong, Macao and Taiwan."""
    chinas = [label for label in regions_in(records) if identity(label) == "CHN"]
    wider = [label for label in chinas if "mainland" not in label.casefold()]
    if len(wider) in (0, len(chinas)) or "CHN" in identities(request.keep):
        return records
    for end, other in (ENDS, ENDS[::-1]):
        mainland = matching(records[end], (set(chinas) - set(wider)).__contains__)
        beside = with_any(records, [other, "reporter", "year"], mainland)
        why = f"{listing(map(repr, wider))}, which includes the mainland that is listed beside it."
        greater = beside & matching(records[end], wider.__contains__)
        records = log.drop(records, greater, why, warn="China")
    return records


def commonest(variants: list[str], *columns: pd.Series) -> str:
    """The most used of some spellings, with its spaces tidied."""
    if len(variants) > 1:
        variants = sorted(variants, key=lambda v: -sum((column == v).sum() for column in columns))
    return _tidied(variants[0])


def check_named(records: pd.DataFrame, request: Request) -> None:
    """A misspelt label in drop= would otherwise leave a total in."""
    roles = [role for role in (*ENDS, "sector") if role in records]
    labels = [label for role in roles for label in records[role].cat.categories if label]
    known = identities(labels)
    for word in (word for word in request.drop if identity(word) not in known):
        problem = f"drop= names {word!r}, which is not there."
        raise DataError(problem, nearest(word, labels), option="drop")


def read_country_file(source: Source) -> dict[str, str]:
    """The ISO3 code, or failing that the name, for each code in a file like BACI's."""
    sheet = next(open_sheets(source))
    header = [plain(name) for name in sheet.top(1)[0]]
    wanted = ("^(country)?code$|^i$", "iso3", "name|^country$")
    found = [[c for c, name in enumerate(header) if re.search(word, name)][:1] for word in wanted]
    if not found[0] or not (found[1] or found[2]):
        advice = "countries= needs the columns country_code, and country_iso3 or country_name."
        raise DataError(f"{sheet.where} is not a list of countries.", advice, option="countries")
    table = {}
    for code, *spellings in sheet.text([column for columns in found for column in columns])[1:]:
        usable = [text for text in spellings if text not in ("", "NA", "N/A", "NULL")]
        number = as_number(code)
        unnamed = not usable or usable[0] != spellings[0] or usable[0] in TAIWAN
        if number in numeric_codes() and unnamed:
            table[number] = numeric_codes()[number]
        elif usable:
            table[number] = usable[0]
    return table
