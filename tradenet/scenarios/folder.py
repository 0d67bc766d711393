"""The folder that `run` writes."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tradenet.base.files import checksum
from tradenet.base.progress import progress_bar
from tradenet.base.results import tables_of
from tradenet.base.text import identifiers
from tradenet.export.gephi import WRITERS
from tradenet.export.tables import write_tables
from tradenet.scenarios.replacement import OWN_NAMES, RECORD, files_in, replace_run
from tradenet.scenarios.report import report
from tradenet.scenarios.run import Run


def write_outputs(run: Run, folder: Path) -> list[Path]:
    """Write all that `run`'s plan asks for to `folder`, which is `reserved`. Returns the files.

    The last run is replaced only once every file is made.
    """

    def write(stage: Path) -> None:
        with progress_bar("Writing", 2 * len(run.comparison.results) + 2) as advance:
            for _ in _write(run, stage):
                advance(1)

    return [folder / name for name in replace_run(folder, write)]


def _write(run: Run, folder: Path) -> Iterator[None]:
    """Write the files, yielding after each part."""
    wanted, comparison = run.plan.output, run.comparison
    seed, formats = wanted["seed"], wanted["tables"]
    stems = identifiers(comparison.results, OWN_NAMES)
    stem = dict(zip(comparison.results, stems, strict=True))

    def graph(subject: Any, name: str) -> None:
        for suffix in wanted["networks"]:
            WRITERS[suffix](subject, folder / f"{name}.{suffix}", seed=seed, progress=False)

    def tables(named: dict[str, Any], where: Path) -> None:
        if formats:
            write_tables(named, where, formats=formats, progress=False)

    checks = {} if run.robustness is None else {"robustness": run.robustness}
    tables(tables_of(comparison) | {"calibration": run.economy.calibration} | checks, folder)
    graph(comparison, "comparison")
    yield
    for name, result in comparison.results.items():
        change = comparison.rewirings[name]
        tables(tables_of(result) | tables_of(change), folder / stem[name])
        graph(change, stem[name])
        if wanted["economies"]:
            result.after.save(folder / stem[name] / "after.tradenet")
        yield

    figures: dict[str, Any] = {}
    if wanted["figures"] or wanted["report"]:
        from tradenet import plot

        look = {"measure": wanted["measure"], "robustness": run.robustness, "seed": seed}
        figures["comparison"] = plot.compare(comparison, **look)
        figures["welfare"] = plot.welfare(comparison)
        for name, change in comparison.rewirings.items():
            figures[stem[name]] = plot.rewiring(change, title=name, seed=seed)
            yield
    for name, figure in figures.items():
        for suffix in wanted["figures"]:
            plot.save(figure, folder / f"{name}.{suffix}")
    if wanted["report"]:
        figures["one column"] = plot.compare(comparison, width="single", **look)
        (folder / "report.html").write_text(report(run, figures, stem), encoding="utf-8")
    files = {name: checksum(path) for name, path in files_in(folder).items()}
    record = json.dumps(run.record() | {"files": files}, indent=1, ensure_ascii=False)
    (folder / RECORD).write_text(record + "\n", encoding="utf-8")
    yield
