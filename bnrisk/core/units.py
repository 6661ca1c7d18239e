"""Units as people spell them, and conversion between them."""

import re
import unicodedata
from functools import lru_cache

from bnrisk.core.arrays import Floats
from bnrisk.core.periods import DAYS_PER_YEAR

_MASS_FRACTION = "g/g massfraction weightfraction wtfraction"
_MPA_PER_PSI = 0.006894757293
_WEIGHT_PER_CENT = "% %wt %w w% %w/w %m/m %m mass% %mass weight% gew% %gew %masse %peso %p"
# Per quantity: symbol -> (scale, offset, other spellings); base value = (value + offset) × scale.
_QUANTITIES: dict[str, dict[str, tuple[float, float, str]]] = {
    "temperature": {
        "°C": (1, 0, "c degc degreec degreesc celsius degreecelsius degreescelsius oc gradc"),
        "°F": (5 / 9, -32, "f degf degreef degreesf fahrenheit degreefahrenheit degreesfahrenheit of"),
        "K": (1, -273.15, "kelvin degk"),
    },
    "mass fraction": {
        "wt%": (1, 0, _WEIGHT_PER_CENT),
        "ppm": (1e-4, 0, "ppmw wppm wtppm ppmwt µg/g ug/g mg/kg"),
        "g/kg": (0.1, 0, "mg/g"),
        "kg/kg": (100, 0, _MASS_FRACTION),
    },
    # A litre of water is taken as a kilogram, which does not hold for oil.
    "trace in water": {
        "ppm": (1, 0, "ppmw wppm wtppm ppmwt µg/g ug/g mg/kg mg/l"),
        "ppb": (1e-3, 0, "ppbw wppb µg/kg ug/kg µg/l ug/l"),
        "wt%": (1e4, 0, _WEIGHT_PER_CENT),
        "g/kg": (1e3, 0, "mg/g"),
        "kg/kg": (1e6, 0, _MASS_FRACTION),
    },
    "loading": {"mol/mol": (1, 0, "mole/mole")},
    "mole fraction": {
        "mol%": (1, 0, "% %mol mole% vol% %vol %v/v"),
        "ppmv": (1e-4, 0, "ppm vppm molppm ppmmol"),
    },
    "acid number": {"mg KOH/g": (1, 0, "mg/g mgkoh/goil mgkoh")},
    "length": {
        "mm": (1, 0, "millimetre millimetres millimeter millimeters"),
        "in": (25.4, 0, 'inch inches "'),
        "mils": (0.0254, 0, "mil thou"),
        "cm": (10, 0, ""),
        "µm": (1e-3, 0, "um micron microns"),
    },
    "corrosion rate": {
        "mm/y": (1, 0, "mm/yr mm/year mm/a mmpy"),
        "mpy": (0.0254, 0, "mils/y mils/yr mil/y mil/yr mils/year"),
        "in/y": (25.4, 0, "ipy in/yr in/year"),
    },
    "velocity": {"m/s": (1, 0, "m/sec"), "ft/s": (0.3048, 0, "fps ft/sec")},
    "density": {"kg/m3": (1, 0, "g/l"), "g/cm3": (1000, 0, "g/ml kg/l g/cc t/m3")},
    "mass": {
        "kg": (1, 0, "kgs kilograms"),
        "lb": (0.45359237, 0, "lbs lbm pounds"),
        "t": (1000, 0, "tonne tonnes"),
    },
    "duration": {
        "days": (1, 0, "day d"),
        "months": (DAYS_PER_YEAR / 12, 0, "month mos"),
        "years": (DAYS_PER_YEAR, 0, "year y yr yrs"),
    },
    "pressure": {
        "MPa": (1, 0, "mpag n/mm2"),
        "kPa": (1e-3, 0, "kpag"),
        "kgf/cm2": (0.0980665, 0, "kg/cm2 kg/cm2g kgf/cm2g"),
        "bar": (0.1, 0, "barg"),
        "psi": (_MPA_PER_PSI, 0, "psig"),
        "ksi": (6.894757293, 0, ""),
    },
    # A gauge pressure is refused here, as it would read one atmosphere low.
    "absolute pressure": {
        "kPa abs": (1, 0, "kpa kpaa"),
        "MPa abs": (1e3, 0, "mpa mpaa"),
        "bara": (100, 0, "bar barabs"),
        "psia": (1e3 * _MPA_PER_PSI, 0, "psi"),
    },
}
# Not converted, but known to be units, so that a flow is never taken for a temperature.
_OTHER_UNITS = "mbar m3/h t/h kg/h kg/s bbl/d bpd bbl m3 kw kwh mw °api"


class UnitError(ValueError):
    pass


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    folded = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).casefold()
    folded = re.sub("percent|pct", "%", folded.replace("°", "deg").replace("μ", "u"))
    return re.sub(r"[\s_./^-]|(?<=[\s_])per(?=[\s_])", "", folded)


_SYMBOLS = {
    quantity: {
        _key(name): symbol for symbol, (_, _, others) in units.items() for name in [symbol, *others.split()]
    }
    for quantity, units in _QUANTITIES.items()
}
_ALL_KEYS = {key for keys in _SYMBOLS.values() for key in keys} | set(map(_key, _OTHER_UNITS.split()))


def is_unit(text: str) -> bool:
    return _key(text) in _ALL_KEYS


@lru_cache(maxsize=4096)
def _quantity_of(unit: str) -> str | None:
    """A unit that several quantities share belongs to the one that lists it first, if there is one."""
    key = _key(unit)
    found = [quantity for quantity, keys in _SYMBOLS.items() if key in keys]
    bases = [quantity for quantity in found if key == _key(next(iter(_QUANTITIES[quantity])))]
    return next(iter(bases + found), None)


def alternatives(unit: str) -> list[str]:
    """The units that can be converted to `unit`, itself included."""
    quantity = _quantity_of(unit)
    return list(_QUANTITIES[quantity]) if quantity else [unit]


def can_convert(unit: str, target: str | None) -> bool:
    return target is not None and _key(unit) in _SYMBOLS.get(_quantity_of(target) or "", ())


def symbol(unit: str, like: str) -> str:
    """The usual symbol for a unit of the same quantity as `like`.

    >>> symbol("inches", like="mm")
    'in'
    """
    convert(1.0, unit, like)
    return _SYMBOLS[_quantity_of(like) or ""][_key(unit)]


def convert[Value: (float, Floats)](value: Value, unit: str | None, target: str | None) -> Value:
    """Convert `value` from `unit` to `target`. With either missing, the value is left alone.

        result = (value + offset) × scale / target's scale − target's offset

    It holds for any value, but not for a difference of temperatures: see `parse_difference`.
    Source of the factors: Thompson and Taylor, Guide for the Use of the International System of Units
    (NIST Special Publication 811).

    (500 − 32) × 5 / 9 = 260, and 10 × 0.0254 = 0.254:

    >>> round(convert(500.0, "deg F", "°C"), 9), round(convert(10.0, "mpy", "mm/y"), 9)
    (260.0, 0.254)
    """
    if not unit or not target or _key(unit) == _key(target):
        return value
    quantity = _quantity_of(target)
    if quantity is None or _key(unit) not in _SYMBOLS[quantity]:
        raise UnitError(f"'{unit}' cannot be converted to {target}. Use {', '.join(alternatives(target))}.")
    scale, offset, _ = _QUANTITIES[quantity][_SYMBOLS[quantity][_key(unit)]]
    target_scale, target_offset, _ = _QUANTITIES[quantity][_SYMBOLS[quantity][_key(target)]]
    return (value + offset) * scale / target_scale - target_offset
