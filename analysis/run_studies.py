"""Run the studies: `python analysis/run_studies.py [NAME ...] [--docs]`.

Each writes to `output/NAME` under the current folder. Files other than WIOD's world tables and
the NAFTA data are read from the folder named by TRADENET_DATA.
"""

import argparse
import io
import runpy
from pathlib import Path

from PIL import Image

import tradenet as tn

STUDIES = {path.stem: path for path in sorted(Path(__file__).with_name("studies").glob("*.py"))}
IMAGES = Path(__file__).parents[1] / "docs" / "images"


def save_small(figure: object, name: str) -> None:
    """A PNG with few colours, which keeps the repository small."""
    buffer = io.BytesIO()
    figure.figure.savefig(buffer, format="png", dpi=140)
    IMAGES.mkdir(exist_ok=True)
    small = Image.open(buffer).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    small.save(IMAGES / f"{name}.png", optimize=True)


def signature() -> object:
    """The README's figure: the three shocks of `tradenet run three-shocks`."""
    shocks = {
        "technology": tn.Technology("CHN", sectors="manufacturing", percent=10),
        "size": tn.Size("USA", percent=5),
        "geography": tn.Geography(among="RCEP", percent=-10),
    }
    economy = tn.datasets.icio2020().economy(theta=5, numeraire="prices")
    comparison = tn.compare(economy, shocks, equalize=0.5, rest_of_world=False)
    checked = tn.robustness(comparison)
    return tn.plot.overview(comparison, robustness=checked)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"by default all of: {', '.join(STUDIES)}")
    parser.add_argument("--docs", action="store_true", help="also redraw docs/images")
    arguments = parser.parse_args()
    if unknown := set(arguments.names).difference(STUDIES):
        parser.error(f"no study {', '.join(sorted(unknown))}; choose from {', '.join(STUDIES)}")
    for name in arguments.names or STUDIES:
        print(f"\n== {name}", flush=True)
        try:
            found = runpy.run_path(str(STUDIES[name]))
        except tn.TradenetError as error:
            parser.exit(1, f"error: {error}\n")
        if arguments.docs:
            save_small(found["figure"], name)
    if arguments.docs:
        save_small(signature(), "signature")
