"""What is stated of a pipe: for a whole item, or in a survey for one location."""

from fractions import Fraction
from typing import NamedTuple


class Pipe(NamedTuple):
    """The ledger stores these fields in this order. `size` is the NPS."""

    size: float | None = None
    schedule: str | None = None
    pressure_mpa: float | None = None
    stress_mpa: float | None = None
    temperature_c: float | None = None
    # E, W and Y of ASME B31.3.
    joint_factor: float | None = None
    weld_strength_factor: float | None = None
    y_coefficient: float | None = None
    # The fields whose cells were filled, but not understood.
    unread: tuple[str, ...] = ()

    def stated(self) -> dict[str, float | str]:
        return {name: value for name, value in self._asdict().items() if value not in (None, ())}

    def over(self, other: Pipe) -> Pipe:
        """With the other's value wherever this one says nothing.

        >>> Pipe(size=2).over(Pipe(6, "40"))[:2], Pipe(unread=("size",)).over(Pipe(6, "40"))[:2]
        ((2, '40'), (None, '40'))
        """
        fields = other.stated() | dict.fromkeys(self.unread) | self.stated()
        unread = tuple(name for name in dict.fromkeys(self.unread + other.unread) if fields.get(name) is None)
        return Pipe._make([*(fields.get(name) for name in self._fields[:-1]), unread])

    @property
    def name(self) -> str:
        """
        >>> Pipe(1.5, "80").name, Pipe(0.75, "XS").name, Pipe(6).name
        ('NPS 1-1/2 Sch 80', 'NPS 3/4 XS', 'NPS 6')
        """
        size = "-".join(str(part) for part in divmod(Fraction(self.size or 0), 1) if part)
        schedule = f"Sch {self.schedule}" if (self.schedule or "")[:1].isdecimal() else self.schedule
        return " ".join(filter(None, [size and f"NPS {size}", schedule]))
