"""The templates. In HTML, everything put into them is escaped."""

import base64
import re

import jinja2

from dalex_cli.report.formatting import counted, printable


def render_page(template: str, **values: object) -> bytes:
    """A file of `templates/`, filled in."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("dalex_cli.report.render"),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"base64": _base64, "counted": counted, "markdown": _markdown}
    return environment.get_template(template).render(values).encode(errors="backslashreplace")


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$#])", r"\\\1", printable(text))
