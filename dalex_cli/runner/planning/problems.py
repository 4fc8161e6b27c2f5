"""Loading each problem once, however many specs, settings and selectors use it."""

import os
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
    """Loads problems from one data directory, and keeps them."""

    def __init__(self, data_dir: Path) -> None:
        self._data_dir = data_dir
        self._loaded: dict[tuple[str, str], Problem] = {}
        self._unfetchable: dict[tuple[str, str], MissingDataError] = {}

    def load(self, domain: Domain, request: ProblemRequest, *, fetch: bool) -> Problem:
        """The problem. Errors point to its line, except a `MissingDataError`."""
        key = domain.name, repr(request.entry)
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
