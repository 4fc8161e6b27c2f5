"""The items of `problems`, checked against the domain's entry type."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field

from dalex_cli.domains.contract import Domain, ProblemEntry
from dalex_cli.files.document import Node, Place
from dalex_cli.files.names import find_name
from dalex_cli.files.values import Given, entry_of, fields_of, items_of, read_fields, validate
from dalex_cli.runner.spec.names import checked_problem_name, refuse_repeats


class _Replicates(BaseModel):
    replicates: Annotated[int, Field(ge=1)]


@dataclass(frozen=True, kw_only=True)
class ProblemRequest:
    """One problem of a spec, not yet loaded."""

    entry: ProblemEntry
    replicates: int
    place: Place


def read_problems(node: Node, domain: Domain, replicates: int) -> tuple[ProblemRequest, ...]:
    """The problems of a list; each has `replicates` unless it gives its own number."""
    requests = tuple(_request(item, domain, replicates) for item in items_of(node))
    names = [(request.entry.name, request.place) for request in requests]
    refuse_repeats(names, "problem", "remove one, or give it another `name`")
    return requests


def _request(node: Node, domain: Domain, replicates: int) -> ProblemRequest:
    model = domain.entry_type
    fields = fields_of(entry_of(node), [*model.model_fields, "replicates"], "key")
    if "replicates" in fields:
        own = read_fields({"replicates": fields.pop("replicates")}, _Replicates)
        replicates = validate(_Replicates, own, node.place).replicates
    given = read_fields(fields, model)
    if written := given.get("name"):
        name = checked_problem_name(written.value, written.place)
        if not any(isinstance(field.value, Path) for field in given.values()):
            name = find_name(name, domain.problems) or name
        given["name"] = Given(name, written.place)
    entry = validate(model, given, node.place)
    return ProblemRequest(entry=entry, replicates=replicates, place=node.place)
