"""The units that people are shown. Every stored figure and sentence stays metric."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal

from bnrisk.core.errors import Problem
from bnrisk.core.sentence_measures import Measure, holds_measure, with_measures, with_units_stated
from bnrisk.core.units import convert

System = Literal["metric", "us"]
_FT_PER_M = convert(1.0, "m/s", "ft/s")
_LB_PER_KG = convert(1.0, "kg", "lb")
# Inputs that the trade gives in ppm, whatever unit their network has.
_TRACES = re.compile(r"(?i)chlorid|fluorid|cyanid|oxygen|mercury")
# In a sentence, a smaller share by weight is shown in ppm.
_LEAST_WT_PER_CENT = 0.01


@dataclass(frozen=True)
class Unit:
    """How one kind of quantity is shown: as stored × `scale` + `offset`, in `label`.

    A figure has `decimals` decimals. With `digits` it has at most that many, and no more significant ones.

    >>> US.temperature.text(315.556), US.length.text(9.525), METRIC.loss.text(4.5e-7)
    ('600 °F', '0.375 in', '< 0.001 mm')
    """

    label: str
    decimals: int
    digits: int | None = None
    scale: float = 1.0
    offset: float = 0.0

    def value(self, stored: Any) -> Any:
        """A number or an array, converted but not rounded. None stays None."""
        return None if stored is None else stored * self.scale + self.offset

    def stored(self, shown: float) -> float:
        return (shown - self.offset) / self.scale

    def number(self, stored: float | None, blank: str = "-") -> str:
        if stored is None or not math.isfinite(stored):
            return blank
        value, decimals = self.value(stored), self.decimals
        if self.digits and value:
            decimals = min(decimals, self.digits - 1 - math.floor(math.log10(abs(value))))
        # A half goes up, as it does in a spreadsheet and in units.js.
        rounded = math.floor(value * 10.0**decimals + 0.5) / 10.0**decimals
        # A small amount is not none. On a scale of temperature, zero is a value like any other.
        if value > 0 and not rounded and not self.label.startswith("°"):
            return f"< {10.0**-decimals:.{decimals}f}"
        text = f"{rounded:,.{max(decimals, 0)}f}"
        return text.rstrip("0").rstrip(".") if self.digits and "." in text else text

    def text(self, stored: float | None, blank: str = "-") -> str:
        number = self.number(stored, "")
        return f"{number} {self.label}".strip() if number else blank

    def heading(self, name: str) -> str:
        return f"{name}, {self.label}" if self.label else name

    def finer(self, decimals: int = 1) -> Unit:
        """For figures that must be told apart from a near one, as a peak must from its limit."""
        return replace(self, decimals=self.decimals + decimals, digits=self.digits and self.digits + decimals)

    @property
    def difference(self) -> Unit:
        """For a step or a margin, to which the offset between two scales does not apply."""
        return replace(self, offset=0.0, decimals=max(self.decimals, 2), digits=self.digits or 3)

    def states(self, edges: list[float] | None, count: int) -> list[str]:
        """The values in each of a node's states, without the label.

        >>> US.temperature.states([260, 315.556], 3)
        ['≤ 500', '500–600', '> 600']
        """
        if not edges:
            return [""] * count
        shown = [self.number(edge) for edge in edges]
        if len(set(shown)) < len(set(edges)) and self.decimals < 12:
            return self.finer().states(edges, count)
        return [f"≤ {shown[0]}", *(f"{low}–{high}" for low, high in pairwise(shown)), f"> {shown[-1]}"]


def _unit(stored: str, label: str, decimals: int, digits: int | None = None) -> Unit:
    offset = convert(0.0, stored, label)
    return Unit(label, decimals, digits, (convert(1e3, stored, label) - offset) / 1e3, offset)


@dataclass(frozen=True)
class Display:
    """The unit of each kind of quantity. The remarks give the unit in which each is stored."""

    system: System
    temperature: Unit  # °C
    length: Unit  # mm, of a wall or a diameter
    loss: Unit  # mm, of the little metal that a quarter or an excursion takes
    rate: Unit  # mm/y
    pressure: Unit  # MPa, gauge
    absolute_pressure: Unit  # kPa
    stress: Unit  # MPa
    area: Unit  # m²
    mass: Unit  # kg
    mass_flow: Unit  # kg/s
    velocity: Unit  # m/s
    # The user's own names that look like a measure, as "Line 150 mm" does.
    names: tuple[str, ...] = ()
    # By the key of each of the plant's inputs, and by each tag: the input's name, and its stored unit.
    inputs: Mapping[str, tuple[str, str | None]] = field(default_factory=dict, compare=False)

    @property
    def temperature_difference(self) -> Unit:
        return self.temperature.difference

    def input(self, name: str, unit: str | None) -> Unit:
        """For a network's input or node, a tag or a consequence, which is stored in `unit`.

        >>> METRIC.input("chloride", "wt%").text(0.004), US.input("velocity", "m/s").text(30.48)
        ('40 ppm', '100 ft/s')
        """
        if unit == "wt%" and _TRACES.search(self.inputs.get(name, (name,))[0]):
            return _unit(unit, "ppm", 3, 4)
        known = {
            "°C": self.temperature,
            "mm": self.length,
            "mm/y": self.rate,
            "MPa": self.pressure,
            "kPa abs": self.absolute_pressure,
            "m²": self.area,
            "m2": self.area,
            "kg": self.mass,
            "kg/s": self.mass_flow,
            "m/s": self.velocity,
        }
        if self.system == "us" and unit in ("bar", "barg", "kPa"):
            return _unit(unit, "psi", 1, 4)
        return known.get(unit or "") or Unit(unit or "", 6, 4)

    def stored_unit(self, ending: str) -> str | None:
        """That of the input or tag with whose name this text ends."""
        names = [name for name in self.inputs if ending.endswith(name)]
        return self.inputs[max(names, key=len)][1] if names else None

    def text(self, sentence: str, *, with_metric: bool = False) -> str:
        """A stored sentence in these units. `with_metric` keeps each stored figure too, in brackets.

        >>> US.text("With temperature 2 °C higher than 260 °C, it thins at 0.254 mm/y.")
        'With temperature 3.6 °F higher than 500 °F, it thins at 10 mpy.'
        """
        is_us = self.system == "us"
        sentence = with_units_stated(sentence, self.stored_unit) if is_us else sentence
        return with_measures(sentence, self._shown, self.names, keep=with_metric and is_us)

    def texts(self, sentences: Iterable[str]) -> list[str]:
        return [self.text(sentence) for sentence in sentences]

    def problems(self, problems: Iterable[Problem]) -> list[Problem]:
        """Their figures may be bare numbers that were read as metric, so both units are given."""
        return [Problem(each.place, self.text(each.cause, with_metric=True)) for each in problems]

    def _shown(self, measure: Measure) -> tuple[list[str], str] | None:
        unit = self.input("", measure.unit)
        if measure.unit == "wt%":
            if not 0 < max(measure.values) < _LEAST_WT_PER_CENT:
                return None
            unit = _unit("wt%", "ppm", 3, 4)
        elif self.system == "metric" and measure.is_round:
            return None
        unit = unit.difference if measure.is_difference else unit
        return [unit.number(value) for value in measure.values], unit.label

    def keeping(self, names: Iterable[str]) -> Display:
        """The same, but `text` leaves these ids, tags and file names as they are."""
        return replace(self, names=tuple(sorted({*self.names, *filter(holds_measure, names)})))

    def to_dict(self) -> dict[str, Any]:
        """For a page's script, which hands each entry to `unitFrom` in units.js."""
        kinds = vars(self) | {"temperature_difference": self.temperature_difference}
        return {kind: asdict(unit) for kind, unit in kinds.items() if isinstance(unit, Unit)}


METRIC = Display(
    "metric",
    temperature=Unit("°C", 0),
    length=Unit("mm", 2),
    loss=Unit("mm", 3, 3),
    rate=Unit("mm/y", 3, 3),
    pressure=Unit("MPa", 3, 4),
    absolute_pressure=Unit("kPa abs", 1, 4),
    stress=Unit("MPa", 0),
    area=Unit("m²", 2, 3),
    mass=Unit("kg", 2, 3),
    mass_flow=Unit("kg/s", 3, 3),
    velocity=Unit("m/s", 2, 4),
)
US = Display(
    "us",
    temperature=Unit("°F", 0, scale=1.8, offset=32.0),
    length=_unit("mm", "in", 3),
    loss=_unit("mm", "mils", 3, 3),
    rate=_unit("mm/y", "mpy", 1, 3),
    pressure=_unit("MPa", "psi", 0, 4),
    absolute_pressure=_unit("kPa abs", "psia", 1, 3),
    stress=_unit("MPa", "psi", 0, 3),
    area=Unit("ft²", 1, 3, _FT_PER_M**2),
    mass=Unit("lb", 1, 3, _LB_PER_KG),
    mass_flow=Unit("lb/s", 3, 3, _LB_PER_KG),
    velocity=Unit("ft/s", 1, 3, _FT_PER_M),
)
DISPLAYS: dict[System, Display] = {"metric": METRIC, "us": US}


@dataclass(frozen=True)
class Displayed:
    """A result that knows its plant's units. Its own figures, and its JSON, are metric all the same."""

    _display: Display = field(default=METRIC, repr=False, compare=False, kw_only=True)

    @property
    def display(self) -> Display:
        return self._display
