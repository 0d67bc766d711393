"""The saved-economy format: a zip of one JSON header and plain `.npy` arrays, never pickle."""

import io
import json
import zipfile
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from tradenet.accounts.assumptions import Assumptions, Substitution
from tradenet.accounts.base import Meta
from tradenet.accounts.calibration import Repair
from tradenet.accounts.elasticities import resolve_theta
from tradenet.accounts.labels import Labels
from tradenet.accounts.passages import Impassable
from tradenet.accounts.uses import USES, Uses
from tradenet.accounts.validation import checked
from tradenet.base.arrays import Array, is_void, void
from tradenet.base.errors import DataError, listing
from tradenet.base.files import PathLike, expanded, whole_file
from tradenet.places.sea_lanes import ICEBOUND, PASSAGES

FORMAT = "tradenet-economy"
VERSION = 3
_HEADER = "economy.json"
ARRAYS = {
    "trade": ("region", "region", "sector"),
    "tariff": ("region", "region", "sector"),
    "trade_share": ("region", "region", "sector"),
    "value_added": ("region", "sector"),
    "final": ("region", "sector"),
    "output": ("region", "sector"),
    "value_added_share": ("region", "sector"),
    "input_share": ("region", "sector", "sector"),
}


# Each of these is left out where the economy has none.
_OPTIONAL = {
    "export_tax": ("region", "region", "sector"),
    "fixed_factor": ("region", "sector"),
    "scale": ("region", "sector"),
    "intermediate": ("sector", "region", "region", "sector"),
    "final_use": ("sector", "region", "region", "households"),
    "tariff_by_use": ("use", "region", "region", "sector"),
}
# These are left out where they are zero.
_ZEROS = ("tariff", "input_share")
# The header's form. A list of one form holds any number of such items, and a dict whose key is
# `str` likewise.
_NUMBER, _SCALAR = int | float, str | int | float | None
_LABELS = {"codes": [str], "names": {str: str}, "groups": {str: [str]}}
_FORM = {
    "regions": _LABELS,
    "sectors": _LABELS,
    "unit": _SCALAR,
    "year": _SCALAR,
    "source": _SCALAR,
    "notes": [str],
    "theta": [_NUMBER],
    "assumptions": {"numeraire": str, "substitution": [_NUMBER]},
    "impassable": [[str]],
    "arrays": [str],
    "calibration": [dict.fromkeys(Repair._fields, _SCALAR) | {"size": _NUMBER}],
}


class Parts(NamedTuple):
    """All that a file holds; `arrays` has those of `ARRAYS`, and `export_tax`."""

    meta: Meta
    arrays: dict[str, Any]
    theta: Array
    repairs: tuple[Repair, ...]
    assumptions: Assumptions
    uses: Uses | None
    impassable: Impassable


def write(path: PathLike, parts: Parts) -> None:
    """Write an economy's labels, arrays, θ, repairs and assumptions, always as the same bytes."""
    meta, arrays, theta, repairs, assumptions, uses, impassable = parts
    arrays = arrays | {"fixed_factor": assumptions.fixed_factor, "scale": assumptions.scale}
    if uses is not None:
        arrays |= {
            "intermediate": uses.intermediate,
            "final_use": uses.final,
            "tariff_by_use": uses.tariff,
        }
    stored = [k for k in ARRAYS | _OPTIONAL if arrays.get(k) is not None and not is_void(arrays[k])]
    header = {
        "format": FORMAT,
        "version": VERSION,
        "regions": _describe(meta.regions),
        "sectors": _describe(meta.sectors),
        "unit": meta.unit,
        "year": meta.year,
        "source": meta.source,
        "notes": meta.notes,
        "theta": theta.tolist(),
        "assumptions": {
            "numeraire": assumptions.numeraire,
            "substitution": list(map(float, assumptions.substitution)),
        },
        "impassable": [sorted(names) for names in impassable],
        "arrays": stored,
        "calibration": [repair._asdict() for repair in repairs],
    }
    with whole_file(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.writestr(_entry(_HEADER), json.dumps(header, ensure_ascii=False, indent=1))
        for name in stored:
            with archive.open(_entry(f"{name}.npy"), "w", force_zip64=True) as file:
                np.save(file, np.ascontiguousarray(arrays[name]), allow_pickle=False)


def read(path: PathLike) -> Parts:
    """What `write` was given, in this or an earlier release."""
    try:
        file = expanded(path).open("rb")
    except OSError as error:
        raise DataError(f"Cannot open {path}: {error.strerror or error}.") from error
    try:
        with file, zipfile.ZipFile(file) as archive:
            return _read(archive)
    except _TooNew as error:
        raise DataError(str(error)).at(path) from None
    except MemoryError:
        raise
    # Damage can lie anywhere, and zipfile, zlib, json and numpy each have many ways to say so.
    except Exception as error:
        cause = error.args[0] if isinstance(error, KeyError) else error
        raise DataError(
            f"{path} is not a saved economy, or is damaged ({str(cause).rstrip('.')}). "
            "Data files are read with tn.read_flows or tn.read_iotable."
        ) from error


def is_saved_economy(path: PathLike) -> bool:
    """Whether a file begins as one in this format does, whatever its name and its damage."""
    with expanded(path).open("rb") as file:
        # The name of a zip's first member lies 30 bytes in.
        start = file.read(30 + len(_HEADER))
    if start.startswith(b"PK") and start.endswith(_HEADER.encode()):
        return True
    with suppress(zipfile.BadZipFile, NotImplementedError), zipfile.ZipFile(path) as archive:
        return _HEADER in archive.namelist()
    return False


class _TooNew(Exception):
    """A later release wrote the file."""


def _read(archive: zipfile.ZipFile) -> Parts:
    header = _upgraded(json.loads(archive.read(_HEADER)))
    labels = {axis: _restore(axis, header[f"{axis}s"]) for axis in ("region", "sector")}
    arrays = _arrays(archive, header["arrays"], labels)
    numeraire, elasticities = (header["assumptions"][k] for k in ("numeraire", "substitution"))
    if len(elasticities) != len(Substitution._fields):
        raise ValueError(f"it has {len(elasticities)} elasticities of substitution")
    impassable = tuple(map(frozenset, header["impassable"]))
    if len(impassable) != len(labels["sector"]) or set().union(*impassable) - set(PASSAGES):
        raise ValueError("its sea passages are not those of its sectors")
    assumptions = Assumptions(
        numeraire, Substitution(*elasticities), arrays.pop("fixed_factor"), arrays.pop("scale")
    )
    cells = [arrays.pop(name) for name in ("intermediate", "final_use", "tariff_by_use")]
    facts = header["unit"], header["year"], header["source"], tuple(header["notes"])
    return Parts(
        Meta(labels["region"], labels["sector"], *facts),
        arrays,
        resolve_theta(header["theta"], labels["sector"]),
        tuple(Repair(**row) for row in header["calibration"]),
        assumptions,
        None if cells[0] is None else Uses(*cells),
        impassable,
    )


def _upgraded(header: Any) -> dict[str, Any]:
    """A header of any version as today's, once it is seen to have the right form."""
    _check_form(header, {"format": str, "version": int}, "header")
    version = header["version"]
    if header["format"] != FORMAT or version < 1:
        raise ValueError(f"its format is {header['format']!r}, version {version}")
    if version > VERSION:
        raise _TooNew(
            f"it has format version {version}, and this release reads up to {VERSION}. "
            "Upgrade tradenet."
        )
    if version < 3:
        _check_form(header, {"sectors": _LABELS}, "header")
        # Early files have no list of arrays, and their assumptions are the defaults.
        defaults = {"numeraire": Assumptions().numeraire, "substitution": list(Substitution())}
        header = {"arrays": list(ARRAYS)} | header
        header["assumptions"] = defaults | header.get("assumptions", {})
        header["impassable"] = [sorted(ICEBOUND)] * len(header["sectors"]["codes"])
    _check_form(header, _FORM, "header")
    return dict(header)


def _check_form(value: Any, form: Any, place: str) -> None:
    if not isinstance(value, type(form) if isinstance(form, list | dict) else form):
        raise ValueError(f"its {place} is {value!r:.40}")
    if isinstance(form, list):
        for item in value:
            _check_form(item, form[0], place)
    elif isinstance(form, dict):
        for key, part in (dict.fromkeys(value, form[str]) if str in form else form).items():
            if key not in value:
                raise ValueError(f"its {place} has no {key!r}")
            _check_form(value[key], part, f"entry {key!r}")


def _arrays(
    archive: zipfile.ZipFile, names: list[str], labels: dict[str, Labels]
) -> dict[str, Any]:
    """Every array that a file can hold: None, or zeros, for those that it rightly lacks."""
    known, stored = ARRAYS | _OPTIONAL, set(archive.namelist())
    needed = set(ARRAYS).difference(_ZEROS) | {name for name in known if f"{name}.npy" in stored}
    if {"intermediate", "final_use", "tariff_by_use"}.intersection(names):
        needed |= {"intermediate", "final_use"}
    if wrong := needed.symmetric_difference(names):
        raise ValueError(f"its list of arrays is wrong about {listing(sorted(wrong))}")
    labels = labels | {"use": Labels.of("use", USES), "households": Labels.of("user", ["all"])}
    arrays: dict[str, Any] = dict.fromkeys(_OPTIONAL)
    arrays |= {name: void(tuple(len(labels[axis]) for axis in ARRAYS[name])) for name in _ZEROS}
    for name in names:
        # Read whole, so that the checksum is verified before numpy trusts the shape.
        values = np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)
        axes = [(labels[axis], axis) for axis in known[name]]
        arrays[name] = checked(name, values, axes, signed=True)
    return arrays


def _entry(name: str) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(name)  # its default date is fixed, unlike that of a bare name
    entry.compress_type = zipfile.ZIP_DEFLATED
    return entry


def _describe(labels: Labels) -> dict[str, Any]:
    return {"codes": labels.codes, "names": dict(labels.given_names), "groups": dict(labels.groups)}


def _restore(axis: str, stored: dict[str, Any]) -> Labels:
    return Labels.of(axis, stored["codes"]).described(stored["names"], stored["groups"])
