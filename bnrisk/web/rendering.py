"""The web app's templates as responses."""

from typing import Any

from fastapi.responses import HTMLResponse

from bnrisk.report.html import environment
from bnrisk.web.calculators import FORMS


def markup(template: str, **context: Any) -> str:
    return environment().get_template(f"web/{template}.html").render(calculators=FORMS, **context)


def page(template: str, **context: Any) -> HTMLResponse:
    return HTMLResponse(markup(template, **context))
