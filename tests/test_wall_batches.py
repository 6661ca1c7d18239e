from datetime import date

import numpy as np
import pytest
from circuits import SETTINGS
from scipy import optimize

from bnrisk.core.periods import Quarter
from bnrisk.risk.calibrated_walls import CalibratedWalls, WallCase
from bnrisk.risk.wall_state import states_of, wall_states
from bnrisk.wall.gauge_errors import GaugeErrors
from bnrisk.wall.marks import Mark
from bnrisk.wall.tracks import MeasuredWall, Track

LAST, ERRORS = Quarter(2023, 4), GaugeErrors(0.13, 0.08)


def random_case(rng):
    """Some locations have no limit, fewer readings, or a new wall."""
    rate, tracks = rng.lognormal(-2, 1), []
    for name in "abc"[: rng.integers(1, 4)]:
        years = sorted(rng.choice(np.arange(2005, 2023), rng.integers(1, 4), replace=False).tolist())
        local_rate = rate * rng.lognormal(0, 0.5)
        marks = [
            Mark(
                date(year, 5, 1),
                max(14 - local_rate * (year - 2005) + rng.normal(0, 0.1), 1),
                0.13,
                not at or rng.random() < 0.1,
                source="gauge",
            )
            for at, year in enumerate(years)
        ]
        tracks.append(Track(name, marks, rng.choice([None, 4.0, 6.0, 9.0])))
    rates = [None if rng.random() < 0.2 else rate * rng.lognormal(0, 0.3) for _ in range(4)]
    target_pof = rng.choice([0.03, 1e-4])
    return WallCase(MeasuredWall(tracks), ERRORS, LAST, rates, None, target_pof, [("hcl", (0.5, 2))])


def test_a_wall_is_the_same_alone_as_among_others():
    rng = np.random.default_rng(2)
    cases = [random_case(rng) for _ in range(120)]
    for case, together in zip(cases, wall_states(cases, SETTINGS), strict=True):
        [alone] = wall_states([case], SETTINGS)
        assert alone._replace(factor_shares=None) == together._replace(factor_shares=None)
        np.testing.assert_equal(alone.factor_shares, together.factor_shares)


@pytest.mark.parametrize("seed", range(40))
def test_quantiles_are_the_roots_of_the_whole_mixture(seed):
    case = random_case(np.random.default_rng(seed))
    walls = CalibratedWalls([case], SETTINGS)
    found, belief = states_of(walls)[0].document, walls.estimate

    def chance(location, mm, years):
        return belief.chance_under(np.full((1, len(case.wall.tracks)), mm), years)[0, location]

    worst = "abc".index(found["location"])
    for key, probability in {"p05": 0.05, "p50": 0.5, "p95": 0.95}.items():
        for years, row in zip([0, 1, 2, 5, 10, 20], found["forecast"], strict=True):
            if row[key] > 0:
                assert chance(worst, row[key], years) == pytest.approx(probability, abs=0.005)
        if found["life_years"][key]:
            root = optimize.brentq(
                lambda years, p=probability: chance(worst, found["required_mm"], years) - p, 0, 1e6
            )
            assert found["life_years"][key] == pytest.approx(root, rel=0.01)
    limited = [(at, track.required_mm) for at, track in enumerate(case.wall.tracks) if track.required_mm]
    if limited and found["life_years"]["p05"]:
        chances = {at: chance(at, mm, found["life_years"]["p05"]) for at, mm in limited}
        assert chances[worst] == pytest.approx(max(chances.values()), abs=1e-5)


def test_of_locations_that_thin_alike_the_first_is_named():
    def track(name, mm):
        return Track(
            name, [Mark(date(2014, 5, 1), mm, 0.13, True), Mark(date(2022, 5, 1), mm - 0.91, 0.13)], 6
        )

    for mm in np.arange(10, 14, 0.13):
        wall = MeasuredWall([track("first", mm), track("second", 13.7)])
        [state] = wall_states([WallCase(wall, ERRORS, LAST, [0.1], None, 0.03)], SETTINGS)
        assert state.document["fastest_location"] == "first"
