"""Each traced function against central differences, away from the point of rest."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tradenet.model.equilibrium.tracing import _SLOPES, Tape


@pytest.mark.parametrize("function", _SLOPES, ids=lambda function: function.__name__)
def test_a_slope_forwards_and_backwards(function):
    generator = np.random.default_rng(0)
    values, steps = generator.uniform(0.3, 2, (2, function.nin, 4))
    tape = Tape()
    nodes, traced = zip(*map(tape.input, values), strict=True)
    result = function(*traced)
    expected = (function(*values + 1e-6 * steps) - function(*values - 1e-6 * steps)) / 2e-6
    forwards = tape.forward(dict(zip(nodes, steps[..., None], strict=True)))
    assert_allclose(forwards.of(result)[:, 0], expected, rtol=1e-7)
    slopes = tape.backward([(result, np.eye(4))], nodes)
    backwards = sum(step @ slopes[node] for node, step in zip(nodes, steps, strict=True))
    assert_allclose(backwards, expected, rtol=1e-7)
