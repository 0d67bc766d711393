"""The scenario files that come with the package."""

from pathlib import Path

from tradenet.base.errors import check_choice

# An example is a scenario file whose first line describes it.
EXAMPLES = {path.stem: path for path in sorted(Path(__file__).with_name("examples").glob("*.toml"))}
TEMPLATE = EXAMPLES["g20"]


def example(name: str | None = None) -> str:
    """An example's scenario file; by default the one that explains every key."""
    if name is not None:
        check_choice("--example", name, EXAMPLES)
    return (TEMPLATE if name is None else EXAMPLES[name]).read_text(encoding="utf-8")


def descriptions() -> dict[str, str]:
    """What each example is, by name."""
    return {name: example(name).partition("\n")[0].lstrip("# ") for name in EXAMPLES}
