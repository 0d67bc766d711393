"""How a shock passes through to consumer prices while wages, rents and scale stay as they were.

There are two stages. In the first, no producer's cost of inputs has changed either. In the second,
the prices of inputs have settled, all along the supply chains.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from tradenet.base.arrays import Array
from tradenet.base.errors import ConvergenceError
from tradenet.base.krylov import gmres
from tradenet.model.equilibrium.anderson import fixed_point
from tradenet.model.equilibrium.conditions import Equilibrium, Given
from tradenet.model.equilibrium.derivative import Linearised, Seeds, at_rest
from tradenet.model.equilibrium.solver import AIM, TOLERANCE
from tradenet.model.equilibrium.tracing import Changed, squeezed
from tradenet.model.equilibrium.world import World
from tradenet.model.shocks.changes import Changes

_MOST_STEPS = 2000


def _indices(equilibrium: Equilibrium, log_bundle: Any, given: Given) -> tuple[Any, Array]:
    """ln m̂ and ln P̂, when producers pay the old wages and rents, and `log_bundle` for inputs."""
    point = equilibrium.rest()._replace(log_growth=given.labor, log_bundle=log_bundle)
    appeal = equilibrium.firms(point, given).appeal
    bundle, index = equilibrium.indices(equilibrium.prices(appeal, given)[2])
    return bundle, squeezed(index)


@np.errstate(all="ignore")
def exact(world: World, changes: Changes) -> tuple[Array, Array]:
    """ln P̂ by region at each stage."""
    equilibrium = Equilibrium(world, changes)
    rest, given = equilibrium.rest().log_bundle, equilibrium.given
    bundle, direct = _indices(equilibrium, rest, given)
    if bundle is None:
        return direct, direct

    def step(x: Array) -> Array:
        return np.ravel(_indices(equilibrium, x.reshape(rest.shape), given)[0])

    found = fixed_point(step, bundle.ravel(), AIM / 10, _MOST_STEPS)
    settled = _indices(equilibrium, found.point.reshape(rest.shape), given)[1]
    if not (found.error < TOLERANCE and np.isfinite(direct + settled).all()):
        raise _unsettled(world)
    return direct, settled


def linear(world: World, changes: Changes) -> tuple[Array, Array]:
    """The same to first order."""
    tangent = PriceTangent(at_rest(world, changes))
    sources = tangent.sources(changes)
    first = second = tangent.tape.forward(sources)
    if tangent.bundle is not None:
        tape, node = tangent.tape, tangent.node
        settled = tangent.settle(
            first.or_zero(tangent.bundle),
            lambda x: tape.forward({node: x}).or_zero(tangent.bundle),
        )
        second = tape.forward({**sources, node: settled})
    return first.or_zero(tangent.log_index)[:, 0], second.or_zero(tangent.log_index)[:, 0]


STAGES = {"exact": exact, "linear": linear}


class PriceTangent(Linearised):
    """Prices at given wages, differentiated at rest. `node` is the price that inputs are paid."""

    def __init__(self, equilibrium: Equilibrium) -> None:
        super().__init__(equilibrium)
        self.node, paid = self.tape.input(np.zeros(equilibrium.exponent.shape))
        paid = None if equilibrium.inputs is None else paid
        self.bundle, self.log_index = _indices(equilibrium, paid, self.given)

    def settle(self, direct: Array, feedback: Callable[[Array], Array]) -> Array:
        """Solve x = direct + feedback(x), for arrays `[region, sector, direction]`."""
        if not direct.any():
            return direct
        flat = direct.reshape(-1, direct.shape[-1])

        def residual(x: Array) -> Array:
            return x - feedback(x.reshape(*direct.shape[:2], -1)).reshape(x.shape)

        if (settled := gmres(residual, lambda x: x, flat)) is None:
            raise _unsettled(self.equilibrium.world)
        return settled.reshape(direct.shape)

    def sensitivity(self, weights: Array, *, settled: bool) -> Changed:
        """How Σ weights·ln P̂ responds to every shock at once, at the first or second stage."""
        seeds: Seeds = [(self.log_index, weights)]
        if settled and self.bundle is not None:

            def to_inputs(seeds: Seeds) -> Array:
                return self.tape.backward(seeds, [self.node])[self.node]

            pressure = self.settle(to_inputs(seeds), lambda x: to_inputs([(self.bundle, x)]))
            seeds = [*seeds, (self.bundle, pressure)]
        return self.tape.backward(seeds, self.parameters)


def _unsettled(world: World) -> ConvergenceError:
    return ConvergenceError(
        f"This shock has no channels: at the old wages, the prices of inputs{world.place} rise or "
        "fall without end, so supply chains cannot be told from markets. Use a smaller shock, or "
        "substitution nearer to 1."
    )
