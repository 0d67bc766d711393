"""Reading and checking a scenario file."""

import codecs
import dataclasses
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tradenet.accounts.assumptions import NUMERAIRES, SOURCINGS
from tradenet.base.errors import DataError, as_list, check_choice, listing, nearest
from tradenet.base.files import note_input
from tradenet.model.baseline import METHODS
from tradenet.model.equilibrium.world import DEFICITS, MODELS
from tradenet.model.shocks.base import KINDS
from tradenet.scenarios.catalog import EXAMPLES
from tradenet.scenarios.sources import reader_options
from tradenet.study.cases import FURTHER

VERSION = 3
# The arguments of shocks that may name a file.
AMOUNTS = ("percent", "points", "elasticity")
_DEFAULT = Path(__file__).with_name("default.toml")

# For each key: its default, the types it may have, and the words it may be or list.
_Rule = tuple[Any, tuple[type, ...], tuple[str, ...] | None]
SECTIONS = ("data", "aggregate", "model", "network", "scenarios", "output")
_TOP: dict[str, _Rule] = {
    "version": (None, (int,), None),
    "title": ("", (str,), None),
    **dict.fromkeys(SECTIONS, ({}, (dict,), None)),
}
_AGGREGATE: dict[str, _Rule] = dict.fromkeys(("regions", "sectors"), ({}, (dict, list, str), None))
_MODEL: dict[str, _Rule] = {
    "theta": (None, (int, float, str, dict), None),
    "numeraire": (None, (str,), NUMERAIRES),
    "sourcing": (None, (str,), SOURCINGS),
    "substitution": (None, (dict,), None),
    **dict.fromkeys(("fixed_factor", "scale"), (None, (int, float, dict, str), None)),
    "tariffs": (None, (int, float, str), None),
    "model": ("full", (str,), MODELS),
    "deficits": ("fixed", (str,), DEFICITS),
    "method": ("exact", (str,), tuple(METHODS)),
    "equalize": (False, (bool, int, float), None),
}
_NETWORK: dict[str, _Rule] = {"rest_of_world": (True, (bool,), None)}
_OUTPUT: dict[str, _Rule] = {
    "folder": ("tradenet-output", (str,), None),
    "tables": (["csv"], (list,), ("csv", "xlsx", "tex")),
    "networks": (["gexf"], (list,), ("gexf", "graphml", "csv")),
    "figures": (["pdf"], (list,), ("pdf", "svg", "png")),
    "measure": (["value"], (list,), ("value", "growth", "rerouting")),
    "report": (True, (bool,), None),
    "robustness": (True, (bool, str, list), (*FURTHER, "all")),
    "economies": (False, (bool,), None),
    "seed": (0, (int,), None),
    "show": ([], (list,), None),
}
# Where a version's defaults differ from today's.
_OUTPUT_OF_VERSION = {1: {"robustness": False}, 2: {}, 3: {}}
_TYPE_WORDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
    list: "a list",
    dict: "a table",
}


@dataclass(frozen=True, eq=False)
class Plan:
    """A scenario file's sections, checked and with defaults filled in.

    `path` is None for a built-in plan. The data's paths start from `data_folder`, all others
    from `folder`.
    """

    path: Path | None
    folder: Path
    data_folder: Path
    swapped: bool
    version: int
    title: str
    data: dict[str, Any]
    aggregate: dict[str, Any]
    model: dict[str, Any]
    network: dict[str, Any]
    scenarios: dict[str, list[dict[str, Any]]]
    output: dict[str, Any]

    def with_data(self, source: str | None, options: Mapping[str, Any]) -> "Plan":
        """The plan on another source, whose path starts here, or with more reading options."""
        if source is None:
            return replace(self, data=self.data | dict(options))
        return replace(self, data={"source": source, **options}, data_folder=Path(), swapped=True)


def read_plan(path: Path | None) -> Plan:
    """The plan in a file, or else in the example of that name; without a path, the default one."""
    if path is None or (str(path) in EXAMPLES and not path.is_file()):
        return _plan(None, _parsed(EXAMPLES[str(path)] if path else _DEFAULT))
    try:
        return _plan(path, _parsed(path))
    except DataError as error:
        raise error.at(path) from None


def _parsed(path: Path) -> dict[str, Any]:
    is_data = "it is not a scenario file. Data go after --data; `tradenet init --data` starts one."
    named_toml = path.suffix.casefold() == ".toml"
    try:
        raw = path.read_bytes()
        note_input(path)
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = raw.decode("utf-16" if wide else "utf-8-sig")
        content = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
        _check_depth(content)
        return content
    except RecursionError:
        raise DataError("its lists or tables are nested too deeply.") from None
    except OSError as error:
        raise DataError(
            f"{error.strerror}. `tradenet init` writes a scenario file, and the examples are "
            f"{listing(EXAMPLES)}."
        ) from None
    except UnicodeDecodeError:
        raise DataError("it is not UTF-8. Save it as UTF-8." if named_toml else is_data) from None
    except tomllib.TOMLDecodeError as error:
        if not named_toml:
            raise DataError(is_data) from None
        number = re.search(r"line (\d+)", str(error))
        line = f" in `{text.splitlines()[int(number[1]) - 1].strip()}`" if number else ""
        raise DataError(
            f"it is not valid TOML: {error}{line}. Write a number as 2.5 with no %, text in "
            "straight quotes, and a path with forward slashes."
        ) from None


def _check_depth(value: Any, room: int = 20) -> None:
    if not room:
        raise RecursionError
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_depth(item, room - 1)


def _plan(path: Path | None, content: dict[str, Any]) -> Plan:
    version = content.get("version")
    if isinstance(version, int) and version > VERSION:
        raise DataError(
            f"it has format version {version}, and this release reads up to {VERSION}. "
            "Upgrade tradenet."
        )
    top = _section("the top of the file", content, _TOP)
    if version not in _OUTPUT_OF_VERSION:
        raise DataError(f"its first line must be `version = {VERSION}`.")
    data_rules: dict[str, _Rule] = dict.fromkeys(("source", "output"), (None, (str,), None))
    if set(top["data"]) - set(data_rules):
        data_rules |= dict.fromkeys(reader_options(), (None, tuple(_TYPE_WORDS), None))
    _section("[data]", top["data"], data_rules)
    if "source" not in top["data"]:
        raise DataError('[data] needs a source, such as source = "icio2019".')
    if not top["scenarios"]:
        raise DataError("it has no scenarios. Add a [[scenarios.NAME]] with a type and a percent.")
    folder = path.parent if path else Path()
    return Plan(
        path=path,
        folder=folder,
        data_folder=folder,
        swapped=False,
        version=top["version"],
        title=top["title"],
        data=top["data"],
        aggregate=_section("[aggregate]", top["aggregate"], _AGGREGATE),
        model=_section("[model]", top["model"], _MODEL),
        network=_section("[network]", top["network"], _NETWORK),
        scenarios={name: _shocks(name, shocks) for name, shocks in top["scenarios"].items()},
        output=_section("[output]", _OUTPUT_OF_VERSION[top["version"]] | top["output"], _OUTPUT),
    )


def _section(where: str, given: Mapping[str, Any], rules: Mapping[str, _Rule]) -> dict[str, Any]:
    values = {key: rule[0] for key, rule in rules.items()}
    for key, value in given.items():
        if key not in rules:
            raise DataError(f"unknown key {key!r} in {where}. {nearest(key, rules)}")
        _, types, words = rules[key]
        if types == (list,) and isinstance(value, str):
            value = [value]
        if type(value) not in types:
            wanted = " or ".join(_TYPE_WORDS[kind] for kind in types)
            raise DataError(f"{key} in {where} must be {wanted}, not {value!r}.")
        if words is not None and not isinstance(value, bool):
            for word in as_list(value):
                check_choice(key, word, words)
        values[key] = value
    return values


def _shocks(name: str, shocks: Any) -> list[dict[str, Any]]:
    where, listed = f"[[scenarios.{name}]]", shocks if isinstance(shocks, list) else [shocks]
    checked = []
    for shock in listed:
        if not isinstance(shock, dict):
            raise DataError(f"each shock goes under its own line [[scenarios.NAME]], not {name!r}.")
        if "type" not in shock:
            raise DataError(f"{where} needs a type. {nearest('', KINDS)}")
        kind = str(shock["type"]).casefold()
        check_choice(f"{where} type", kind, KINDS)
        rules: dict[str, _Rule] = {"type": (None, (str,), None)}
        for field in dataclasses.fields(KINDS[kind]):
            amount = field.name in AMOUNTS or field.name == "land_cost"
            rules[field.name] = (None, (int, float, str) if amount else (str, int, list), None)
        _section(where, shock, rules)
        if {"percent", "points"} & set(rules) and not {"percent", "points"} & set(shock):
            raise DataError(f"{where} needs a percent.")
        for field in dataclasses.fields(KINDS[kind]):
            if field.default is dataclasses.MISSING and field.name not in shock:
                raise DataError(f"{where} needs {field.name}.")
        checked.append(shock | {"type": kind})
    return checked
