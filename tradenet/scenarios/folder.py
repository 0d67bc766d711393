"""The folder that `run` writes."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from tradenet.base.files import checksum
from tradenet.base.progress import progress_bar
from tradenet.base.results import tables_of
from tradenet.base.text import identifiers
from tradenet.export.gephi import WRITERS
from tradenet.export.tables import write_tables
from tradenet.graph.rewiring.result import realignment_of
from tradenet.scenarios.replacement import OWN_NAMES, RECORD, files_in, replace_run
from tradenet.scenarios.report import report
from tradenet.scenarios.run import Run
from tradenet.study.comparison import shared_blocs

_SPLIT = ("pagerank_export", "constraint", "effective_size", "participation", "within_z")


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
        split = pd.concat({k: change.split(k) for k in _SPLIT}, names=["statistic"])
        more = {
            "split": split,
            "realignment": realignment_of(change, shared_blocs(comparison).held),
        }
        tables(tables_of(result) | tables_of(change) | more, folder / stem[name])
        graph(change, stem[name])
        if wanted["economies"]:
            result.after.save(folder / stem[name] / "after.tradenet")
        yield

    look = {"measure": wanted["measure"], "robustness": run.robustness, "seed": seed}
    figures: dict[str, Any] = {}
    if wanted["figures"] or wanted["report"]:
        from tradenet import plot

        figures["comparison"] = plot.compare(comparison, **look)
    if wanted["figures"]:
        # A scenario of that name keeps the files that it has always had.
        taken = "overview" in map(str.casefold, stems)
        overview = plot.overview(comparison, robustness=run.robustness)
        figures["comparison_overview" if taken else "overview"] = overview
        figures["welfare"] = plot.welfare(comparison)
        for name, change in comparison.rewirings.items():
            figures[stem[name]] = plot.rewiring(change, title=name, seed=seed)
            yield
    for name, figure in figures.items():
        for suffix in wanted["figures"]:
            plot.save(figure, folder / f"{name}.{suffix}")
    if wanted["report"]:
        inside = {"comparison": figures["comparison"]}
        inside["one column"] = plot.compare(comparison, width="single", **look)
        page = report(run, inside, stem, [*files_in(folder), RECORD])
        (folder / "report.html").write_text(page, encoding="utf-8")
    files = {name: checksum(path) for name, path in files_in(folder).items()}
    record = json.dumps(run.record() | {"files": files}, indent=1, ensure_ascii=False)
    (folder / RECORD).write_text(record + "\n", encoding="utf-8")
    yield
