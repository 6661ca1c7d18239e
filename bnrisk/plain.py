"""Results as plain data for strict JSON."""

import math
from dataclasses import fields, is_dataclass
from datetime import date
from typing import Any


def plain(value: Any) -> Any:
    """Dates become text, and NaN and infinity None. Fields whose names start with _ are left out."""
    if is_dataclass(value):
        return {
            own.name: plain(getattr(value, own.name)) for own in fields(value) if not own.name.startswith("_")
        }
    if isinstance(value, dict):
        return {str(key): plain(own) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return [plain(own) for own in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value.isoformat() if isinstance(value, date) else value
