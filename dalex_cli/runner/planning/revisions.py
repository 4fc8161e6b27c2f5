"""Stored runs that other code or other data made, which a sweep must not take for its own."""

from contextlib import suppress

from dalex_cli.errors import InputError
from dalex_cli.runner.planning.identity import unrevised
from dalex_cli.runner.planning.plan import Plan, PlannedRun
from dalex_cli.store.folder import ResultStore
from dalex_cli.store.records import RunKey


def out_of_date(plan: Plan, store: ResultStore) -> list[str]:
    """The ids of the stored runs that are to be made again, under other ids."""
    stored = store.run_ids()
    absent = [run for run in plan.runs if run.key.run_id not in stored]
    wanted = {unrevised(run.key.run_id) for run in absent}
    revised = {unrevised(each): each for each in sorted(stored) if unrevised(each) in wanted}
    return list(dict.fromkeys([*revised.values(), *_on_other_data(absent, store)]))


def describe_outdated(run_ids: list[str]) -> str:
    """A sentence about what `out_of_date` found."""
    return (
        f"Out of date, and to be run again: {len(run_ids)} of the stored runs, such as "
        f"{run_ids[0]}. Their domain, their selector or the data as read has changed since."
    )


def _on_other_data(runs: list[PlannedRun], store: ResultStore) -> list[str]:
    """What held the places of `runs` before their file was edited, or its reading was mended."""

    def place(key: RunKey) -> tuple[object, ...]:
        return key.problem, key.selector, key.seed, repr(key.swept)

    checksums = {place(run.key): run.problem.checksum for run in runs}
    found = []
    with suppress(InputError):  # damage is reported where it matters
        for key in store.read_manifest().runs if runs else ():
            record = store.load(key.run_id) if place(key) in checksums else None
            if record and record.data_checksum != checksums[place(key)]:
                found.append(key.run_id)
    return found
