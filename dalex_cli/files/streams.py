"""Standard output and error, which must never be what stops a sweep."""

import io
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console

_WORTH_LOGGING_SECONDS = 5


class _ForgivingFile(io.FileIO):
    def write(self, content: Any, /) -> int:
        try:
            return super().write(content)
        except OSError:
            return len(content)


def survive_closed_pipes() -> None:
    """Drop what nobody reads any more, and replace the letters that the code page lacks."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if not isinstance(stream, io.TextIOWrapper):
            continue
        if stream is getattr(sys, f"__{name}__") and not stream.isatty():
            file = io.BufferedWriter(_ForgivingFile(stream.fileno(), "w", closefd=False))
            stream = io.TextIOWrapper(file, stream.encoding, stream.errors, line_buffering=True)
            setattr(sys, name, stream)
        if name == "stdout":
            stream.reconfigure(errors="replace")


def error_console() -> "Console":
    """For progress and remarks. A notebook gets plain lines, as a log file does."""
    from rich.console import Console

    in_notebook = "ipykernel" in sys.modules  # which claims to be a terminal, but cannot redraw
    return Console(stderr=True, force_jupyter=False, force_terminal=False if in_notebook else None)


@contextmanager
def showing_elapsed(doing: str) -> Iterator[None]:
    """A running clock on a terminal; elsewhere, a line afterwards if it took long."""
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console, start = error_console(), time.monotonic()
    columns = SpinnerColumn(), TextColumn(doing, markup=False), TimeElapsedColumn()
    hidden = not console.is_interactive
    with Progress(*columns, console=console, transient=True, disable=hidden) as clock:
        clock.add_task("", total=None)
        yield
    if hidden and (seconds := time.monotonic() - start) > _WORTH_LOGGING_SECONDS:
        console.print(f"{doing} took {seconds:.0f} s.", markup=False)
