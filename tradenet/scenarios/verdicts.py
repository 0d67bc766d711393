"""What a run says of how far its numbers can be trusted."""

from collections.abc import Hashable

import pandas as pd

from tradenet.base.results import Caveat
from tradenet.scenarios.run import Run
from tradenet.study.overview_words import Cell, cell
from tradenet.study.robustness import Robustness, marks_in_words, not_varied


def incomes(run: Run, regions: list[str], places: int) -> dict[str, dict[Hashable, Cell]]:
    """By region and scenario, the change in real income with its mark."""
    welfare, checked = run.comparison.welfare, run.robustness
    verdicts: dict[Hashable, pd.Series] = {}
    if checked is not None:
        table = checked.regions
        verdicts = dict(table[table.index.isin(regions, level=1)].iterrows())
    return {
        region: {
            scenario: cell(value, places, verdicts.get((scenario, region)))
            for scenario, value in welfare.loc[region].items()
        }
        for region in regions
    }


def legend(checked: Robustness) -> str:
    """What the star means, and what was not checked."""
    # Not every terminal has Greek letters.
    marks = marks_in_words(checked).replace("θ", "theta")
    return f"* Not robust: {marks} {not_varied(checked)}".rstrip()


def advice(caveat: Caveat) -> str:
    """A caveat with its remedy as a scenario file has it."""
    keys = " and ".join(f'{key} = "{value}"' for key, value in caveat.remedy.items())
    if not keys:
        return caveat.text
    return f"{caveat.text} To remove this, set {keys} under a scenario file's [model]."
