"""The self-contained HTML report of a run."""

import base64
import io
from pathlib import Path
from typing import Any

import pandas as pd

from tradenet.accounts.base import in_brief, meta_of
from tradenet.base.errors import TradenetError, listing
from tradenet.base.results import caveats_of, cell
from tradenet.base.version import __version__
from tradenet.model.counterfactual import start_of
from tradenet.scenarios.run import Run
from tradenet.scenarios.verdicts import advice, legend, mark, marked, statistic_names
from tradenet.study.exposure import Question, exposure_of
from tradenet.study.outcomes import OutcomeNetwork
from tradenet.study.robustness import Robustness

_LISTED = 5
_VISIBLE_PCT = 5e-4  # a smaller change prints as zero
_CONTRASTS = {
    "rerouted_pct": "Trade rerouted to other partners",
    "abroad_share_pct": "The share of the world's change that lands abroad",
    "world_real_income_per_worker_pct": "The world's change in real income per worker",
}


def report(run: Run, figures: dict[str, Any], stems: dict[str, str]) -> str:
    """The page, with figures inside it. `stems` gives each scenario's key in `figures`."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "cell": cell,
        "signed": lambda value: f"{value:+z.3f}",
        "mark": mark,
    }
    comparison, economy, checked = run.comparison, run.economy, run.robustness
    rest = economy.regions[meta_of(economy).regions.rest_of_world]
    repairs = economy.calibration.groupby("repair", sort=False)["size"]
    statistics = statistic_names(run, details=True)
    summary = marked(comparison.summary[list(statistics)].T, checked and checked.summary)
    welfare = comparison.welfare.sort_values(comparison.welfare.columns[0], ascending=False)
    welfare = marked(welfare, checked and checked.regions, signed=True)
    return environment.get_template("report.html").render(
        title=run.plan.title or "Scenarios compared",
        plan=run.plan,
        economy=economy,
        facts=in_brief(economy),
        version=__version__,
        inputs=run.inputs,
        caveats=[advice(caveat) for caveat in caveats_of(comparison)],
        contrasts=_contrasts(comparison.summary),
        summary=list(summary.rename(statistics).itertuples(name=None)),
        ranges=_ranges(checked, statistics) if checked else [],
        failures=list(checked.failures.itertuples(name=None)) if checked else [],
        not_robust=legend(checked) if checked else "",
        images={name: _embedded(figure) for name, figure in figures.items()},
        repairs=list(repairs.agg(["size", "sum"]).itertuples(name=None)),
        welfare=list(welfare.drop(rest).rename(economy.region_names).itertuples(name=None)),
        rest=list(welfare.loc[rest].itertuples(name=None)),
        influences=_influences(run, rest),
        scenarios=[
            {
                "name": name,
                "image": stems[name],
                "row": comparison.summary.loc[name].to_dict(),
                "convergence": result.convergence,
                **_incomes(run, name, rest),
                **_network(run, name, rest),
            }
            for name, result in comparison.results.items()
        ],
    )


def _contrasts(summary: pd.DataFrame) -> list[tuple[str, str, float, str, float]]:
    """For each headline on which scenarios differ, the highest one and the lowest."""
    found = []
    for statistic, words in _CONTRASTS.items():
        values = summary[statistic].dropna()
        if len(values) > 1 and values.max() - values.min() > _VISIBLE_PCT:
            # Scenarios that were equalised tie.
            top, bottom = (
                listing(values.index[(values - end).abs() < _VISIBLE_PCT])
                for end in (values.max(), values.min())
            )
            found.append((words, top, values.max(), bottom, values.min()))
    return found


def _influences(run: Run, rest: pd.Index) -> list[tuple[str, float, str, float, str, float]]:
    """For each region shown, what its own productivity does to its centrality, and whose most."""
    first, names = next(iter(run.comparison.results.values())), run.economy.region_names
    options = OutcomeNetwork(rest_of_world=run.plan.network["rest_of_world"])
    try:
        question = Question("technology", "pagerank_export", network=options)
        found = exposure_of(start_of(first), question)
    except TradenetError:
        return []
    rows = []
    for code in found.matrix.columns.intersection(run.shown).difference(rest, sort=False):
        effects = found.matrix[code].drop(rest)
        if len(others := effects.drop(code)):
            up, down = others.idxmax(), others.idxmin()
            rows.append(
                (names[code], effects[code], names[up], others[up], names[down], others[down])
            )
    return rows


def _ranges(checked: Robustness, statistics: dict[str, str]) -> list[tuple[str, list[Any]]]:
    ends = checked.summary[["low", "high"]].round(3) + 0.0
    return [
        (words, ends.xs(statistic, level="statistic").to_numpy().tolist())
        for statistic, words in statistics.items()
    ]


def _flips(run: Run, table: str, scenario: str) -> dict[str, str]:
    """By region, the cases that overturn what a table of the run's robustness says."""
    rows = {} if run.robustness is None else getattr(run.robustness, table)["flipped_by"]
    return {region: cases for (name, region), cases in rows.items() if name == scenario}


def _incomes(run: Run, scenario: str, rest: pd.Index) -> dict[str, Any]:
    result = run.comparison.results[scenario]
    table = result.welfare.join(result.income).assign(name=run.economy.region_names)
    table["flipped_by"] = pd.Series(_flips(run, "regions", scenario), table.index, str).fillna("")
    table = table.drop(rest).sort_values("real_income_pct", ascending=False, kind="stable")
    income = table["real_income_pct"]
    return {
        "winners": table[income >= _VISIBLE_PCT].to_dict("records"),
        "losers": table[income <= -_VISIBLE_PCT][::-1].to_dict("records"),
        "listed": _LISTED,
        "taxed": bool(table["tariff_revenue_pct"].abs().max() >= _VISIBLE_PCT),
    }


def _network(run: Run, scenario: str, rest: pd.Index) -> dict[str, Any]:
    change = run.comparison.rewirings[scenario]
    nodes = change.nodes.drop(rest, errors="ignore")
    nodes = nodes.assign(name=run.economy.region_names, shift=100 * nodes["pagerank_export_change"])
    ranks, moves = (_flips(run, table, scenario) for table in ("ranks", "moves"))
    nodes["flipped_by"] = [ranks.get(code, "") for code in nodes.index]
    central = nodes.loc[nodes["shift"].abs().nlargest(_LISTED).index]
    central = central[central["shift"].abs() >= _VISIBLE_PCT].sort_values("shift", ascending=False)

    def members(side: str, label: int) -> list[str]:
        inside = nodes[nodes[f"community_{side}"] == label]
        return inside.sort_values(f"exports_{side}", ascending=False)["name"].tolist()

    movers = change.moves.drop(rest, errors="ignore")
    return {
        "central": central.to_dict("records"),
        "ranks_rest": len(nodes) < len(change.nodes),
        "blocs": [members("after", k) for k in sorted(set(nodes["community_after"]))],
        "moves": [
            {
                "names": nodes.loc[group.index, "name"].tolist(),
                "marks": [moves.get(code, "") for code in group.index],
                "old": members("before", old),
                "new": members("after", new),
                "gain": group["modularity_gain"].iloc[0],
                "near_tie": group["near_tie"].iloc[0],
            }
            for (old, new), group in movers.groupby(["community_before", "community_after"])
        ],
    }


def _embedded(figure: Any) -> str:
    buffer = io.BytesIO()
    figure.figure.savefig(buffer, format="svg")
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
