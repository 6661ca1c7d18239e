"""Another material in a scenario: a new component, with a nominal wall, in the same service. This is ours."""

from dataclasses import replace
from datetime import date

from bnrisk.core.errors import InputError
from bnrisk.plant.materials import family_of
from bnrisk.plant.strengths import in_material
from bnrisk.risk.item import Item
from bnrisk.wall.marks import Mark
from bnrisk.wall.tracks import MeasuredWall, Track


def is_covered(item: Item, material: str) -> bool:
    """Whether each of the item's rate tables has the material."""
    try:
        item.in_material(material, "")
    except InputError:
        return False
    return True


def new_item(item: Item, material: str, place: str) -> Item:
    """Made of that material throughout, and as thick as its base metal was."""
    assumed = replace(item.wall.assumed, nominal=item.base_nominal_mm)
    return replace(
        item.in_material(material, place),
        cladding=None,
        wall=replace(item.wall, assumed=assumed),
        screening=replace(item.screening, family=family_of(material)),
        strength=item.strength and in_material(item.strength, material),
    )


def new_wall(old: MeasuredWall, day: date, cladding_mm: float, rate_ratio: float) -> MeasuredWall:
    """Each location at its nominal, or else as thick as it has ever been.

    `rate_ratio` is the table's rate in the new material over that in the old.
    """
    nominals = {life.location.cml: life.location.nominal for life in old.lives}

    def renewed(track: Track) -> Track:
        mm = nominals.get(track.location or "") or max(mark.mm for mark in track.marks)
        mark = Mark(day, mm - cladding_mm, 0, starts=True, measured=False)
        return Track(track.name, [mark], track.required_mm, floor_mm=track.floor_mm, places=track.places)

    rates = {name: rate * rate_ratio for name, rate in old.rates_mm_y.items()}
    return MeasuredWall(list(map(renewed, old.tracks)), rates_mm_y=rates, survey_days=old.survey_days)
