"""Advice that names Python's arguments, as the flags of the command that is running."""

import json
import re
import shlex
from collections.abc import Mapping
from typing import Any

_OWN_FLAGS = {
    "region": "--region NAME",
    "coordinates": "--coordinates FILE",
    "year": "--year VALUE",
    "sheet": "--sheet VALUE",
    "where": "--where COLUMN=VALUE",
}
_ARGUMENT = re.compile(r"""(?<![\w-])(?<!--read )(\w+)=(?:["']([\w.,]+)["']|(True|False))?""")


def as_flags(message: str, option: str | None, flags: set[str]) -> str:
    """How to give the arguments that a message names, with those `flags` that there are."""
    from tradenet.scenarios.sources import reader_options

    if option == "output" and "--gross-output" in flags:
        return (
            ' (Here: --gross-output FILE, or output = "FILE" under a scenario file\'s [data], '
            "with the columns region and output.)"
        )
    if option == "sourcing":
        return ' (Here: sourcing = "by_use" under a scenario file\'s [model].)'
    named: dict[str, list[str]] = {option: []} if option else {}
    for name, *values in _ARGUMENT.findall(message):
        named.setdefault(name, []).extend(filter(None, values))
    ways = []
    for name, values in named.items():
        own = _OWN_FLAGS.get(name, "")
        if own.partition(" ")[0] in flags:
            ways.append(own)
        elif name == "year" and "--years" in flags:
            ways.append("--years FIRST SECOND")
        elif name in reader_options() and "--read" in flags:
            ways.append(f"--read {name}={values[0] if len(set(values)) == 1 else 'VALUE'}")
    if not ways:
        return ""
    in_file = "--data" in flags and option in reader_options()
    in_data = f", or {option} = VALUE under a scenario file's [data]" * in_file
    return f" (Here: {', '.join(ways)}{in_data}.)"


def as_command(options: Mapping[str, Any]) -> str:
    """A reader's arguments as the flags that give them."""
    words = []
    for name, value in options.items():
        if name == "where":
            for column, chosen in value.items():
                for one in chosen if isinstance(chosen, list) else [chosen]:
                    words += ["--where", f"{column}={one}"]
        elif name in ("year", "sheet"):
            words += [f"--{name}", str(value)]
        else:
            words += ["--read", f"{name}={value if isinstance(value, str) else _toml(value)}"]
    return shlex.join(words)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)
