"""One inspection's readings, checked and sorted into the strata of a bundle."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from bnrisk.errors import Problems, hint, listing
from bnrisk.readers.names import id_key
from bnrisk.readers.surveys import Survey, WallReading
from bnrisk.wall.campaigns import as_array, deepest_by_location, loss_of
from bnrisk.wall.gumbel import Method
from bnrisk.wall.tubes import Stratum

FEWEST_TUBES = 5
MOST_TUBES = 10**9
Tubes = int | Mapping[str, int] | None


def strata_of(
    readings: Sequence[WallReading],
    survey: Survey,
    nominal: float,
    tubes: Tubes,
    method: Method,
    warnings: list[str],
) -> list[Stratum]:
    problems, place = Problems(), survey.files[0].name if survey.files else readings[0].place
    groups: dict[str, list[WallReading]] = defaultdict(list)
    for reading in readings:
        groups[id_key(reading.stratum)].append(reading)
    counts: dict[str, float] = {
        key: max(stated)
        for key, rows in groups.items()
        if (stated := [own.tubes for own in rows if own.tubes is not None])
    }
    if isinstance(tubes, Mapping):
        counts |= {id_key(str(name)): count for name, count in tubes.items()}
        for name in tubes:
            if id_key(str(name)) not in groups:
                known = [rows[0].stratum for rows in groups.values() if rows[0].stratum]
                problems.add(
                    "tubes", f"there are no readings in the stratum '{name}'. {hint(str(name), known)}"
                )
    elif tubes is not None and len(groups) > 1 and counts:
        if sum(counts.values()) != tubes:
            problems.add("tubes", f"{tubes} is not the sum of the strata's tubes, {sum(counts.values()):g}.")
    elif tubes is not None:
        if len(groups) > 1:
            names = [rows[0].stratum for rows in groups.values()]
            warnings.append(
                f"The strata {listing(names)} are pooled. To treat them apart, give each one's tubes: "
                f"--tubes {names[0]}=N."
            )
        groups, counts = {"": list(readings)}, {"": tubes}
    strata = []
    for key, rows in groups.items():
        name, earlier = rows[0].stratum if key else "", len(problems)
        where = f" in the stratum '{name}'" if name else ""
        # A tube of another nominal wall is judged by what is left of it.
        losses = [
            loss_of(own, survey, nominal, problems) + (nominal - own.nominal if own.nominal else 0)
            for own in rows
        ]
        deepest = as_array(deepest_by_location(rows, losses, whole_cml=True))
        count = counts.get(key)
        if count is None:
            problems.add("tubes", f"the number of tubes{where} is missing.")
        elif not (0 < count <= MOST_TUBES and count == int(count)):
            problems.add("tubes", f"{count:g}{where} is not a number of tubes.")
        elif len(deepest) > count:
            problems.add(
                "tubes",
                f"{len(deepest)} tubes were sampled{where}, which is more than the {count:g} that exist.",
            )
        if len(deepest) < FEWEST_TUBES:
            problems.add(
                place,
                f"has too few readings{where}: {len(deepest)}. It takes at least {FEWEST_TUBES} tubes, "
                "and 20 to 30 are usual.",
            )
        elif len(problems) == earlier and np.ptp(deepest) <= 1e-9 * nominal:
            problems.add(
                place,
                f"the readings{where} are all the same, so no spread can be fitted. Record more digits.",
            )
        if count and len(problems) == earlier:
            strata.append(Stratum.fitted(name, int(count), deepest, method))
    if not readings:
        problems.add(place, "has no readings.")
    problems.raise_any()
    return strata
