"""What a program got, as plain data, and where a later run of it differs.

`python -m tests.promise.record` runs the installed release's own program, and writes its record.
"""

import contextlib
import gzip
import importlib
import json
import re
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

import tradenet as tn

SAMPLE = 60
# Decimals, one of them too long to be a code.
DECIMALS = re.compile(r"(?=.*\.\d{12})(-?\d+\.\d+(e[-+]\d+)?(\||$))+")
# Wording and the solver's path are not results.
UNPROMISED = {"notes", "convergence"}


def parts_of(release):
    return importlib.import_module(f"tests.promise.program_{release.replace('.', '_')}").PARTS


def record_of(release):
    return Path(__file__).with_name(f"results-{release}.json.gz")


def run(part):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tn.TradenetWarning)
        return json.loads(json.dumps({name: plain(value) for name, value in part()}))


def plain(value):
    """Lists may later grow at the end, and dicts anywhere. A long column is sampled and summed."""
    if isinstance(value, pd.DataFrame):
        columns = [{"name": str(name), "column": column(c)} for name, c in value.items()]
        return {"index": plain(value.index), "columns": columns}
    if isinstance(value, pd.Series):
        if value.index.name == "statistic":
            return {"statistics": [[name, plain(number)] for name, number in value.items()]}
        return {"index": plain(value.index), "column": column(value)}
    if isinstance(value, pd.Index):
        return {"names": str(list(value.names)), "column": column(pd.Series(map(str, value)))}
    if isinstance(value, np.ndarray):
        return {"shape": str(value.shape), "column": column(pd.Series(value.ravel()))}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if type(value).__module__.startswith("tradenet"):
        return {"class": type(value).__name__} | attributes(value)
    return value.item() if isinstance(value, np.generic) else value


def attributes(result):
    found = {}
    for name in dir(result):
        if not name.startswith("_") and name not in UNPROMISED:
            with contextlib.suppress(tn.DataError):
                value = getattr(result, name)
                if value is not result and not callable(value):
                    found[name] = plain(value)
    return found


def column(values):
    sample = values.iloc[:: len(values) // SAMPLE + 1]
    if values.dtype.kind not in "fiu":
        return {"length": len(values), "text": "|".join(map(str, sample))}
    finite = values[np.isfinite(values)].astype(float)
    numbers = [float(f"{number:.10g}") for number in sample]
    return {"length": len(values), "numbers": numbers, "sum": finite.abs().sum()}


def differences(old, new, path=""):
    """The path of each recorded value that is missing or has changed."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new or (key == "numbers" and not close(value, new[key])):
                yield f"{path}/{key}"
            elif key != "numbers":
                yield from differences(value, new[key], f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(new) >= len(old):
        for k, (value, other) in enumerate(zip(old, new, strict=False)):
            yield from differences(value, other, f"{path}/{label(value, k)}")
    elif not same(old, new):
        yield path


def same(old, new):
    if type(old) is type(new) is float:
        return close([old], [new])
    # The labels of a grid are computed numbers too, whose last bits vary by processor.
    if type(old) is type(new) is str and DECIMALS.fullmatch(old) and DECIMALS.fullmatch(new):
        return close(*(np.array(text.split("|"), dtype=float) for text in (old, new)))
    return old == new


def label(value, position):
    if isinstance(value, list) and value and isinstance(value[0], str):
        return value[0]
    return value.get("name", position) if isinstance(value, dict) else position


def close(old, new):
    scale = np.abs(old)[np.isfinite(old)].max(initial=1)
    return len(old) == len(new) and np.allclose(new, old, 1e-7, 1e-8 * scale, equal_nan=True)


if __name__ == "__main__":
    record = {}
    for part in parts_of(tn.__version__):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            record[part.__name__] = run(part)
    record_of(tn.__version__).write_bytes(gzip.compress(json.dumps(record).encode(), mtime=0))
