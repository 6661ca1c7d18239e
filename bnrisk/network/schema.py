"""The shape of a network file. docs/networks.md describes each key."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator

from bnrisk.core.readings import ANY_VALUE, Harsh, Quantity
from bnrisk.core.validation import Schema, as_list

Names = Annotated[list[str], BeforeValidator(as_list)]
Role = Literal["rate", "rate_factor", "condition", "inspections", "consumed_life", "risk_index"]
Probability = Annotated[float, Field(ge=0, le=1)]
NotNegative = Annotated[float, Field(ge=0)]
CautionCode = Literal[
    "beyond_table", "factor_lowered", "material_unsuitable", "option_assumed", "rate_is_ceiling",
    "rate_unconfirmed",
]  # fmt: skip
# How far probabilities may sum from 1. It lets 0.333333 stand for a third, and nothing sloppier.
SUM_TOLERANCE = 1e-5


def _number_or_above(value: Any) -> float:
    try:
        number = math.inf if value == "above" else float(value)
    except TypeError, ValueError:
        number = math.nan
    if math.isnan(number):
        raise ValueError(f"expected a number or `above`, found '{value}'.")
    return number


def _input_by_name(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


class Credited(Schema):
    origin: Literal["published", "ours", "site"] = "site"
    source: str = ""

    @property
    def credit(self) -> str:
        return f"{self.origin}: {self.source}" if self.source else self.origin


class Input(Schema):
    """Ties a root node to a quantity in the plant's data."""

    name: str
    possible: tuple[float, float] = ANY_VALUE
    usual: tuple[float, float] | None = None
    suspect_up_to: float | None = None
    margin: Annotated[float, Field(ge=0)] = 0
    default: float | None = None
    when_unknown: float | None = None
    stated: bool = False
    harsh: Harsh = "high"
    harshest: float | None = None


class Row(Schema):
    when: dict[str, Names] = {}
    p: dict[str, Probability]


class Rules(Schema):
    rows: Names
    columns: str | None = None
    heading: list[str] = []
    cells: dict[str, Names]


class Cpt(Credited):
    table: list[Row] | None = None
    rules: Rules | None = None


class Weights(Credited):
    values: dict[str, Annotated[float, Field(ge=0)]]


class Node(Schema):
    states: Annotated[list[str], Field(min_length=1)]
    parents: Names = []
    description: str = ""
    note: str = ""
    unit: str | None = None
    edges: list[float] | None = None
    read_at: list[Annotated[float, PlainValidator(_number_or_above)]] | None = None
    read_table_rows: bool = False
    read_harshest: bool = False
    input: Annotated[Input | None, BeforeValidator(_input_by_name)] = None
    prior: dict[str, Probability] | None = None
    cpt: Cpt | None = None
    weights: Weights | None = None

    def state_range(self, index: int) -> str:
        """The values in a state, in words; empty if the node has no edges."""
        if not self.edges:
            return ""
        if index == 0:
            return f"≤ {self.edges[0]:g}"
        if index == len(self.edges):
            return f"> {self.edges[-1]:g}"
        return f"{self.edges[index - 1]:g}–{self.edges[index]:g}"


class Axis(Schema):
    column: str
    above_column: str | None = None
    below_column: str | None = None
    banded: bool = False
    zero_up_to: float | None = None
    zero_below: float | None = None
    zero_from: float | None = None


class Conditional(Schema):
    """Something that holds for some materials or options only."""

    when: dict[str, Names] = {}
    unless: dict[str, Names] = {}

    def applies_to(self, selection: Mapping[str, str]) -> bool:
        return all(selection.get(name) in values for name, values in self.when.items()) and not any(
            selection.get(name) in values for name, values in self.unless.items()
        )


class Factor(Conditional):
    """Either one step, `times` from `above`, or a `curve` of (value, factor) points."""

    node: str | None = None
    above: float | None = None
    times: NotNegative | None = None
    curve: list[tuple[float, NotNegative]] = []
    at_least: str | None = None


class Switch(Schema):
    """Below a value of one node, another network's rate table takes over where its rate is higher."""

    node: str
    below: float
    network: str
    # That table's row for a row of this one, where their names differ.
    materials: dict[str, str] = {}
    # Values for those of its inputs that this network lacks.
    assume: dict[str, float] = {}


class RateTableSpec(Credited):
    file: str
    rate: str
    axes: Annotated[dict[str, Axis], Field(min_length=1)]
    factors: dict[str, Factor] = {}
    select: dict[str, Annotated[dict[str, Names], BeforeValidator(lambda spellings: spellings or {})]] = {}
    switch: Switch | None = None
    ceiling: float | None = None

    @property
    def nodes(self) -> list[str]:
        """Those on which the rate can depend."""
        factors = [factor.node or name for name, factor in self.factors.items()]
        return list(dict.fromkeys([*self.axes, *factors, *([self.switch.node] if self.switch else [])]))


class Option(Schema):
    """A choice that an item makes: one of `values`, `factors` or the table's rows, or a number in `range`."""

    default: str
    values: Names = []
    factors: dict[str, NotNegative] = {}
    # Among the options of one group, only the largest factor counts.
    group: str | None = None
    # The table's row for a value, where their names differ.
    rows: dict[str, str] = {}
    range: tuple[float, float] | None = None


class Protection(Schema):
    """A coating, under which nothing corrodes for some `years` by its `option`, from the date `since`."""

    option: str
    since: str
    years: dict[str, NotNegative]


class Caution(Conditional):
    """A warning that goes with each result, or only while a `node` is `above` or `below` a value."""

    code: CautionCode
    text: str
    node: str | None = None
    above: float | None = None
    below: float | None = None


class NetworkSpec(Schema):
    name: str
    description: str = ""
    extends: str | None = None
    evidence: Literal["joint", "separate"] = "joint"
    # Its row of `monitoring_divisors`, in configs/api581_thinning.yaml.
    api581_mechanism: (
        Literal["sulfidic_naphthenic", "h2s_h2", "hcl", "sour_water", "amine", "sulphuric_acid", "hf"] | None
    ) = None
    side: Literal["internal", "external"] = "internal"
    roles: dict[Role, str] = {}
    nodes: Annotated[dict[str, Node], Field(min_length=1)]
    rate_table: RateTableSpec | None = None
    options: dict[str, Option] = {}
    protection: Protection | None = None
    cautions: list[Caution] = []

    def is_generated(self, name: str) -> bool:
        """Whether the node's CPT comes from the rate table."""
        return self.rate_table is not None and name == self.roles.get("rate") and self.nodes[name].cpt is None

    def cpt_axes(self, name: str) -> list[str]:
        """The nodes along the axes of this node's CPT: its parents, in order, and then itself."""
        return [*self.nodes[name].parents, name]

    def shape(self, names: Iterable[str]) -> tuple[int, ...]:
        """How many states each of these nodes has."""
        return tuple(len(self.nodes[name].states) for name in names)

    def quantities(self) -> dict[str, Quantity]:
        """What each input measures, by its name."""
        return {
            node.input.name: Quantity(
                node.unit,
                node.input.possible,
                node.input.usual,
                node.input.suspect_up_to,
                node.input.harsh,
                node.input.harshest,
            )
            for node in self.nodes.values()
            if node.input
        }
