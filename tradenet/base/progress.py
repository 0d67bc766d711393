"""Progress bars, shown only to a person who is waiting."""

import html
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

Advance = Callable[[float], None]
_PATIENCE_SECONDS = 1.0
_REDRAW_SECONDS = 0.1


def ignore(amount: float) -> None:
    """Advance no bar."""


@contextmanager
def progress_bar(
    description: str, total: float | None, show: bool | None = None
) -> Iterator[Advance]:
    """Yield a function that advances a bar by some amount.

    With `show=None` the bar appears on a terminal or in a notebook once the work has taken a
    second, and goes when it is done; `True` shows it at once and anywhere, `False` never.
    """
    notebook = _in_notebook()
    watched = notebook or (sys.stderr is not None and sys.stderr.isatty())
    if show is False or (show is None and not watched):
        yield ignore
        return

    done, due = 0.0, time.monotonic() + (0 if show else _PATIENCE_SECONDS)
    draw: Advance | None = None

    def advance(amount: float) -> None:
        nonlocal done, due, draw
        done += amount
        if time.monotonic() >= due:
            bar = _in_cell if notebook else _on_stderr
            draw = draw or stack.enter_context(bar(description, total, bool(show)))
            draw(done)
            due = time.monotonic() + _REDRAW_SECONDS

    with ExitStack() as stack:
        advance(0)
        yield advance
        if draw is not None:
            draw(done)


def _in_notebook() -> bool:
    """Importing ipykernel, as Dask and editors do, does not make a notebook."""
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


@contextmanager
def _on_stderr(description: str, total: float | None, stay: bool) -> Iterator[Advance]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=not stay, redirect_stdout=False) as bar:
        task = bar.add_task(escape(description), total=total)
        yield lambda done: bar.update(task, completed=done)


@contextmanager
def _in_cell(description: str, total: float | None, stay: bool) -> Iterator[Advance]:
    """The browser's own bar, because rich's needs ipywidgets."""
    output = sys.modules["IPython"].display.display({"text/plain": ""}, raw=True, display_id=True)

    def draw(done: float) -> None:
        value = f' value="{done:g}" max="{total:g}"' if total else ""
        bar = f"{html.escape(description)} <progress{value}></progress>"
        output.update({"text/html": bar, "text/plain": description}, raw=True)

    try:
        yield draw
    finally:
        if not stay:
            output.update({"text/plain": ""}, raw=True)
