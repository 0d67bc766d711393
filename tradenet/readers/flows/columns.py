"""What a column holds, by its whole name, the words in its name, and its first cells."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from tradenet.base.arrays import Array
from tradenet.base.text import plain
from tradenet.places import countries
from tradenet.readers.files import looks_blank, looks_numeric
from tradenet.readers.flows import vocabulary
from tradenet.readers.flows.vocabulary import COLUMNS, code_of, is_money, side_of, split_words
from tradenet.readers.known import NAMES, WORDS
from tradenet.readers.publishers import recognised

ENDS = ("exporter", "importer")
# Which report or level of detail counts is settled for each year, also when years are added up.
ROUTE = (*ENDS, "year")
OTHER_END = {"exporter": "importer", "importer": "exporter"}
REPORTING_ENDS = ("reporter", "partner")


def position(name: str, header: Sequence[str]) -> int | None:
    """The column with a name, whatever its case and punctuation, and with or without its label."""
    for spell in (str, plain, lambda text: plain(code_of(text))):
        # "GDP" is neither "GDP (%)" nor "GDP ($)", if there are both.
        if spell(name) and (found := {text for text in header if spell(text) == spell(name)}):
            return header.index(found.pop()) if len(found) == 1 else None
    return None


def find_roles(header: list[str], given: Mapping[str, str]) -> dict[str, int]:
    """The column of each role, by the name given for it or else by the usual names."""
    spelled = [plain(code_of(name)) for name in header]
    roles = {k: c for k, name in given.items() if (c := position(name, header)) is not None}
    declared = publisher.columns if (publisher := recognised(header)) else {}
    for role in (role for role in {**COLUMNS, **declared} if role not in given):
        names = f"{declared.get(role, '')} {COLUMNS.get(role, '')}".split()
        free = (spelled.index(name) for name in names if name in spelled)
        if (found := next((c for c in free if c not in roles.values()), None)) is not None:
            roles[role] = found
    return roles


def with_parties(
    roles: dict[str, int], header: list[str], below: Array, given: Mapping[str, str]
) -> dict[str, int]:
    """The roles with two parties if words and content show them, and with a reporter's direction.

    Two columns of countries that do not say which is which are never guessed at.
    """
    named = any(set(pair) <= set(roles) for pair in (ENDS, REPORTING_ENDS))
    # A title may speak of exporters too, but it does not head every column.
    heads = len(below) and 4 * sum(map(bool, header)) > 3 * (below != "").sum(axis=1).max()
    if set(ENDS) <= set(roles) or not (named or heads) or not len(below):
        return roles
    free = [c for c, name in enumerate(header) if name and c not in roles.values()]
    found, way = dict(roles), roles.get("direction")
    ways = [c for c in free if holds_directions(header[c], below[:, c])]
    if ways and (way is None or not holds_directions("flow", below[:, way])):
        found["direction"] = min(ways, key=lambda c: (is_numeric(below[:, c]), len({*below[:, c]})))
    if not (named or "reporter" in roles or vocabulary.sides_in(split_words(" ".join(header)))):
        return found
    sides: dict[str, list[int]] = {role: [c] for role, c in roles.items()}
    for column in free:
        if (side := _side(header[column], below[:, column])) not in given:
            sides.setdefault(side, []).append(column)
    # Numbers that no known publisher explains give way to the codes or names beside them.
    parties = {side: sides[side] for side in (*ENDS, *REPORTING_ENDS) if side in sides}
    worded = {c: all(below[:, c]) and not is_numeric(below[:, c]) for c in chain(*parties.values())}
    best = {side: max(own, key=worded.__getitem__) for side, own in parties.items()}
    if not (named and (recognised(header) or any(is_numeric(below[:, c]) for c in best.values()))):
        found |= best
    if len(best) == 1:
        ((side, own),) = best.items()
        others = sides.get("country", []) + sides.get("other", []) * ("reporter" in given)
        others = [c for c in others if not _same_party(*below.T[[c, own]])]
        others = others or sides.get("area", []) * (side not in ENDS)
        if not others or not _same_party(*below.T[[others[0], others[-1]]]):
            return found
        # Beside a direction, "Destination" is the partner, but "Exporter" may be either party.
        if side in ENDS and "direction" in found and not vocabulary.direction_in(header[own]):
            found["partner"], side = found.pop(side), "partner"
        elif side in ENDS and "direction" in found and len({*below[:, found["direction"]]}) > 1:
            return found
        pair = ENDS if side in ENDS else REPORTING_ENDS
        found[pair[side == pair[0]]] = others[0]
    return found


def _side(heading: str, cells: Array) -> str:
    """The party that a column holds; "country" if it holds countries and says no more."""
    words = split_words(heading)
    said, listed = set(vocabulary.sides_in(words)), holds_countries(cells)
    rest = re.sub(WORDS["place"], "", words).split()
    if len(said) == 1 and (listed or (len(rest) == 1 and any(cells))):
        return said.pop()
    # The first rows may all be those of a group of countries.
    if not (listed or rest) and re.search("country|geo", words) and any(cells):
        return "area"
    return ("other" if rest else "country") if listed else ""


def holds_countries(cells: Iterable[str]) -> bool:
    """Whether most of a column's different labels, other than totals, are countries."""
    labels = {code_of(cell) for cell in cells if not vocabulary.is_total_region(cell)} - {"", "NA"}
    return 2 * sum(bool(countries.iso3(label)) for label in labels) > len(labels)


def _same_party(one: Array, other: Array) -> bool:
    """Whether two columns are a country's code and its name."""
    pairs = {(code_of(a), code_of(b)) for a, b in zip(one, other, strict=True)}
    known = [a == b for pair in pairs for a, b in [map(countries.iso3, pair)] if a and b]
    return 2 * sum(known) > len(known) if known else len(pairs) == len(set(one)) == len(set(other))


def holds_directions(heading: str, cells: Array) -> bool:
    """Whether a column says which rows are exports and which imports."""
    labels = {code_of(cell) for cell in cells} - {""}
    sided, kind = set(filter(side_of, labels)), kind_of(heading, ())
    # On its own, "C" could be anything, and "1" even under "flow_id".
    plainly = labels == {"M", "X"} or any(len(label) > 2 for label in sided)
    worded = re.search(r"\b(flow|direction|accounting entry)\b", split_words(heading))
    announced = kind == "direction" or (worded and not is_numeric(cells))
    # Sorted by code, the first rows may all be balances.
    ends = kind == "measure" or (sided == labels and {*map(side_of, sided)} != {"part"})
    return bool(sided and (announced or (plainly and ends)))


def is_numeric(cells: Array) -> bool:
    """Whether a column has numbers, and nothing else."""
    numeric = looks_numeric(cells)
    return bool(numeric.any() and (numeric | looks_blank(cells)).all())


def is_amount(heading: str, cells: Array) -> bool:
    """Whether a column holds other figures about a flow, and not codes that tell flows apart."""
    named = is_quantity(heading) or is_money(heading) or vocabulary.is_value_name(heading)
    if kind_of(heading, ()) == "scale":
        return False
    # Codes such as 10.11 recur, and amounts hardly do.
    fractions = [cell for cell in cells if re.search(r"\d[.,]\d+$", cell)]
    varied = 2 * len(set(fractions)) > len(fractions) and not is_sector(heading)
    return bool(looks_numeric(cells).any() and (named or varied))


def is_quantity(heading: str) -> bool:
    """Whether a heading speaks of physical amounts."""
    return bool(re.search(WORDS["quantity"], heading.casefold()))


def is_sector(heading: str) -> bool:
    """Whether a heading speaks of products, industries or services."""
    return bool(re.search(WORDS["sector"], split_words(heading)))


def kind_of(heading: str, labels: Iterable[str]) -> str:
    """Whether a column says what a number is: its scale, unit, direction, period and so on."""
    for kind, pattern in NAMES["kinds"].items():
        if re.fullmatch(pattern, plain(code_of(heading))):
            return kind
    tests = {
        "unit": lambda x: vocabulary.is_physical(x) or vocabulary.unit_in(x) or "$" in x,
        "measure": lambda text: re.search(WORDS["measure"], text.casefold().replace("_", " ")),
        "direction": lambda text: side_of(text) and not text.isdecimal(),
        "period": lambda text: vocabulary.year_in(text) or vocabulary.period_of(text),
    }
    filled = set(labels) - {""}
    # A single letter is more often a flag than litres or tonnes.
    if max(map(len, filled), default=0) < 2:
        return "direction" if filled == {"M", "X"} else ""
    return next((kind for kind, test in tests.items() if all(map(test, filled))), "")
