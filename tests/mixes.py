"""Seeded mixes of every assumption, option and shock, in which every two choices meet.

A new option or shock gets a line in `CHOICES` or `SHOCKS`, and `test_joints.py` fails without it.
"""

import functools
import itertools
import random

import tradenet as tn
from tradenet.model.shocks.base import KINDS

REGIONS = {"ROW": list(tn.datasets.icio2019().regions.drop(["CHN", "DEU", "IND", "USA"]))}
SECTORS = {"AB": ["A", "B"], "S": ["services"]}
# As a scenario file has them. Sizes differ, so that no two cancel.
SHOCKS = {
    "technology": {"regions": "CHN", "sectors": "C", "percent": 4},
    "size": {"regions": "USA", "percent": 3},
    "geography": {"between": ["DEU", "IND"], "sectors": "goods", "percent": -6},
    "sea_routes": {"closed": "suez", "elasticity": -0.2},
    "tariff": {"exporters": "CHN", "importers": "USA", "sectors": "goods", "points": 7},
    "export_tax": {"exporters": "ROW", "sectors": "AB", "points": 5},
    "transfer": {"payers": "DEU", "receivers": ["IND", "CHN"], "percent": 0.5},
    "preferences": {"regions": "USA", "sectors": "C", "percent": 8},
    "input_mix": {"regions": "CHN", "sectors": "C", "inputs": "AB", "percent": -9},
}
# The first choice is the default.
CHOICES = {
    "theta": [5, {"AB": 7, "C": 4, "S": 3}],
    "numeraire": ["value_added", "prices"],
    "sourcing": ["pooled", "by_use"],
    "substitution": [None, {"inputs": 0.2, "labor": 0.5, "final": 0.9}, {"final": 1.6}],
    "fixed_factor": [None, {"AB": 0.6, "C": 0.2}],
    "scale": [None, 0.03],
    "tariffs": [None, 4],
    "model": ["full", "final_demand", "sector_specific"],
    "deficits": ["fixed", "zero", "proportional"],
    "method": ["exact", "linear"],
    **{kind: [False, True] for kind in SHOCKS},
}
ASSUMED = ("theta", "numeraire", "sourcing", "substitution", "fixed_factor", "scale")
OPTIONS = ("model", "deficits", "method")


@functools.cache
def calibrated(sourcing, tariffs):
    """The G20 table in five regions and three sectors, merged as a scenario file merges it."""
    table = tn.datasets.icio2019()
    if tariffs is None:
        return table.aggregate(REGIONS, SECTORS).economy(sourcing=sourcing)
    return table.economy(sourcing=sourcing, tariffs=tariffs).aggregate(REGIONS, SECTORS)


class Mix:
    """One choice for each key of `CHOICES`, by its position there."""

    def __init__(self, picks):
        self.picks = picks
        self.chosen = {key: CHOICES[key][k] for key, k in picks.items()}
        self.assumed = {key: self.chosen[key] for key in ASSUMED if self.chosen[key] is not None}
        self.options = {key: self.chosen[key] for key in OPTIONS}
        self.kinds = [kind for kind in SHOCKS if self.chosen[kind]]

    def __repr__(self):
        return "-".join(f"{key}{k}" for key, k in self.picks.items() if k)

    @property
    def allowed(self):
        """Whether the model takes it."""
        model = self.chosen["model"]
        richer = any(self.picks[key] for key in ASSUMED[2:])
        budgets = {"transfer", "preferences", "input_mix"}.intersection(self.kinds)
        refused = (richer and model != "full") or (budgets and model == "sector_specific")
        return bool(self.kinds) and not refused

    @property
    def pairs(self):
        return set(itertools.combinations(self.picks.items(), 2))

    @property
    def shocks(self):
        return [KINDS[kind](**SHOCKS[kind]) for kind in self.kinds]

    @property
    def calibrated(self):
        return calibrated(self.chosen["sourcing"], self.chosen["tariffs"])

    @functools.cached_property
    def economy(self):
        return self.calibrated.assuming(**self.assumed)

    @functools.cached_property
    def result(self):
        return tn.simulate(self.economy, self.shocks, **self.options)

    def but(self, key, pick):
        return Mix(self.picks | {key: pick})


def candidates(seed):
    """Allowed mixes, as many under each model: by chance, few would be plain enough for two."""
    generator, found = random.Random(seed), []
    for model in (0, 1, 2) * 60:
        picks = {key: generator.randrange(len(values)) for key, values in CHOICES.items()}
        picks["model"] = model
        picks |= dict.fromkeys(ASSUMED[2:] if model else (), 0)
        picks |= dict.fromkeys(["transfer", "preferences", "input_mix"] if model == 2 else (), 0)
        found.append(Mix(picks))
    return [mix for mix in found if mix.allowed]


def covering(seed):
    """A few of the candidates, in which every two choices that meet in any of them meet."""
    pool = [(mix, mix.pairs) for mix in candidates(seed)]
    wanted, found = set().union(*(pairs for _, pairs in pool)), []
    while wanted:
        best, pairs = max(pool, key=lambda each: len(each[1] & wanted))
        wanted -= pairs
        found.append(best)
    return found


MIXES = covering(0)
