"""What the domains declare, laid out for `dalex-run list`."""

from collections.abc import Iterable, Iterator, Sequence

import yaml
from pydantic import BaseModel
from pydantic_core import to_jsonable_python
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.text import Text

from dalex_cli.domains import domain_names, load_domain
from dalex_cli.domains.contract import Domain
from dalex_cli.errors import InputError, suggestion
from dalex_cli.files.names import find_name
from dalex_cli.files.scalars import spelled
from dalex_cli.runner.loading.domains import domain_at
from dalex_cli.runner.loading.selectors import find_selector, named_selectors

Line = tuple[str, str]


def domain_called(name: str) -> Domain:
    """The domain that `name` spells."""
    if ":" in name:
        return domain_at(name)[0]
    if found := find_name(name, domain_names()):
        return load_domain(found)
    raise InputError(f"unknown domain {name!r}. {suggestion(name, domain_names())}")


def starting_spec(name: str) -> str:
    """The domain's example, or else the least that runs it."""
    domain = domain_called(name)
    least = {"domain": name, "problems": [*domain.problems], "selectors": ["dalex", "tournament"]}
    return (domain.example or yaml.safe_dump(least, sort_keys=False)).strip()


def catalogue(names: Sequence[str] = ()) -> RenderableType:
    """The problems, selectors, settings and metrics of the named domains, or of all."""
    domains = [domain_called(name) for name in names or domain_names()]
    return Group(*(part for domain in domains for part in _describe(domain)))


def _describe(domain: Domain) -> Iterator[RenderableType]:
    yield Text.assemble((domain.name, "bold underline"), f": {domain.summary}\n")
    sections: dict[str, Iterable[Line]] = {
        "Problems": domain.problems.items(),
        "Keys of a problem": _fields(domain.entry_type),
        "Selectors": _selectors(domain),
        "Settings": _fields(domain.settings_type),
        "Metrics": ((metric.name, metric.label) for metric in domain.metrics),
    }
    for title, lines in sections.items():
        yield Text(f"  {title}", "bold")
        for name, note in lines:
            # Under its name, a note has the whole width, however long some other name is.
            yield Padding(Text(name, "cyan"), (0, 0, 0, 4), expand=False)
            if note:
                yield Padding(Text(note), (0, 0, 0, 8), expand=False)
        yield Text()


def _fields(model: type[BaseModel]) -> Iterator[Line]:
    for name, field in model.model_fields.items():
        if field.is_required():
            yield name, field.description or "Required."
        else:
            default = to_jsonable_python(field.get_default(call_default_factory=True))
            yield f"{name}: {spelled(default)}", field.description or ""


def _selectors(domain: Domain) -> Iterator[Line]:
    for name in named_selectors(domain):
        kind = find_selector(name, domain)
        options = ", ".join(f"{key}: {spelled(value)}" for key, value in kind.defaults.items())
        yield name, f"{kind.summary}\n{{{options}}}" if options else kind.summary
