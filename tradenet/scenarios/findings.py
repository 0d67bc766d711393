"""How the scenarios differ, in a sentence each on trade, centrality, blocs and spillovers."""

import math
from collections.abc import Hashable, Iterable, Mapping

from tradenet.study.overview_words import Cell, Line

_MOST_NAMED = 3
# Where rerouting is a smaller part of the change in PageRank, that change only repeats size.
_MINOR_PCT = 10
# In points of modularity; the second also in percent of the trade between two blocs.
_NOTICEABLE, _MARKED = 0.1, 1.0
_CHANNELS = {
    "direct_pct": "direct effects on prices",
    "supply_chain_pct": "supply chains",
    "markets_pct": "markets",
}
_Rows = Mapping[str, Mapping[Hashable, Cell]]


def findings(
    lines: list[Line], scenarios: Iterable[Hashable], names: Mapping[str, str]
) -> list[str]:
    """The sentences, from the overview and the names of regions by code. A star is in doubt."""
    scenarios = list(scenarios)
    rows = {line.name: dict(zip(scenarios, line.cells, strict=True)) for line in lines}
    found = _trade(rows), _centrality(rows, names), _blocs(rows, names), _spillovers(rows)
    return [sentence for sentence in found if sentence]


def in_prose(name: str) -> str:
    """A country's name with its article, if it takes one."""
    plural = name.startswith("United ") or name in ("Netherlands", "Philippines")
    return f"the {name}" if plural else name


def joined(parts: Iterable[str], comma: str = ",") -> str:
    """Some phrases with "and" before the last."""
    *others, last = parts
    if not others:
        return last
    before_last = comma if len(others) > 1 or comma != "," else ""
    return f"{f'{comma} '.join(others)}{before_last} and {last}"


def _ranked(row: Mapping[Hashable, Cell]) -> list[tuple[Hashable, Cell]]:
    """The scenarios that have a figure, the highest first; of many, the highest and the lowest."""
    known = [(name, cell) for name, cell in row.items() if not math.isnan(cell.value)]
    known.sort(key=lambda each: -round(each[1].value, 7))
    return known if len(known) <= _MOST_NAMED else [known[0], known[-1]]


def _span(row: Mapping[Hashable, Cell]) -> str:
    """Words that say so if a sentence gives only the two ends."""
    count = sum(not math.isnan(cell.value) for cell in row.values())
    return "; the other scenarios lie between" if count > _MOST_NAMED else ""


def _percent(cell: Cell, signed: bool = False) -> str:
    text = cell.text.replace("-", "−") if signed else cell.text.lstrip("+-")
    return f"{text}%{'*' if cell.doubt else ''}"


def _sign(cell: Cell) -> int:
    """The sign as it is printed."""
    return {"+": 1, "-": -1}.get(cell.text[0], 0)


def _trade(rows: _Rows) -> str:
    world, per_worker = rows["world_real_income_pct"], rows["world_real_income_per_worker_pct"]
    if len(world) > 1 and len({(cell.text, bool(cell.doubt)) for cell in world.values()}) == 1:
        changes = f"{_percent(next(iter(world.values())), True)} under every shock"
    else:
        changes = joined(f"{_percent(cell, True)} under {name}" for name, cell in _ranked(world))
    diluted = {name: cell for name, cell in per_worker.items() if cell.text != world[name].text}
    if diluted:
        parts = (f"{_percent(cell, True)} under {name}" for name, cell in _ranked(diluted))
        changes += f" (per worker, {joined(parts)})"
    sentence = f"World real income changes by {changes}"
    if rerouted := _ranked(rows["rerouted_pct"]):
        parts = (f"{_percent(cell)} under {name}" for name, cell in rerouted)
        sentence += f"; the trade that changes partner is {joined(parts)}"
    return f"{sentence}{_span(world)}."


def _centrality(rows: _Rows, names: Mapping[str, str]) -> str:
    leaders: dict[str, list[str]] = {}
    for name, cell in rows["pagerank_rise"].items():
        if cell.who:
            leaders.setdefault(cell.who[0], []).append(f"{name}{'*' if cell.doubt else ''}")
    parts = _ranked(rows["pagerank_rerouted_pct"])
    if not parts:
        return ""
    if not leaders:
        return "No region becomes more central."
    named = [f"in {in_prose(names[who])} under {joined(under)}" for who, under in leaders.items()]
    if sum(map(len, leaders.values())) > 2 * _MOST_NAMED:
        name, cell = _ranked(rows["pagerank_rise"])[0]
        named = [f"of all in {in_prose(names[cell.who[0]])}, under {name}"]
    name, most = parts[0]
    why = f"rerouting makes up to {_percent(most)} of the change, under {name}"
    if most.value < _MINOR_PCT:
        why = (
            f"this follows how much each trades, as rerouting makes at most {_percent(most)} of it"
        )
    return f"Centrality (PageRank) rises most {', and '.join(named)}; {why}."


def _blocs(rows: _Rows, names: Mapping[str, str]) -> str:
    parts = []
    for name, cell in _ranked(rows["modularity_total"]):
        what = "hardly move"
        if abs(cell.value) >= _NOTICEABLE:
            slightly = "slightly " if abs(cell.value) < _MARKED else ""
            what = f"draw {slightly}{'apart' if cell.value > 0 else 'together'}"
            what += "*" if cell.doubt else ""
        parts.append(f"{what} under {name}")
        if abs((pair := rows["bloc_pair_pct"][name]).value) >= _MARKED:
            leaders = joined(in_prose(names.get(code, "new traders")) for code in pair.who)
            verb = "raises" if pair.value > 0 else "cuts"
            verb = (
                f"though rerouting {verb}" if pair.value * cell.value > 0 else f"rerouting {verb}"
            )
            parts[-1] += f" ({verb} trade between those of {leaders} by {_percent(pair)})"
    if all(math.isnan(cell.value) for cell in rows["between_blocs_pct"].values()):
        return ""
    return f"The blocs {joined(parts)}{_span(rows['modularity_total'])}."


def _spillovers(rows: _Rows) -> str:
    parts = []
    for name, cell in _ranked(rows["abroad_pct"]):
        if not (sign := _sign(cell)):
            parts.append(f"break even{'*' if cell.doubt else ''} under {name}")
            continue
        parts.append(f"{'gain' if sign > 0 else 'lose'} {_percent(cell)} under {name}")
        channels = sorted((sign * rows[key][name].value, words) for key, words in _CHANNELS.items())
        (against, offsetting), (chief, through) = channels[0], channels[-1]
        if not math.isnan(chief):
            parts[-1] += f", through {through}"
            parts[-1] += f" (largely offset by {offsetting})" if -against > chief / 2 else ""
    if not parts:
        return ""
    nowhere = all(math.isnan(cell.value) for cell in rows["origin_real_income_pct"].values())
    who = "All" if nowhere else "Other"
    return f"{who} regions together {joined(parts, ';')}{_span(rows['abroad_pct'])}."
