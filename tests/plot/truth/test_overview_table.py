"""A number in the overview, found by its row and its column, is the comparison's; so is its bar."""

import re

import numpy as np
import pytest
from matplotlib.text import Text

import tradenet as tn
from tests.plot import referee
from tests.plot.truth import reader


@pytest.fixture(scope="module")
def checked(comparison):
    return tn.robustness(comparison)


def beside(text, others):
    """The texts that begin just to the right of one."""
    (_, bottom), (right, top) = reader.box(text)
    starts = ((each, reader.box(each)[0, 0], reader.middle(each)[1]) for each in others)
    return [each.get_text() for each, x, y in starts if bottom < y < top and -1 < x - right < 22]


@pytest.mark.parametrize("width", ["double", "single"])
def test_overview_has_each_number_with_its_region_star_and_bar(comparison, checked, width):
    figure = tn.plot.overview(comparison, robustness=checked, width=width)
    figure.draw_without_rendering()
    assert referee.faults(figure) == []
    heads = {t.get_text()[4:].lower(): t for t in figure.findobj(Text)}
    lefts = {name: reader.box(heads[name])[0, 0] - 3 for name in comparison.results}
    stars, names = (referee.artists(figure, gid) for gid in ("not robust", "who"))
    who, topics = comparison.overview_who, referee.artists(figure, "topic")
    for (topic, statistic), row in comparison.overview.iterrows():
        bars, units = reader.marks(figure, f"{statistic} bar"), []
        assert len(bars) == (3 if width == "double" else 0)
        for k, text in enumerate(referee.artists(figure, statistic)):
            x, y = reader.middle(text)
            scenario = max((name for name in lefts if lefts[name] < x), key=lefts.get)
            above = min(
                (t for t in topics if reader.middle(t)[1] > y), key=lambda t: t.get_position()[1]
            )
            assert above.get_text().lower() == topic
            places = len(text.get_text().partition(".")[2])
            assert reader.number(text.get_text()) == round(row[scenario], places)
            doubted = not checked.overview.loc[(scenario, topic, statistic), "robust"]
            assert beside(text, stars) == ["*"] * doubted or not round(row[scenario], places)
            assert (
                beside(text, names)
                == re.findall("[A-Z]+", who[scenario].get((topic, statistic), ""))[:1]
            )
            if bars and abs(row[scenario]) > 1e-6:
                (start, low), (end, _), (_, high) = bars[k].path.vertices[:3]
                assert low < y < high and (bars[k].fill == "#ffffff") == bool(beside(text, stars))
                units.append((end - start) / row[scenario])
        assert np.allclose(units, units[:1]) and all(unit > 0 for unit in units)


@pytest.mark.parametrize("count", [1, 6])
def test_overview_of_any_number_of_scenarios_with_long_names(g20, count, either_font):
    shocks = {
        f"More workers in {code}, $a$": tn.Size(code, percent=5) for code in g20.regions[:count]
    }
    figure = tn.plot.overview(tn.compare(g20, shocks, groups="continent"), names=True)
    assert referee.faults(figure) == [] and figure.get_figheight() < 9
    assert len(referee.artists(figure, "abroad_pct")) == count
    assert referee.words(figure, "who")[0].startswith("Argent")


def test_overview_refuses_what_is_not_its_own(g20, comparison, checked):
    shocks = {name: tn.Size("USA", percent=1) for name in comparison.results}
    with pytest.raises(tn.DataError, match="this same comparison"):
        tn.plot.overview(tn.compare(g20, shocks), robustness=checked)
    with pytest.raises(tn.DataError, match=r"tn\.compare"):
        tn.plot.overview(comparison.results["size"])
