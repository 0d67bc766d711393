"""A run's numbers as people read them, marked where they are not robust."""

import pandas as pd

from tradenet.base.results import Caveat, cell
from tradenet.scenarios.run import Run
from tradenet.study.robustness import Robustness, not_varied

# By a word in the names of some cases: their letter in a mark, and what they are.
_MARKS = {
    "deficits": ("d", "another deficit rule"),
    "numeraire": ("n", "the other numeraire"),
    "theta": ("t", "a trade elasticity 0.6 or 1.6 times as large"),
    "exact": ("e", "the exact method, which also counts if it is far off"),
    "substitution": ("s", "other substitution"),
    "fixed factor": ("f", "another fixed factor"),
    "scale": ("c", "other scale economies"),
    "sourcing": ("p", "pooled sourcing"),
}
_HEADLINES = {
    "world_real_income_pct": "World real income",
    "world_real_income_per_worker_pct": "World real income per worker",
    "abroad_share_pct": "Share of that change abroad",
    "trade_change_pct": "Cross-border trade",
    "rerouted_pct": "Trade rerouted to other partners",
    "structural_share_pct": "Structural share of the change",
}
_DETAILS = {
    "reallocated_pct": "Trade reallocated, by growth or rerouting",
    "origin_real_income_pct": "Real income where the shock happens",
}


def statistic_names(run: Run, details: bool) -> dict[str, str]:
    """The statistics to show, with their names in words."""
    names = _HEADLINES | (_DETAILS if details else {})
    if run.economy.numeraire == "value_added":
        names["trade_change_pct"] += " relative to world GDP"
    return names


def marked(
    values: pd.DataFrame, verdicts: pd.DataFrame | None, signed: bool = False
) -> pd.DataFrame:
    """A table with scenarios in columns as text, with the marks from a table of `Robustness`."""
    texts = values.map("{:+z.3f}".format if signed else lambda value: cell(round(value, 3) + 0.0))
    if verdicts is None:
        return texts
    marks = verdicts["flipped_by"].map(mark).unstack("scenario").reindex_like(values)
    return texts + marks


def mark(flipped_by: str) -> str:
    """A star, and a letter for each kind of assumption among some cases; nothing for none."""
    letters = "".join(letter for word, (letter, _) in _MARKS.items() if word in flipped_by)
    return f"*{letters}" if letters else ""


def legend(checked: Robustness) -> str:
    """What the marks mean, and what was not checked."""
    cases = " ".join(checked.cases.columns)
    *others, last = (f"{what} ({mark})" for word, (mark, what) in _MARKS.items() if word in cases)
    return (
        "* Not robust: the sign changes, or a figure that cannot be negative halves or doubles, "
        f"under {', '.join(others)}, or {last}. {not_varied(checked)}"
    )


def advice(caveat: Caveat) -> str:
    """A caveat with its remedy as a scenario file has it."""
    keys = " and ".join(f'{key} = "{value}"' for key, value in caveat.remedy.items())
    if not keys:
        return caveat.text
    return f"{caveat.text} To remove this, set {keys} under a scenario file's [model]."
