"""The words, codes and publishers that the readers know, which are declared in `data`."""

import tomllib
from importlib.resources import files
from typing import Any


def declared(name: str) -> dict[str, Any]:
    """The content of one of those files."""
    text = (files("tradenet.readers") / "data" / f"{name}.toml").read_text("utf-8")
    # A long regular expression goes on in the next line, after a bar.
    return tomllib.loads(text.replace("|\n", "|"))


NAMES, ACCOUNTS, CODES = map(declared, ("words", "accounts", "classifications"))
WORDS = NAMES["words"]
