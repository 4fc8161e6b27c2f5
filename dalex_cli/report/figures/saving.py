"""From figures to the bytes of their files, which is most of a report's time."""

import io
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import NamedTuple

from joblib import cpu_count
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.figure import Figure
from PIL import Image

_MOST_PROCESSES = 4
_inherited: list[Figure] = []


class Files(NamedTuple):
    """A figure in each format, with no date in either."""

    png: bytes
    pdf: bytes


def save_all(figures: Sequence[Figure]) -> list[Files]:
    """Call this within `house_style`. Where that is safe, copies of this process share the work."""
    processes = min(cpu_count(), len(figures), _MOST_PROCESSES)
    if processes > 1 and _may_fork():
        fork = multiprocessing.get_context("fork")
        with (
            suppress(OSError, BrokenProcessPool),  # as when memory is short
            ProcessPoolExecutor(processes, fork, _inherit, (figures,)) as pool,
        ):
            return list(pool.map(_save_inherited, range(len(figures))))
    return [save(figure) for figure in figures]


def save(figure: Figure) -> Files:
    """Lay a figure out, and draw it once for each format. `savefig` would draw it twice more."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    figure.set_layout_engine(None)
    png, pdf = io.BytesIO(), io.BytesIO()
    pixels = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
    pixels.convert("RGB").save(png, "png", dpi=(figure.dpi, figure.dpi))
    FigureCanvasPdf(figure).print_pdf(pdf, metadata={"CreationDate": None})
    return Files(png.getvalue(), pdf.getvalue())


def _may_fork() -> bool:
    """Another thread may hold a lock that the copy would wait on for ever."""
    is_alone = threading.active_count() == 1 and not multiprocessing.current_process().daemon
    return sys.platform == "linux" and is_alone


def _inherit(figures: Sequence[Figure]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to deal with
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _inherited[:] = figures


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _save_inherited(position: int) -> Files:
    return save(_inherited[position])
