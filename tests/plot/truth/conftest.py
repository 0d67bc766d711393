import pytest

import tradenet as tn
from tests.plot.truth.samples import world


@pytest.fixture(scope="session")
def unsure():
    """Errors so large that ranks and communities vary from draw to draw."""
    return tn.uncertainty(world(12)[0], ["exports", "imports"], error_pct=120, draws=20)
