"""The words, codes and publishers that the readers know, which are declared in `data`."""

import tomllib
from importlib.resources import files
from typing import Any


def _load(name: str) -> dict[str, Any]:
    text = (files("tradenet.readers") / "data" / f"{name}.toml").read_text("utf-8")
    # A long regular expression goes on in the next line, after a bar.
    return tomllib.loads(text.replace("|\n", "|"))


NAMES, ACCOUNTS = _load("words"), _load("accounts")
CODES, PUBLISHERS = _load("classifications"), _load("publishers")
WORDS = NAMES["words"]
