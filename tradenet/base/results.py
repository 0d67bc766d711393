"""The base of every result: a frozen bundle of tables with a short repr."""

import dataclasses
import html
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from tradenet.base.errors import warn
from tradenet.base.records import HandsOutCopies

ROWS_SHOWN = 20


class Caveat(NamedTuple):
    """Something that drives a result, and the settings under which it would not.

    A `grave` one must reach those who never print the result, so it is given as a warning too.
    """

    text: str
    remedy: Mapping[str, str]
    grave: bool = False

    def __str__(self) -> str:
        calls = [
            f'economy.assuming({key}="{value}")' if key == "numeraire" else f'{key}="{value}"'
            for key, value in self.remedy.items()
        ]
        return f"{self.text} To remove this, use {', '.join(calls)}." if calls else self.text


class Result(HandsOutCopies):
    """A bundle of tables."""

    _rows_shown: ClassVar[int] = ROWS_SHOWN

    def _title(self) -> str:
        """One line that says what this is."""
        return type(self).__name__

    def _tables(self) -> dict[str, pd.DataFrame | pd.Series]:
        """The tables to export, by name: by default the public pandas fields."""
        return own_tables(self)

    def _headline(self) -> pd.DataFrame | pd.Series | None:
        """The table that the repr shows."""
        return next(iter(self._tables().values()), None)

    def _caveats(self) -> list[Caveat]:
        """What a reader must know before quoting the numbers."""
        return []

    def _footnotes(self) -> list[str]:
        """The lines under the table."""
        return [f"Note: {caveat}" for caveat in self._caveats()]

    def _render(self, method: str) -> str:
        table = self._headline()
        if table is None:
            return ""
        render = getattr(pd.DataFrame(table), method)
        return str(render(max_rows=self._rows_shown, max_cols=10, float_format=short_number))

    def __repr__(self) -> str:
        parts = self._title(), self._render("to_string"), *self._footnotes()
        return "\n".join(filter(None, parts)).rstrip()

    def _repr_html_(self) -> str:
        lines = "<br>".join(map(html.escape, self._title().splitlines()))
        title = f"<p><strong>{lines}</strong></p>"
        notes = "".join(f"<p>{html.escape(line)}</p>" for line in self._footnotes())
        return title + self._render("to_html") + notes


def short_number(value: float) -> str:
    """A number with enough digits to read in a table."""
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value:.2g}" if 1e-9 < abs(value) < 5e-4 else f"{value:z.3f}"


def title_of(result: Result) -> str:
    """What a result is, in words."""
    return result._title()


def tables_of(result: Result) -> dict[str, pd.DataFrame | pd.Series]:
    """A result's tables, by name."""
    return result._tables()


def caveats_of(result: Result) -> list[Caveat]:
    """What a reader must know before quoting a result."""
    return result._caveats()


def warn_of(caveats: Iterable[Caveat]) -> None:
    """Give the grave ones among some caveats as warnings."""
    for caveat in caveats:
        if caveat.grave:
            warn(str(caveat))


def statistics_series(values: Mapping[str, Any]) -> pd.Series:
    """Numbers by name, as every summary has them."""
    return pd.Series(values, dtype=float, name="value").rename_axis("statistic")


def own_tables(result: Any) -> dict[str, pd.DataFrame | pd.Series]:
    """A result's public pandas fields."""
    names = (field.name for field in dataclasses.fields(result) if not field.name.startswith("_"))
    found = {name: getattr(result, name) for name in names}
    return {k: v for k, v in found.items() if isinstance(v, pd.DataFrame | pd.Series)}


def cell(value: Any) -> str:
    """A value as a person reads it in a table."""
    if pd.isna(value):
        return "-"
    return short_number(value) if isinstance(value, float) else str(value)
