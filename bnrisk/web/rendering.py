"""The web app's templates as responses."""

from functools import cache
from typing import Any

from fastapi.responses import HTMLResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader, PrefixLoader
from markupsafe import Markup

from bnrisk.core.errors import Problem
from bnrisk.core.input_names import input_label
from bnrisk.report import html
from bnrisk.web.calculators import FORMS
from bnrisk.web.wording import for_the_web

# A name that starts with web/ is one of this app's templates; any other is the report's.
_LOADER = ChoiceLoader([PrefixLoader({"web": PackageLoader("bnrisk.web")}), PackageLoader("bnrisk.report")])


def _reworded(value: Any) -> Any:
    """Text that is escaped already, as with `| e`, stays exactly as it is."""
    return (
        for_the_web(str(value))
        if isinstance(value, str | Problem) and not isinstance(value, Markup)
        else value
    )


@cache
def _environment() -> Environment:
    # `finalize` is compiled in, so the reports' compiled templates will not do here.
    environment = html.environment().overlay(loader=_LOADER, finalize=_reworded, bytecode_cache=None)
    embedded, prose = environment.filters["embedded"], environment.filters["prose"]
    # These two give escaped text, which `finalize` passes over.
    environment.filters = environment.filters | {
        "embedded": lambda data: Markup(for_the_web(embedded(data))),
        "prose": lambda text: prose(for_the_web(str(text))),
    }
    environment.globals = environment.globals | {"asset": asset, "input_label": input_label}
    return environment


def asset(name: str) -> Markup:
    return Markup(_LOADER.get_source(_environment(), name)[0])


def markup(template: str, **context: Any) -> str:
    return _environment().get_template(f"web/{template}.html").render(calculators=FORMS, **context)


def page(template: str, **context: Any) -> HTMLResponse:
    return HTMLResponse(markup(template, **context))
