"""Opening data by a dataset's name or a file's path, and knowing what was opened."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tradenet import datasets
from tradenet.accounts.economy import Economy, load
from tradenet.accounts.flows import Flows
from tradenet.accounts.iotable import AnyAccounts
from tradenet.accounts.storage import is_saved_economy
from tradenet.base.errors import DataError, listing, nearest
from tradenet.base.files import checksum, expanded, note_input
from tradenet.datasets.icio import PATHS
from tradenet.datasets.registry import NAFTA, WIOD, RemoteFile
from tradenet.readers.files import open_sheets
from tradenet.readers.flows.reader import read_flows
from tradenet.readers.keyed import read_keyed, split_pick
from tradenet.readers.tables.reader import is_meant, read_iotable
from tradenet.readers.tables.socio_economic import read_sea


class Dataset(NamedTuple):
    """A named dataset, and its file: a path if it is bundled."""

    description: str
    open: Callable[[], AnyAccounts]
    origin: Path | RemoteFile


def _wiod(year: int) -> Dataset:
    return Dataset("WIOD, 41 regions × 35 industries", lambda: datasets.wiod2013(year), WIOD[year])


DATASETS = {
    "icio2019": Dataset("OECD ICIO, 20 regions × 20 sectors", datasets.icio2019, PATHS[2019]),
    "icio2020": Dataset("OECD ICIO, 77 regions × 11 sectors", datasets.icio2020, PATHS[2020]),
    "nafta1993": Dataset("Caliendo and Parro, 31 regions × 40 sectors", datasets.nafta1993, NAFTA),
    **{f"wiod2013:{year}": _wiod(year) for year in WIOD},
}


@dataclass(frozen=True, eq=False)
class Opened:
    """Accounts, and the file that they came from."""

    accounts: AnyAccounts
    origin: Path | RemoteFile

    @property
    def sha256(self) -> str:
        """The file's checksum."""
        return checksum(self.origin) if isinstance(self.origin, Path) else self.origin.sha256


def open_source(source: str, options: Mapping[str, Any], folder: Path = Path()) -> Opened:
    """A named dataset, a saved economy, an input-output table or a file of flows.

    `options` go to the reader, and a relative path starts from `folder`.
    """
    name, options = source.strip().casefold(), dict(options)
    if name == "wiod2013":
        if "year" not in options:
            raise DataError("wiod2013 needs a year from 1995 to 2011, as in wiod2013:2011.")
        name += f":{options.pop('year')}"
    if name in DATASETS:
        _check_options(source, options, set())
        return Opened(DATASETS[name].open(), DATASETS[name].origin)
    path = folder / expanded(source)
    if not path.exists():
        if re.fullmatch(r"\w+(:\w*)?", name):
            raise DataError(f"There is no file or dataset {source!r}. {nearest(name, DATASETS)}")
        raise DataError(f"There is no file {path}.")
    note_input(path)
    if path.is_file() and is_saved_economy(path):
        _check_options(source, options, set())
        return Opened(load(path), path)

    reader: Any = read_iotable if is_meant(path, options) else read_flows
    _check_options(source, options, _keywords(reader))
    return Opened(reader(path, **options), path)


def read_employment(path: Path) -> pd.DataFrame | pd.Series:
    """WIOD's socio-economic accounts, or a table of region, year and employment."""
    words = {
        cell.casefold()
        for sheet in open_sheets(split_pick(path)[0])
        for cell in sheet.top(20).ravel()
    }
    if "variable" in words:
        return read_sea(path)
    return read_numbers(path, ("region", "year"), "employment")


def read_coordinates(path: Path) -> pd.DataFrame:
    """A table of regions with their longitude and latitude."""
    return _read_side_file(path, ("region",), "longitude", "latitude", loose=True)


def read_numbers(path: Path, keys: Sequence[str], value: str, loose: bool = False) -> pd.Series:
    """A small table that a scenario file or a flag names."""
    return _read_side_file(path, keys, value, loose=loose)[value]


def _read_side_file(path: Path, keys: Sequence[str], *values: str, loose: bool) -> pd.DataFrame:
    try:
        return read_keyed(path, keys, *values, loose=loose)
    except DataError as error:
        # These files take no reading options, so advice to give one would mislead.
        advice = error.advice
        if error.option:
            advice = "Save it as UTF-8, with decimal points and no thousands separators."
        raise DataError(error.problem, advice) from None


def with_output(
    accounts: AnyAccounts, path: Path, tariffs: float | pd.Series | None = None
) -> Economy:
    """Flows as an economy, with home sales from a file of gross output."""
    if not isinstance(accounts, Flows):
        raise DataError(f"{path} is for flows with no home sales, and these data have them.")
    output = read_numbers(path, ("region", "sector", "year"), "output", loose=True)
    if "year" in output.index.names:
        years = output.index.unique("year")
        if str(accounts.year) not in years or output.index.nlevels == 1:
            raise DataError(f"{path} has no output for {accounts.year}, only for {listing(years)}.")
        output = output.xs(str(accounts.year), level="year")
    return accounts.economy(output=output, tariffs=tariffs)


def reader_options() -> set[str]:
    """The options that some reader takes."""
    return _keywords(read_flows) | _keywords(read_iotable)


def _keywords(reader: Callable[..., Any]) -> set[str]:
    return set(list(inspect.signature(reader).parameters)[1:]) - {"panel", "progress"}


def _check_options(source: str, options: Mapping[str, Any], known: set[str]) -> None:
    for key in options:
        if key not in known:
            advice = nearest(key, sorted(known)) if known else "Leave it out."
            raise DataError(f"Reading {source} takes no option {key!r}. {advice}")
