"""A function's arguments, as people type them."""

from collections.abc import Callable, Sequence
from datetime import date

from bnrisk.core.errors import Problems, hint
from bnrisk.core.number_text import parse_measure
from bnrisk.readers.date_order import parse_day

Measure = float | str
Day = date | str


class Arguments(Problems):
    """Reads arguments one by one, and keeps what is wrong with them for one error."""

    def measure(
        self, name: str, value: Measure | None, unit: str | None, *, may_be_zero: bool = False
    ) -> float | None:
        try:
            number = None if value is None else parse_measure(value, unit)
        except ValueError as error:
            self.add(name, str(error))
            return None
        if number is not None and (number < 0 or not (number or may_be_zero)):
            self.add(name, f"must be {'zero or more' if may_be_zero else 'above zero'}; found {value}.")
            return None
        return number

    def parsed[Value](self, name: str, value: object, parse: Callable[[object], Value]) -> Value | None:
        try:
            return None if value is None else parse(value)
        except ValueError as error:
            self.add(name, str(error))
            return None

    def day(self, name: str, value: Day | None) -> date | None:
        return self.parsed(name, value, parse_day)

    def choice[Choice: str](self, name: str, value: str, options: Sequence[Choice]) -> Choice:
        found = next((option for option in options if option == value.replace("-", "_").casefold()), None)
        if found is None:
            self.add(name, f"'{value}' is not accepted. {hint(value, options)}")
        return found or options[0]
