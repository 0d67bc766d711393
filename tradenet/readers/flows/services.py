"""Trade in services, whose codes nest by a list: the EBOPS classifications of 2002 and 2010."""

import re

import pandas as pd

from tradenet.base.errors import listing
from tradenet.readers.flows.records import labels_in, matching, renamed
from tradenet.readers.flows.request import Log
from tradenet.readers.known import CODES

_ALL_SERVICES = "200"
_PARENT_2002 = {x: whole for whole, parts in CODES["ebops_parts"].items() for x in parts.split()}
_UNALLOCATED = "983"
# Second breakdowns, "of which" items and complementary groupings.
_MEMORANDA_2010 = re.compile(r"\d+a\..*|.*\.[ab]|C\..*|4\.0")


def _path_2002(code: str) -> list[str] | None:
    """The codes from the main category down to this one; None for a memorandum item."""
    if code.endswith("X"):
        return (above := _path_2002(code[:-1])) and [*above, code]
    if code in _PARENT_2002:
        return [*(_path_2002(_PARENT_2002[code]) or ()), code]
    if not ("205" <= code <= "294" or code == _UNALLOCATED):
        return None
    spans = (span.split("-") for span in CODES["ebops_ranges"].split())
    return [*(low for low, high in spans if low < code <= high), code]


def _path_in_letters(code: str) -> list[str] | None:
    """As the OECD, the IMF and Eurostat write them: SC11 is in SC1, and SOX sums up others."""
    return list(code) if re.fullmatch(r"G|S([A-N][A-Z]?\d*[A-Z]?)?", code) else None


def are_lettered(labels: list[str]) -> bool:
    """Whether some labels are such codes, and one of them contains another."""
    coded = all(re.fullmatch(r"GS?|S([A-Z][A-Z\d_]{0,6})?", code) for code in labels)
    main = [code for code in labels if _path_in_letters(code) or code == "GS"]
    return coded and any(code[:n] in main for code in main for n in range(len(code)))


def as_paths(records: pd.DataFrame, heading: str, log: Log) -> tuple[pd.DataFrame, dict[str, str]]:
    """Records of services with codes that begin with their parents', and the way back.

    Any other records are returned as they are.
    """
    stated = labels_in(records["classification"]) if "classification" in records else []
    labels = set(labels_in(records["sector"]))
    # Beside goods, services are a part of the whole.
    wholes = labels & {_ALL_SERVICES, f"S{_ALL_SERVICES}", "GS" if "G" in labels else "S", ""}
    labels -= wholes
    said = any(name.upper().startswith("EB") for name in stated)
    old = {x: _path_2002(x.removeprefix("S")) for x in labels if re.fullmatch(r"S?\d{3}X?", x)}
    if said and all(re.match(r"\d|C\.", code) for code in labels):
        found = {x: None if _MEMORANDA_2010.fullmatch(x) else x.split(".") for x in labels} | old
    elif are_lettered([*labels, *wholes & {"S", "GS"}]):
        found = {x: (path := _path_in_letters(x)) and path["G" not in labels :] for x in labels}
    elif re.search("service|bop", heading.casefold()) and set(old) == labels and any(old.values()):
        found = old
    else:
        return records, {}
    memoranda = {code for code, path in found.items() if path is None}
    if memoranda and (memoranda != labels or wholes):
        why = f"{listing(sorted(memoranda))}, which repeat trade that other codes include."
        records = log.drop(records, matching(records["sector"], memoranda.__contains__), why)
    paths = {code: "/".join(path or code.split(".")) + "/" for code, path in found.items()}
    sector = renamed(records["sector"], paths | dict.fromkeys(wholes, ""))
    return records.assign(sector=sector), {"": ""} | {path: code for code, path in paths.items()}
