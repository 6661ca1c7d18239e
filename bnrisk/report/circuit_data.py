"""A circuit as the page's script takes it: short, as a report may hold tens of thousands of locations."""

from collections.abc import Iterable
from typing import Any

from bnrisk.core.circuit_results import Circuit, LocationWall
from bnrisk.core.periods import Quarter, years_after
from bnrisk.risk.location_walls import AHEAD_YEARS


def circuit_data(circuit: Circuit) -> dict[str, Any]:
    """`unpackCircuit` in circuit.js reads it."""
    # Dates and kinds of reading repeat, and are given by their place in this list.
    words: dict[str, int] = {}
    rest, quarter = circuit.unmeasured, Quarter.parse(circuit.period)
    return {
        "dates": [str(years_after(quarter.end, years)) for years in (0, *AHEAD_YEARS)],
        "gauge": circuit.gauge_error_mm,
        "thinnest": _rounded(circuit.thinnest_mm.values()),
        "endsFirst": circuit.ends_first,
        "next": circuit.measure_next,
        "rest": rest
        and [
            rest["components"],
            rest["required_mm"],
            _rounded(rest["thickness_mm"].values()),
            _rounded(rest["life_years"].values()),
        ],
        "locations": [_location(location, words) for location in circuit.locations],
        "words": list(words),
    }


def _rounded(values: Iterable[Any]) -> list[float | None]:
    return [value and round(value, 3) for value in values]


def _location(location: LocationWall, words: dict[str, int]) -> list[Any]:
    def word(text: str) -> int:
        return words.setdefault(text, len(words))

    return [
        location.cml,
        location.side == "external",
        *_rounded([location.required_mm, location.code_life_years]),
        location.why_measure and word(location.why_measure),
        _rounded(location.life_years.values()),
        [_rounded(mm) for mm in (location.thickness_mm.values(), *location._ahead_mm)],
        [
            [word(mark["date"]), round(mark["mm"], 3), round(mark["chance_wrong"], 3), word(mark["kind"])]
            + ([word(mark["doubt"])] if mark["doubt"] else [])
            for mark in (*location.nominals, *location.readings)
        ],
    ]
