import numpy as np
import pandas as pd
import pytest

import tradenet as tn
from tradenet.plot.canvas import fonts


def three_shocks(sector):
    return {
        "technology": tn.Technology("CHN", sectors=sector, percent=10),
        "size": tn.Size("USA", percent=5),
        "geography": tn.Geography(among=["AUS", "CHN", "IDN", "JPN", "KOR"], percent=-10),
    }


@pytest.fixture
def own_font(monkeypatch):
    """Figures use DejaVu Sans, as on a machine with no fonts. It is wider than Arial."""
    monkeypatch.setattr(fonts, "_LATIN", ())
    monkeypatch.setattr(fonts, "_CJK", ())


@pytest.fixture(params=[pytest.param("installed font", marks=pytest.mark.long), "own font"])
def either_font(request):
    if request.param == "own font":
        request.getfixturevalue("own_font")


@pytest.fixture(scope="session")
def comparison(g20):
    return tn.compare(g20, three_shocks("C"))


@pytest.fixture(scope="session")
def china(comparison):
    return comparison.results["technology"]


@pytest.fixture(scope="session")
def g20_net(g20_table):
    return tn.network(g20_table)


@pytest.fixture(scope="session")
def g20_exposure(g20):
    return tn.exposure(g20)


@pytest.fixture(scope="session")
def theta_sweep(g20):
    return tn.sweep(g20, three_shocks("C"), theta=[3, 5, 8], statistics=())


@pytest.fixture(scope="session")
def baci(data):
    frame = pd.read_csv(data("baci2023/flows.csv"))
    return tn.network(tn.Flows.from_frame(frame, value="value_kusd"))


@pytest.fixture(scope="session")
def defection():
    """Synthetic years of two blocs, a-d and e-h, in which d changes sides in 2010."""
    codes, sizes = list("abcdefgh"), np.arange(8, 0, -1.0)

    def year(bloc, growth):
        flows = np.outer(sizes, sizes) * np.where(np.equal.outer(bloc, bloc), 20, 1) * growth
        return tn.network(pd.DataFrame(flows, codes, codes))

    first, second = np.arange(8) > 3, np.arange(8) > 2
    return {2000: year(first, 1), 2005: year(first, 2), 2010: year(second, 3)}
