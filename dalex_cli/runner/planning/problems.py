"""Loading each problem once, however many specs, settings and selectors use it."""

import os
import threading
from pathlib import Path

from platformdirs import user_cache_path

from dalex_cli.domains.contract import Domain, Problem
from dalex_cli.errors import InputError, MissingDataError
from dalex_cli.runner.spec.problem_entries import ProblemRequest


def data_directory(chosen: Path | None = None) -> Path:
    """`chosen`, else DALEX_DATA, else the user's cache folder."""
    folder = chosen or os.environ.get("DALEX_DATA") or user_cache_path("dalex-cli")
    return Path(folder).expanduser()


class ProblemLoader:
    """Loads problems from one data directory, and keeps them. Threads may share it."""

    def __init__(self, data_dir: Path) -> None:
        self._data_dir = data_dir
        self._locks: dict[tuple[type, str], threading.Lock] = {}
        self._loaded: dict[tuple[type, str], Problem] = {}
        self._unfetchable: dict[tuple[type, str], MissingDataError] = {}

    def load(self, domain: Domain, request: ProblemRequest, *, fetch: bool) -> Problem:
        """The problem. Errors point to its line, except a `MissingDataError`."""
        key = type(domain), repr(request.entry)
        with self._locks.setdefault(key, threading.Lock()):
            return self._load(key, domain, request, fetch)

    def _load(
        self, key: tuple[type, str], domain: Domain, request: ProblemRequest, fetch: bool
    ) -> Problem:
        if key in self._unfetchable:
            raise self._unfetchable[key]
        if key not in self._loaded:
            try:
                self._loaded[key] = domain.load(request.entry, self._data_dir, fetch=fetch)
            except MissingDataError as error:
                if fetch:
                    self._unfetchable[key] = error
                raise
            except (InputError, OSError) as error:
                raise request.place.error(str(error)) from None
        return self._loaded[key]
