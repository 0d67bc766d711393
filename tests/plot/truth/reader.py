"""What a reader takes from a figure: values found by way of its labels, ticks and legend.

Positions are in points on the page. Nothing here relies on the order in which marks were drawn.
"""

import re
from typing import NamedTuple

import numpy as np
import pytest
from matplotlib.colors import to_hex

from tests.plot import referee
from tradenet.places.coordinates import land_outline

_PLAIN = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ",%")
_WORDS = {"thousand": 1e3, "million": 1e6, "billion": 1e9, "trillion": 1e12}


def number(text):
    """As in −1,200, 3.5%, 10⁻³ or 2×10⁶."""
    if power := re.fullmatch("(?:(.+)×)?10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", text):
        return number(power[1] or "1") * 10 ** number(power[2])
    return float(text.translate(_PLAIN))


def unit(heading):
    """What the numbers under a heading count: 1e9 for "Flow (USD billion)"."""
    power = re.search(r"in units of (\S+)\)", heading)
    word = next((size for word, size in _WORDS.items() if word in heading), 1)
    return word * (number(power[1]) if power else 1)


def box(artist):
    """The lower left and the upper right corner."""
    return artist.get_window_extent().get_points() * 72 / artist.figure.dpi


def middle(artist):
    return box(artist).mean(axis=0)


def corners(path):
    return np.array([path.vertices.min(axis=0), path.vertices.max(axis=0)])


def distance(text, points):
    """From a text's box to some points."""
    return np.linalg.norm(np.clip(points, *box(text)) - points, axis=-1)


def on_page(artist, values):
    return artist.get_transform().transform(values) * 72 / artist.figure.dpi


class Mark(NamedTuple):
    path: object
    fill: str
    line: str
    width: float


def marks_of(collection):
    paths = referee.in_points(collection)

    def each(values):
        return [values[k % len(values)] for k in range(len(paths))]

    fills, lines = (
        each(list(map(to_hex, colors)) or ["none"])
        for colors in (collection.get_facecolor(), collection.get_edgecolor())
    )
    return list(map(Mark, paths, fills, lines, each(collection.get_linewidth())))


def marks(drawn, gid):
    return [mark for each in referee.artists(drawn, gid) for mark in marks_of(each)]


def pixels(drawn):
    """A function from a point on the page to the colour that is printed there."""
    figure = drawn.figure
    figure.canvas.draw()
    image = np.array(figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    return lambda x, y: image[int(y * figure.dpi / 72), int(x * figure.dpi / 72)]


def pointed_at(drawn, gid="label"):
    """`[(text, point)]`: where each label's leader line begins, or else the label's middle."""
    texts = referee.artists(drawn, gid)
    lines = [mark.path.vertices for mark in marks(drawn, "leaders")]
    found = [middle(text) for text in texts]
    if lines:
        starts = np.array([text.get_position() for text in texts])
        starts = on_page(texts[0], starts)
        for line in lines:
            found[np.linalg.norm(starts - line[-1], axis=1).argmin()] = line[0]
    return list(zip(texts, found, strict=True))


def degrees(drawn):
    """A function from points on a map to longitudes and latitudes, found from the land's extent."""
    (land,) = marks(drawn, "land")
    coast = np.vstack(land_outline())
    # In Gall's stereographic projection, y is linear in the tangent of half the latitude.
    coast = np.column_stack([coast[:, 0], np.tan(np.radians(coast[:, 1]) / 2)])
    low, high = corners(land.path)

    def place(points):
        x, y = ((points - low) / (high - low) * np.ptp(coast, axis=0) + coast.min(axis=0)).T
        return np.stack([x, np.degrees(2 * np.arctan(y))], axis=-1)

    return place


# Legends on a sheet


def key(drawn, gid):
    """`{text: sample}` for the legend's samples of one kind, each by the text on its right."""
    texts, found = referee.artists(drawn, "key"), {}
    for mark in marks(drawn, gid):
        low, high = corners(mark.path)
        beside = np.array([high[0] + 3, (low[1] + high[1]) / 2])
        found[min(texts, key=lambda text: distance(text, beside)).get_text()] = mark
    return found


def heading(drawn, start):
    (found,) = [
        text for text in referee.words(drawn, "key") if re.match(rf"{re.escape(start)}\b", text)
    ]
    return found


def worth(drawn, start, gid, size):
    """The value of one unit of `size`, on which all the numbered samples of a key must agree."""
    samples = {text: mark for text, mark in key(drawn, gid).items() if text[0].isdigit()}
    found = [number(text) / size(mark) for text, mark in samples.items()]
    assert found == pytest.approx([found[0]] * len(found), rel=1e-3)
    return found[-1] * unit(heading(drawn, start))


def look(mark):
    """A node's fill and shape."""
    filled = referee.area(mark.path) / np.ptp(mark.path.vertices, axis=0).prod()
    return mark.fill, "square" if filled > 0.9 else "circle" if filled > 0.6 else "diamond"


def classes(drawn, start):
    """`[(sample, low, high)]`: the strip of classes, each with the bounds on either side of it."""
    times = unit(heading(drawn, start))
    bounds = [(middle(t)[0], number(t.get_text()) * times) for t in referee.artists(drawn, "bound")]
    found = []
    for mark in marks(drawn, "key classes"):
        x = corners(mark.path).mean(axis=0)[0]
        low = max((bound for bound in bounds if bound[0] < x), default=(0, -np.inf))[1]
        high = min((bound for bound in bounds if bound[0] > x), default=(0, np.inf))[1]
        found.append((mark, low, high))
    return found


# Charts with axes


def ticks(axis):
    """`[(text, place)]` for the tick labels in view."""
    side, (low, high) = "xy".index(axis.axis_name), sorted(axis.get_view_interval())
    found = []
    for text in axis.get_ticklabels():
        if low <= (value := text.get_position()[side]) <= high:
            place = axis.axes.transData.transform((value, value))[side] * 72 / axis.figure.dpi
            found.append((text.get_text(), place))
    return found


def scale(axis, log=False):
    """A function from a place along an axis to the value that its tick labels give it."""
    texts, places = zip(*ticks(axis), strict=True)
    values = np.array([np.log(number(text)) if log else number(text) for text in texts])
    line = np.polynomial.Polynomial.fit(places, values, 1)
    np.testing.assert_allclose(line(np.array(places)), values, atol=1e-9 * np.ptp(values))
    return lambda place: np.exp(line(place)) if log else line(place)


def tick_at(axis, place):
    """The label of the row or column at some place."""
    return min(ticks(axis), key=lambda tick: abs(tick[1] - place))[0]


def legend(owner):
    """`{text: handle}` of an axes' or a figure's legend."""
    found = owner.legends[0] if hasattr(owner, "legends") else owner.get_legend()
    return {t.get_text(): h for t, h in zip(found.texts, found.legend_handles, strict=True)}


def color_bar(bar, axis, printed):
    """A function from a value to the colour that a colour bar shows for it."""
    (left, bottom), (right, top) = box(bar)
    across = axis.axis_name == "x"
    places = np.linspace(*((left, right) if across else (bottom, top)), 2)
    values = scale(axis)(places)

    def color(value):
        place = np.clip(np.interp(value, values, places), places[0] + 1, places[1] - 1)
        return printed(place, (bottom + top) / 2) if across else printed((left + right) / 2, place)

    return color
