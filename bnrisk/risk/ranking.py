"""Which items need attention first."""

import math

from bnrisk.periods import DAYS_PER_YEAR
from bnrisk.results import ItemResult
from bnrisk.risk.matrix import Consequence, RiskMatrix


def days_at_this_pace(result: ItemResult) -> float:
    """Calendar days until the remaining days are gone, if every quarter were like this one."""
    if result.remaining_days <= 0:
        return 0
    return result.remaining_days * result.days / result.consumed_days if result.consumed_days else math.inf


def severity(matrix: RiskMatrix, result: ItemResult) -> tuple[float, ...]:
    """No life left, then not assessed, then under a year left; then by level, risk and risk index."""
    risk = 0.0
    if result.pof_per_year is not None and result.consequence_category:
        risk = result.pof_per_year * matrix.typical(
            Consequence(result.consequence_category, result.consequence)
        )
    lasts = days_at_this_pace(result)
    level = list(matrix.levels).index(result.risk_level) if result.risk_level in matrix.levels else -1
    return (
        result.out_of_life,
        not result.assessed,
        lasts < DAYS_PER_YEAR,
        level,
        risk,
        result.risk_index or 0,
        -lasts,
    )
