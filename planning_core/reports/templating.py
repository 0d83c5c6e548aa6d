"""The Jinja2 templates in templates/. They escape every value that is not already Markup."""

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from planning_core.text import amount, count

_TEMPLATES = Environment(
    loader=PackageLoader("planning_core.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(amount=amount, counted=count)


def render(template: str, **values: object) -> Markup:
    return Markup(_TEMPLATES.get_template(template).render(values))
