"""Three ways to carry a tube's loss forward from its last reading."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from bnrisk.core.arrays import Floats

Method = Literal["network", "straight_line", "power_law"]
LONGEST_LIFE_YEARS = 100.0


@dataclass(frozen=True)
class Growth:
    """Per tube: loss + scale × ((t / age)^exponent - 1). A straight line has the exponent 1.

    >>> line = Growth(np.array([10.0]), np.array([0.3]), np.array([0.2]), np.array([1.0]))
    >>> line.loss_at(np.array([15.0])), line.age_at(0.5)
    (array([0.4]), array([20.]))
    """

    age: Floats
    loss: Floats
    scale: Floats
    exponent: Floats

    def loss_at(self, ages: Floats) -> Floats:
        return np.asarray(self.loss + self.scale * ((ages / self.age) ** self.exponent - 1))

    def age_at(self, loss: float) -> Floats:
        return np.asarray(
            self.age * (1 + np.maximum(loss - self.loss, 0) / self.scale) ** (1 / self.exponent)
        )

    def scattered(self, gauge: float, spread: float, count: int, rng: np.random.Generator) -> Growth:
        """Rows of what the truth may be: the reading off by the gauge's error, and the growth by a factor."""
        errors, factors = rng.standard_normal((2, count, 1))
        loss = np.maximum(self.loss + gauge * errors, gauge / 2)
        return Growth(self.age, loss, self.scale * loss / self.loss * np.exp(spread * factors), self.exponent)
