"""bnrisk keeps the corrosion risk of refinery equipment up to date.

The names in `__all__` are the public interface. Each is imported on first use, so that the
command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bnrisk.version import __version__

if TYPE_CHECKING:
    from bnrisk.errors import InputError, Problem
    from bnrisk.network.network import Beliefs, Network, load_network
    from bnrisk.results import ItemResult, PeriodResult, PlantResult, Revision
    from bnrisk.workflows.check import CheckResult, check
    from bnrisk.workflows.eva import EvaResult, eva
    from bnrisk.workflows.forecast import ForecastResult, forecast
    from bnrisk.workflows.history import history
    from bnrisk.workflows.starting import demo, init
    from bnrisk.workflows.tank import TankResult, tank
    from bnrisk.workflows.thickness import ThicknessResult, thickness
    from bnrisk.workflows.update import update

_MODULES = {
    "errors": ["InputError", "Problem"],
    "network.network": ["Beliefs", "Network", "load_network"],
    "results": ["ItemResult", "PeriodResult", "PlantResult", "Revision"],
    "workflows.check": ["CheckResult", "check"],
    "workflows.eva": ["EvaResult", "eva"],
    "workflows.forecast": ["ForecastResult", "forecast"],
    "workflows.history": ["history"],
    "workflows.starting": ["demo", "init"],
    "workflows.tank": ["TankResult", "tank"],
    "workflows.thickness": ["ThicknessResult", "thickness"],
    "workflows.update": ["update"],
}

__all__ = [
    "Beliefs",
    "CheckResult",
    "EvaResult",
    "ForecastResult",
    "InputError",
    "ItemResult",
    "Network",
    "PeriodResult",
    "PlantResult",
    "Problem",
    "Revision",
    "TankResult",
    "ThicknessResult",
    "__version__",
    "check",
    "demo",
    "eva",
    "forecast",
    "history",
    "init",
    "load_network",
    "tank",
    "thickness",
    "update",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"bnrisk.{module}"), name)
    raise AttributeError(f"module 'bnrisk' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
