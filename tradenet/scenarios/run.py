"""Carrying out a scenario file, and the record of what went into it."""

import importlib.metadata
import math
import platform
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tradenet.accounts.amounts import warn_of_fractions
from tradenet.accounts.assumptions import Assumed
from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy, departures_of
from tradenet.accounts.flows import Flows
from tradenet.accounts.iotable import AnyAccounts, IOTable
from tradenet.accounts.nodes import Nodes
from tradenet.base.errors import DataError
from tradenet.base.files import checksum, expanded
from tradenet.base.version import __version__
from tradenet.model.shocks import Tariff
from tradenet.model.shocks.base import KINDS, Shock, axes_of, is_tax
from tradenet.readers.keyed import split_pick
from tradenet.scenarios.scenario_file import AMOUNTS, SECTIONS, Plan
from tradenet.scenarios.sources import open_source, read_numbers, with_output
from tradenet.study.comparison import Comparison, compare, naming
from tradenet.study.robustness import Robustness, robustness

_SHOWN = 5


@dataclass(frozen=True, eq=False)
class Run:
    """A plan with its results, and the SHA-256 of each file that it read, by name, in `inputs`."""

    plan: Plan
    economy: Economy
    comparison: Comparison
    robustness: Robustness | None
    shown: list[str]
    inputs: dict[str, str]

    def record(self) -> dict[str, Any]:
        """All that is needed to repeat the run, ready for JSON. It holds no date."""
        plan, libraries = self.plan, ("numpy", "scipy", "pandas", "igraph")
        return {
            "tradenet": __version__,
            "python": platform.python_version(),
            "libraries": {name: importlib.metadata.version(name) for name in libraries},
            "sha256": self.inputs,
            "version": plan.version,
            **{name: _finite(getattr(plan, name)) for name in ("title", *SECTIONS)},
            "theta": self.economy.theta.to_dict(),
            "numeraire": self.economy.numeraire,
            "assumptions": departures_of(self.economy),
            "notes": self.economy.notes,
            "largest_residual": {
                name: result.convergence.residual
                for name, result in self.comparison.results.items()
            },
        }


def carry_out(plan: Plan) -> Run:
    """Read the data, calibrate, and solve every scenario."""
    inputs = {plan.path.name: checksum(plan.path)} if plan.path else {}

    def recorded(key: str, name: str, folder: Path) -> Path:
        path = folder / expanded(name)
        file, _ = split_pick(path)
        if not file.is_file():
            number = " is not a number, and" if key in AMOUNTS else ":"
            raise DataError(f"{key} = {name!r}{number} there is no file {file}.")
        inputs[name] = checksum(file)
        return path

    def shock(given: dict[str, Any]) -> Shock:
        arguments = dict(given)
        kind = KINDS[arguments.pop("type")]
        for key in AMOUNTS:
            if isinstance(arguments.get(key), str):
                path = recorded(key, arguments[key], plan.folder)
                arguments[key] = read_numbers(path, axes_of(kind), key)
                if key != "elasticity" and not is_tax(kind):
                    warn_of_fractions(f"The numbers in {path}", arguments[key])
        return kind(**arguments)

    scenarios = {}
    for name, shocks in plan.scenarios.items():
        with naming(name):
            scenarios[name] = [shock(given) for given in shocks]

    options, settings = dict(plan.data), dict(plan.model)
    source, output = options.pop("source"), options.pop("output", None)
    assumed = {key: settings.pop(key) for key in ("theta", "sourcing", *Assumed.__annotations__)}
    for key in ("fixed_factor", "scale"):
        if isinstance(assumed[key], str):
            path = recorded(key, assumed[key], plan.folder)
            assumed[key] = read_numbers(path, ("region", "sector"), key)
    if isinstance(tariffs := settings.pop("tariffs"), str):
        tariffs = read_numbers(
            recorded("tariffs", tariffs, plan.folder), axes_of(Tariff), "percent"
        )
    if "countries" in options:
        options["countries"] = recorded("countries", str(options["countries"]), plan.data_folder)
    opened = open_source(source, options, plan.data_folder)
    accounts, inputs[source] = opened.accounts, opened.sha256
    if not plan.aggregate.get("regions"):
        # Too many nodes are refused before the model takes the memory.
        Nodes((meta_of(accounts).regions,))
    if output is not None:
        accounts = with_output(accounts, recorded("output", output, plan.data_folder), tariffs)
    elif tariffs is not None:
        # Before any merging, since the rates name the data's own regions and sectors.
        accounts = _calibrated(accounts, assumed["sourcing"], tariffs)
    if any(plan.aggregate.values()):
        accounts = accounts.aggregate(**plan.aggregate)
    economy = _calibrated(accounts, assumed["sourcing"])
    # A source that comes with its own assumptions keeps them unless the file sets others.
    economy = economy.assuming(**assumed)
    shown = _shown(plan, economy)
    comparison = compare(economy, scenarios, seed=plan.output["seed"], **settings, **plan.network)
    checked, further = None, plan.output["robustness"]
    if further is not False:
        checked = robustness(comparison, also=() if further is True else further)
    return Run(plan, economy, comparison, checked, shown, inputs)


def _calibrated(accounts: AnyAccounts, sourcing: str | None, tariffs: Any = None) -> Economy:
    if isinstance(accounts, IOTable):
        return accounts.economy(sourcing=sourcing or "pooled", tariffs=tariffs)
    if isinstance(accounts, Flows):
        return accounts.economy(tariffs=tariffs)
    if tariffs is not None:
        raise DataError("This source is an economy, with tariffs of its own. Leave tariffs out.")
    return accounts


def _shown(plan: Plan, economy: Economy) -> list[str]:
    labels = meta_of(economy).regions
    # Other data need not have the regions that the file was written to show.
    find = labels.lookup if plan.swapped else labels.find
    positions = [position for word in plan.output["show"] for position in find(str(word))]
    # Version 1 prints what it always did.
    income = economy.income * ~(labels.rest_of_world & (plan.version > 1))
    positions = positions or np.argsort(-income, kind="stable")[:_SHOWN].tolist()
    return [labels.codes[position] for position in dict.fromkeys(positions)]


def _finite(value: Any) -> Any:
    """JSON has no infinity, so an embargo is recorded as text."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
