"""Stored runs that other revisions of the code made, which a sweep must not take for its own."""

from dalex_cli.runner.planning.identity import unrevised
from dalex_cli.store.folder import ResultStore
from dalex_cli.store.records import Manifest


def out_of_date(manifest: Manifest, store: ResultStore) -> list[str]:
    """The ids of the stored runs that are to be made again, under another revision."""
    stored = store.run_ids()
    wanted = {unrevised(key.run_id) for key in manifest.runs if key.run_id not in stored}
    return list(
        {unrevised(each): each for each in sorted(stored) if unrevised(each) in wanted}.values()
    )


def describe_outdated(run_ids: list[str]) -> str:
    """A sentence about what `out_of_date` found."""
    return (
        f"Out of date, and to be run again: {len(run_ids)} of the stored runs, "
        f"such as {run_ids[0]}. Their domain or selector has been revised since."
    )
