"""The HTML report of a run. It needs no other file, and links to those beside it."""

import base64
import io
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from tradenet.accounts.base import in_brief
from tradenet.base.errors import TradenetError
from tradenet.base.results import caveats_of, cell
from tradenet.base.version import __version__
from tradenet.model.counterfactual import start_of
from tradenet.scenarios.findings import findings
from tradenet.scenarios.run import Run
from tradenet.scenarios.sections import Sections
from tradenet.scenarios.verdicts import advice, incomes, legend
from tradenet.study.comparison import limits_of
from tradenet.study.exposure import Question, exposure_of
from tradenet.study.outcomes import OutcomeNetwork
from tradenet.study.overview import ROWS
from tradenet.study.robustness import Robustness, overview_lines


def report(run: Run, figures: dict[str, Any], stems: dict[str, str], files: Iterable[str]) -> str:
    """The page, with `figures` inside it. `stems` names each scenario's part of the `files`."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"cell": cell, "signed": lambda value: f"{value:+z.3f}"}
    comparison, economy, checked = run.comparison, run.economy, run.robustness
    lines, sections = overview_lines(comparison, checked), Sections(run)
    names, rest = economy.region_names.to_dict(), sections.rest
    repairs = economy.calibration.groupby("repair", sort=False)["size"]
    first = comparison.welfare.iloc[:, 0].drop(rest).sort_values(ascending=False, kind="stable")
    return environment.get_template("report.html").render(
        title=run.plan.title or "Scenarios compared",
        plan=run.plan,
        economy=economy,
        facts=in_brief(economy),
        version=__version__,
        inputs=run.inputs,
        names=names,
        rest=list(rest),
        scenarios=comparison.summary.to_dict("index"),
        findings=findings(lines, comparison.results, names),
        caveats=[*limits_of(comparison), *map(advice, caveats_of(comparison))],
        lines=lines,
        rows=ROWS,
        not_robust=legend(checked) if checked else "",
        gains=sections.gains(),
        pagerank=sections.central("pagerank_export"),
        constraint=sections.central("constraint"),
        realigned=sections.realigned(),
        blocs=sections.members(),
        spread=sections.spread(lines),
        images={name: _embedded(figure) for name, figure in figures.items()},
        welfare=incomes(run, [*first.index, *rest], 3),
        ranges=_ranges(checked) if checked else {},
        failures=list(checked.failures.itertuples(name=None)) if checked else [],
        influences=_influences(run, rest),
        repairs=list(repairs.agg(["size", "sum"]).itertuples(name=None)),
        convergence={name: result.convergence for name, result in comparison.results.items()},
        files=_by_scenario(sorted(files), stems),
    )


def _ranges(checked: Robustness) -> dict[Any, list[Any]]:
    ends = checked.overview[["low", "high"]].round(3) + 0.0
    return {name: ends.xs(name, level="statistic").to_numpy().tolist() for name in ROWS}


def _by_scenario(files: list[str], stems: dict[str, str]) -> list[tuple[str | None, list[str]]]:
    """The files of all scenarios together, under None, and then each one's own."""
    owners = {stem: name for name, stem in stems.items()}
    found: dict[str | None, list[str]] = {name: [] for name in (None, *stems)}
    for file in files:
        found[owners.get(PurePosixPath(PurePosixPath(file).parts[0]).stem)].append(file)
    return [(name, some) for name, some in found.items() if some]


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


def _embedded(figure: Any) -> str:
    buffer = io.BytesIO()
    figure.figure.savefig(buffer, format="svg")
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
