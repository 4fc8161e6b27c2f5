"""Downloads that end within a time limit and leave a whole file or none."""

import hashlib
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from dalex_cli.errors import InputError, MissingDataError
from dalex_cli.files.writing import appearing_whole

if TYPE_CHECKING:
    from http.client import HTTPResponse

MAX_DOWNLOAD_BYTES = 2**31

_MAX_SILENT_SECONDS = 30.0


class DownloadError(MissingDataError):
    """A file could not be fetched."""

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason


def is_offline() -> bool:
    """Whether DALEX_OFFLINE forbids all downloads."""
    return os.environ.get("DALEX_OFFLINE", "").strip().lower() not in {"", "0", "false", "no"}


def download(url: str, destination: Path, *, md5: str | None = None, time_limit: float) -> None:
    """Save `url` as `destination` within `time_limit` seconds, or raise `DownloadError`."""
    from http.client import HTTPException

    try:
        _check_address(url)
        with appearing_whole(destination) as partial:
            digest = _fetch(url, partial, destination.name, time_limit)
            if md5 is not None and digest != md5.lower():
                raise InputError(f"its MD5 checksum is {digest}, not {md5}")
    except (OSError, HTTPException, ValueError) as error:
        reason = _explain(error)
        raise DownloadError(
            f"could not download {url}: {reason}. "
            f"Get the file another way and save it as {destination}",
            reason,
        ) from None


def _check_address(url: str) -> None:
    if is_offline():
        raise InputError("DALEX_OFFLINE is set")
    if urlsplit(url).scheme not in {"http", "https"}:
        raise InputError("the address must start with http:// or https://")


def _fetch(url: str, partial: Path, label: str, time_limit: float) -> str:
    """Write the response to `partial`, and return its MD5."""
    from urllib.request import urlopen

    deadline = time.monotonic() + time_limit
    digest = hashlib.md5(usedforsecurity=False)
    with (
        urlopen(url, timeout=min(time_limit, _MAX_SILENT_SECONDS)) as response,
        partial.open("xb") as file,
        _progress(label, response.length) as advance,
    ):
        for chunk in _chunks(response):
            if time.monotonic() > deadline:
                raise InputError(f"it took longer than the time limit of {time_limit:g} s")
            file.write(chunk)
            digest.update(chunk)
            advance(len(chunk))
        file.flush()
        os.fsync(file.fileno())
    return digest.hexdigest()


def _chunks(response: "HTTPResponse") -> Iterator[bytes]:
    expected, received = response.length or 0, 0
    # read1 returns what has come, so a trickle cannot outlast the deadline.
    while chunk := response.read1(2**18):
        received += len(chunk)
        if max(expected, received) > MAX_DOWNLOAD_BYTES:
            raise InputError(f"it is over the limit of {MAX_DOWNLOAD_BYTES:,} bytes")
        yield chunk
    if received < expected:
        raise InputError(f"the connection closed after {received:,} of {expected:,} bytes")


@contextmanager
def _progress(label: str, size: int | None) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal, and otherwise one plain line."""
    if not sys.stderr.isatty():
        amount = f" ({size / 1e6:.1f} MB)" if size else ""
        print(f"Downloading {label}{amount}", file=sys.stderr, flush=True)
        yield lambda received: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import DownloadColumn, Progress

    columns = (*Progress.get_default_columns(), DownloadColumn())
    with Progress(*columns, console=Console(stderr=True)) as progress:
        task = progress.add_task(f"Downloading {escape(label)}", total=size)
        yield lambda received: progress.advance(task, received)


def _explain(error: BaseException) -> str:
    from urllib.error import HTTPError, URLError

    if isinstance(error, HTTPError):
        error.close()
        return f"the server answered {error.code} {error.reason}"
    if isinstance(error, URLError) and isinstance(error.reason, BaseException):
        error = error.reason
    if isinstance(error, TimeoutError):
        return "the server did not answer within the time limit"
    return str(getattr(error, "strerror", None) or error)
