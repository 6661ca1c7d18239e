"""Each location's loss over several surveys, and the long- and short-term rates that follow."""

from dataclasses import dataclass
from datetime import date

from bnrisk.core.arrays import Floats
from bnrisk.core.periods import years_between
from bnrisk.wall.campaigns import as_array


@dataclass(frozen=True)
class LossHistory:
    """`losses` holds one survey's loss by location for each of `days`. With `in_service`, loss began then."""

    days: list[date]
    losses: list[dict[str, float]]
    in_service: date | None = None

    def before_last(self) -> LossHistory:
        return LossHistory(self.days[:-1], self.losses[:-1], self.in_service)

    def _since(self, survey: int) -> Floats:
        earlier, latest = self.losses[survey], self.losses[-1]
        grown = {name: latest[name] - earlier[name] for name in latest if name in earlier}
        return (as_array(grown) / years_between(self.days[survey], self.days[-1])).round(14)

    def rates(self) -> dict[str, Floats]:
        """By name, those that the surveys can give. With two surveys and no start there is only one."""
        found = {}
        if self.in_service:
            found["long_term"] = as_array(self.losses[-1]) / years_between(self.in_service, self.days[-1])
        elif len(self.days) > 2:
            found["long_term"] = self._since(0)
        if len(self.days) > 1:
            found["short_term"] = self._since(-2)
        return found
