"""The size beyond which a run is refused before anything is allocated."""

from dalex_cli.errors import InputError

MAX_ERRORS = 500_000_000


def check_error_matrix(population: int, cases: int) -> None:
    """Refuse a run whose error matrix would be fifty times the paper's largest."""
    if population * cases > MAX_ERRORS:
        raise InputError(
            f"population x cases is {population:,} x {cases:,}, over the limit of "
            f"{MAX_ERRORS:,}; lower the population or use fewer cases"
        )
