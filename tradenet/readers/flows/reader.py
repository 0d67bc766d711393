"""`read_flows`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict, Unpack, overload

from tradenet.accounts.flows import Flows
from tradenet.base.errors import DataError, check_choice, check_flag, listing, warn
from tradenet.readers.files import Sheet, Source, open_sheets
from tradenet.readers.flows.layout import Layout
from tradenet.readers.flows.one_year import assemble
from tradenet.readers.flows.products import DIGITS
from tradenet.readers.flows.regions import read_country_file
from tradenet.readers.flows.repeats import with_late_roles
from tradenet.readers.flows.request import Log, Request, words
from tradenet.readers.flows.shares import with_shares
from tradenet.readers.flows.sheets import by_year, find_layouts, gather, narrow
from tradenet.readers.refusals import pointing

Where = Mapping[str, str | float | Sequence[str | float]]
_COLUMNS = ("exporter", "importer", "value", "sector", "year_column")
_FLAGS = ("panel", "shares", "home_sales")
_CHOICES = {
    "rows": ("exporters", "importers"),
    "products": tuple(DIGITS),
    "reports": ("exporter", "importer"),
    "duplicates": ("error", "sum"),
    **dict.fromkeys(("negatives", "unnamed"), ("error", "drop")),
}


class ReadOptions(TypedDict, total=False):
    """The keywords of `tn.read_flows`, which editors see through its overloads."""

    year: int | Sequence[int] | None
    exporter: str | None
    importer: str | None
    value: str | None
    sector: str | None
    year_column: str | None
    rows: str | None
    products: str | None
    reports: str | None
    where: Where | None
    reporter: str | None
    countries: Source | None
    shares: bool | None
    home_sales: bool | None
    keep: str | Sequence[str] | None
    drop: str | Sequence[str] | None
    sum_over: str | Sequence[str] | None
    duplicates: str
    negatives: str
    unnamed: str
    sheet: str | int | None
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    progress: bool | None


@overload
def read_flows(
    source: Source | Sequence[Source], *, panel: Literal[False] = ..., **given: Unpack[ReadOptions]
) -> Flows: ...
@overload
def read_flows(
    source: Source | Sequence[Source], *, panel: Literal[True], **options: Unpack[ReadOptions]
) -> dict[int, Flows]: ...
def read_flows(
    source: Source | Sequence[Source],
    *,
    year: int | Sequence[int] | None = None,
    panel: bool = False,
    exporter: str | None = None,
    importer: str | None = None,
    value: str | None = None,
    sector: str | None = None,
    year_column: str | None = None,
    rows: str | None = None,
    products: str | None = None,
    reports: str | None = None,
    where: Where | None = None,
    reporter: str | None = None,
    countries: Source | None = None,
    shares: bool | None = None,
    home_sales: bool | None = None,
    keep: str | Sequence[str] | None = None,
    drop: str | Sequence[str] | None = None,
    sum_over: str | Sequence[str] | None = None,
    duplicates: str = "error",
    negatives: str = "error",
    unnamed: str = "error",
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    progress: bool | None = None,
) -> Flows | dict[int, Flows]:
    """Read bilateral trade: a long table, a matrix, a graph, or a publisher's download.

    Totals, repeated product levels and mirror reports are dropped, and the result's `.notes` say
    so. What is ambiguous raises a `DataError` that names the argument to settle it, and
    `tn.inspect` shows how a file is understood.

    Args:
        source: A DataFrame or a file (CSV or TSV, plain, zipped or gzipped; Excel; Parquet;
            Stata; R; Pajek; GEXF; GraphML), or a list of them with the same columns.
        year: The year to read if there are several. It labels a file that has none.
        panel: Return `{year: Flows}` for every year, or for a list given as `year`.
        exporter, importer, value, sector, year_column: The columns' names, where the usual ones
            do not find them. "" says that there is no sector or year column.
        rows: What a matrix has in its rows, "exporters" or "importers". Without it the headings
            decide, and failing that they are exporters. For a reporter, what its partners are.
        products: Group HS codes by "heading", "chapter" or "section", or any sectors as "total".
        reports: Whose report to use where both report a route, "importer" (default) or "exporter".
        where: Only the rows with these values, as `{column: value}` or `{column: [values]}`.
        reporter: The country whose reports to read, or the column that holds the reporters.
        countries: A file that gives the country for each numeric code, such as BACI's.
        shares: True reads shares of spending, with those at home, and finds the levels at which
            trade is balanced. A matrix whose rows sum to one then has importers in rows.
        home_sales: Whether a region's flow to itself is home sales, or is dropped. By default
            it is dropped from customs data only.
        keep: Regions or sectors to keep though they are named like totals.
        drop: Regions or sectors to leave out.
        sum_over: The columns to add a flow's rows across, such as a mode of transport. Rows that
            differ in a unit, a direction or a measure are never added, nor parts to their total.
        duplicates: "error", or "sum" to add up rows for the same flow across any columns, with a
            warning that names them.
        negatives: "error", or "drop" to leave out negative flows.
        unnamed: "error", or "drop" to leave out rows that lack a country.
        sheet: The worksheet, file in an archive, or R object.
        encoding, delimiter, decimal: How the text is written, where the file does not show it.
        progress: Show a progress bar; by default, on a terminal when reading is slow.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("trade.csv").write_text("origin,destination,value\\nCHN,USA,450\\nUSA,CHN,9")
        >>> tn.read_flows("trade.csv").matrix().loc["CHN"].to_dict()
        {'CHN': 0.0, 'USA': 450.0}
    """
    options = {name: given for name, given in locals().items() if name != "source"}
    request, sheets = checked(options), opened(source, options)
    with pointing():
        results = read(sheets, request, progress, [])
    return results if panel else next(iter(results.values()))


def checked(options: Mapping[str, Any]) -> Request:
    """Some arguments of `read_flows` as a request."""
    given = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() & _CHOICES:
        check_choice(name, given[name], _CHOICES[name])
    for name in given.keys() & _FLAGS:
        check_flag(name, given[name])
    if not isinstance(where := given.get("where", {}), Mapping):
        raise DataError(f"where= must be {{column: value}}, not {where!r}.", option="where")
    years = [word.removesuffix(".0") for word in words(given.get("year"))]
    if not all(word.isdecimal() for word in years):
        problem = f"year={given['year']!r} is not a year. To name the column, use year_column=."
        raise DataError(problem, option="year")
    if len(years) > 1 and not given.get("panel"):
        raise DataError("Several years come back as a panel: add panel=True.")
    return Request(
        {k.removesuffix("_column"): str(given[k]).strip() for k in _COLUMNS if k in given},
        sorted(set(map(int, years))),
        {str(column).strip(): words(chosen) for column, chosen in where.items()},
        read_country_file(given["countries"]) if "countries" in given else None,
        words(given.get("keep")),
        words(given.get("drop")),
        words(given.get("sum_over")),
        str(given.get("reporter") or "").strip(),
        **{name: given[name] for name in (*_CHOICES, *_FLAGS) if name in given},
    )


def sources(source: Any) -> Sequence[Any]:
    """One source or several, as a sequence."""
    return source if isinstance(source, list | tuple) and source else [source]


def opened(source: Source | Sequence[Source], options: Mapping[str, Any]) -> list[Iterable[Sheet]]:
    """The sheets of each source, as some arguments of `read_flows` say to open them."""
    return [open_sheets(one, **options) for one in sources(source)]


def read(
    files: list[Iterable[Sheet]], request: Request, progress: bool | None, seen: list[Layout]
) -> dict[Any, Flows]:
    """The flows of each year. `seen` gets the layouts as they are found."""
    log, results = Log(), {}
    layouts = [layout for sheets in files for layout in find_layouts(sheets, request, log)]
    seen += layouts
    layouts = narrow(layouts, request)
    records = gather(layouts, request, log, progress)
    records, layouts, request = with_late_roles(records, layouts, request, log)
    seen += layouts
    yearly: dict[str, dict[Any, str]] = defaultdict(dict)
    for year, part in by_year(records, layouts, request, log):
        flows = assemble(part, layouts, request, own := Log(list(log.notes)), year)
        results[year] = with_shares(flows, layouts[0], request, own)
        for topic, text in own.warnings.items():
            yearly[topic][year] = text
    if len(units := {flows.unit for flows in results.values()} - {""}) > 1:
        raise DataError(f"The years are in {listing(sorted(units))}. Convert them to one unit.")
    for text in log.warnings.values():
        warn(text)
    for (year, text), *later in (texts.items() for texts in yearly.values()):
        more = f" Likewise in {listing(dict(later), 4)}; see each year's .notes." if later else ""
        warn(f"{year}: {text}{more}" if request.panel else text)
    return results
