"""The templates' environment, and a laid-out calculation as one self-contained HTML file."""

import re
from functools import cache
from importlib.resources import files as package_files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from bnrisk.core.errors import refuse
from bnrisk.core.files import StrPath, replacing
from bnrisk.core.plain import plain
from bnrisk.core.strict_json import dumps
from bnrisk.core.version import __version__
from bnrisk.report.layout import TOO_SMALL, Page
from bnrisk.report.template_cache import TemplateCache
from bnrisk.risk.cautions import percent
from bnrisk.wall.estimate import LEAST_CHANCE

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def scientific(value: float | None, digits: int = 2) -> str:
    """
    >>> scientific(0.00175)
    '1.75×10⁻³'
    """
    if value is None:
        return "–"
    mantissa, exponent = f"{value:.{digits}e}".split("e")
    return f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def probability(value: float | None, digits: int = 2) -> str:
    """
    >>> probability(2e-6, 1), probability(3e-22)
    ('2.0×10⁻⁶', 'under one in a million')
    """
    return TOO_SMALL if value is not None and value <= LEAST_CHANCE else scientific(value, digits)


def compact(value: float) -> str:
    """
    >>> compact(1e7), compact(92.9), compact(999.97)
    ('10M', '92.9', '1k')
    """
    value = float(f"{value:.3g}")
    size, letter = next(
        ((size, letter) for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")) if value >= size), (1, "")
    )
    return f"{value / size:.3g}{letter}"


def number(value: float | None, decimals: int = 0) -> str:
    return "–" if value is None else f"{value:,.{decimals}f}".replace("-", "−")


def _prose(text: str) -> Markup:
    """Sets what a message has between backticks as code, and keeps each date on one line."""
    marked = re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text)))
    return Markup(re.sub(r"\d{4}-\d\d-\d\d", r"<time>\g<0></time>", marked))


def _embedded(data: Any) -> Markup:
    # With no "<" left in it, no text can end the script element.
    return Markup(dumps(data).replace("<", "\\u003c"))


@cache
def environment() -> Environment:
    jinja = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        bytecode_cache=TemplateCache(),
    )
    jinja.filters |= {
        "scientific": scientific,
        "probability": probability,
        "compact": compact,
        "number": number,
        "percent": percent,
        "embedded": _embedded,
        "plain": plain,
        "prose": _prose,
    }
    jinja.globals |= {"asset": asset, "plotly_script": plotly_script, "version": __version__}
    return jinja


def asset(name: str) -> Markup:
    return Markup(package_files(__package__).joinpath("templates", name).read_text(encoding="utf-8"))


def plotly_script() -> Markup:
    return Markup(
        package_files("plotly").joinpath("package_data", "plotly.min.js").read_text(encoding="utf-8")
    )


def render_calculation(page: Page) -> str:
    return environment().get_template(page.template).render(page=page)


def write_page(page: Page, path: StrPath) -> Path:
    path = Path(path)
    if path.suffix.lower() not in (".html", ".htm"):
        raise refuse(path, "a report's name must end in .html.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_text(render_calculation(page), encoding="utf-8")
    except OSError as error:
        raise refuse(path, f"cannot be written ({error.strerror}).") from None
    return path
