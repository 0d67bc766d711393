"""Synthetic data with no symmetry, so that any mix-up of rows, columns or labels shows."""

import itertools

import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

BLOCS = ("North", "South", "West")


def world(count, seed=0):
    """Flows in no order of size or name, and each node's bloc; blocs differ in size."""
    generator = np.random.default_rng(seed)
    codes = ["Q" + "".join(pair) for pair in itertools.product("BCDFHKLNPX", repeat=2)]
    codes = generator.permutation(codes)[:count].tolist()
    blocs = generator.permutation(np.resize([1, 2, 1, 0, 1, 2], count))
    sells, buys = generator.lognormal(0, 0.5, (2, count))
    flows = 3000 * np.outer(sells, buys) * generator.lognormal(0, 0.6, (count, count))
    flows *= np.where(np.equal.outer(blocs, blocs), 8, 1) * (generator.random(flows.shape) > 0.1)
    np.fill_diagonal(flows, 0)
    return pd.DataFrame(flows, codes, codes), pd.Series(np.take(BLOCS, blocs), codes)


def trade(flows):
    return flows.abs().sum(axis=0) + flows.abs().sum(axis=1)


def names_for(codes):
    """Names that sort the other way from their codes."""
    return {code: f"Land {len(codes) - k}" for k, code in enumerate(sorted(codes))}


def users_axes(width=4.5, height=5.0, **options):
    """Axes of that size in inches, away from the corner of a larger figure."""
    figure = Figure((width + 2, height + 1.5), dpi=144)
    FigureCanvasAgg(figure)
    across, down = figure.get_size_inches()
    return figure.add_axes((1.2 / across, 0.7 / down, width / across, height / down), **options)


def prepared(options, codes):
    """A case's options with `ax` and `names` made real, and `{code: label}`."""
    options = dict(options)
    if "ax" in options:
        options["ax"] = users_axes(*options["ax"])
    if options.get("names"):
        options["names"] = names_for(codes)
    return options, options.get("names") or {code: code for code in codes}
