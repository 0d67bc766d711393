"""Tables of one country's trade, which name only its partners."""

from dataclasses import replace

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError
from tradenet.places import countries
from tradenet.readers.files import Sheet, looks_numeric
from tradenet.readers.flows import vocabulary
from tradenet.readers.flows.columns import ENDS, find_roles, holds_countries, with_parties
from tradenet.readers.flows.layout import Layout, with_direction, with_values
from tradenet.readers.flows.request import Request
from tradenet.readers.publishers import recognised


def one_reporter_layout(sheet: Sheet, top: Array, row: int, request: Request) -> Layout | None:
    """The layout of partners down the side, and years or values along this row."""
    header, below = list(top[row]), top[row + 1 :]
    keys = with_parties(find_roles(header, request.columns), header, below, request.columns)
    ends, given = ([end for end in ENDS if end in roles] for roles in (keys, request.columns))
    if len(given) == 2 or len(ends) == 2 or (given and not ends) or not len(below):
        return None
    years = [c for c, name in enumerate(header) if vocabulary.date_in(name)]
    # A row of data may hold numbers that look like years, but not those alone.
    dated = years and all(c in years or not header[c] for c in range(years[0], len(header)))
    if looks_numeric(header[: years[0] if dated else 0]).any():
        return None
    labelled = [c for c in range(years[0] if dated else 0) if below[0, c]]
    listed = [c for c in range(len(header)) if holds_countries(below[:, c])]
    valued = header[listed[0] + 1 :] if listed else []
    # Or the header is the line of words right above the countries.
    heads = any(valued) and holds_countries(below[:2, listed[0]])
    heads = heads and not (looks_numeric(header).any() or countries.iso3(header[listed[0]]))
    if ends:
        keys["partner"] = keys.pop(ends[0])
    elif labelled and not countries.iso3(header[labelled[-1]]):
        keys.setdefault("partner", next((c for c in labelled if c in listed), labelled[-1]))
    elif request.reporter and (heads or any(map(vocabulary.is_value_name, valued))):
        keys.setdefault("partner", listed[0])
    # The one country that has a cell of the title to itself.
    titled = {cell for cell in top[:row].ravel() if len(cell) > 3 and countries.iso3(cell)}
    declared = getattr(recognised(header), "reporter", "")
    sure = request.reporter or declared or given or (dated and (len(years) > 1 or len(titled) == 1))
    if "partner" not in keys or not sure:
        return None
    keys.pop("reporter", None)
    layout = Layout(sheet, top, row, header, keys)
    layout.check_given(request)
    layout = with_values(layout, request)
    reporter = request.reporter or ("" if request.names_columns else declared)
    if not (reporter := reporter or (titled.pop() if len(titled) == 1 else "")):
        shape = "has a column for each year, and " if layout.across == "year" else ""
        said = f"{sheet.where} {shape}names only one end of each flow: it has no reporter column."
        advice = "Give the country whose trade it is with reporter=, or name both columns with"
        raise DataError(said, f"{advice} exporter= and importer=.", option="reporter")
    notes = layout.notes | {f"The reporter is {reporter}.": False}
    layout = replace(layout, fixed={"reporter": reporter}, notes=notes)
    partners = (request.rows or "").removesuffix("s")
    if partners and ends and partners != ends[0]:
        problem = f"{sheet.where} has {ends[0]}s in its rows, as its heading says."
        raise DataError(problem, "Leave rows= out.", option="rows")
    return with_direction(layout, ends[0] if ends and "direction" not in layout.roles else partners)
