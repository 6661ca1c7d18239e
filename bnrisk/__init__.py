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
    from bnrisk.windows.results import IowResult
    from bnrisk.workflows.check import CheckResult, check
    from bnrisk.workflows.cnn import CnnResult, cnn
    from bnrisk.workflows.eva import EvaResult, eva
    from bnrisk.workflows.forecast import ForecastResult, forecast
    from bnrisk.workflows.history import history
    from bnrisk.workflows.iow import Monitor, iow
    from bnrisk.workflows.limit import LimitResult, limit
    from bnrisk.workflows.serve import serve
    from bnrisk.workflows.starting import demo, init
    from bnrisk.workflows.tank import TankResult, tank
    from bnrisk.workflows.thickness import ThicknessResult, thickness
    from bnrisk.workflows.update import update
    from bnrisk.workflows.whatif import WhatIfResult, whatif

_MODULES = {
    "errors": ["InputError", "Problem"],
    "network.network": ["Beliefs", "Network", "load_network"],
    "results": ["ItemResult", "PeriodResult", "PlantResult", "Revision"],
    "windows.results": ["IowResult"],
    "workflows.check": ["CheckResult", "check"],
    "workflows.cnn": ["CnnResult", "cnn"],
    "workflows.eva": ["EvaResult", "eva"],
    "workflows.forecast": ["ForecastResult", "forecast"],
    "workflows.history": ["history"],
    "workflows.iow": ["Monitor", "iow"],
    "workflows.limit": ["LimitResult", "limit"],
    "workflows.serve": ["serve"],
    "workflows.starting": ["demo", "init"],
    "workflows.tank": ["TankResult", "tank"],
    "workflows.thickness": ["ThicknessResult", "thickness"],
    "workflows.update": ["update"],
    "workflows.whatif": ["WhatIfResult", "whatif"],
}

__all__ = [
    "Beliefs",
    "CheckResult",
    "CnnResult",
    "EvaResult",
    "ForecastResult",
    "InputError",
    "IowResult",
    "ItemResult",
    "LimitResult",
    "Monitor",
    "Network",
    "PeriodResult",
    "PlantResult",
    "Problem",
    "Revision",
    "TankResult",
    "ThicknessResult",
    "WhatIfResult",
    "__version__",
    "check",
    "cnn",
    "demo",
    "eva",
    "forecast",
    "history",
    "init",
    "iow",
    "limit",
    "load_network",
    "serve",
    "tank",
    "thickness",
    "update",
    "whatif",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"bnrisk.{module}"), name)
    raise AttributeError(f"module 'bnrisk' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
