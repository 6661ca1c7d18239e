"""What the report's script needs in order to draw any item's sheet on demand."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from bnrisk.core.circuit_results import Circuit
from bnrisk.core.display import Display
from bnrisk.core.ids import id_key, loose_key
from bnrisk.core.periods import DAY, Quarter
from bnrisk.core.plan import life_basis, life_text
from bnrisk.core.results import ItemResult, PlantResult
from bnrisk.engine.circuits import agrees
from bnrisk.engine.windows.results import IowResult
from bnrisk.exposure.steps import Steps
from bnrisk.network.model import Model
from bnrisk.plant.load import Plant
from bnrisk.plant.windows import Window
from bnrisk.report import mechanism_data
from bnrisk.report.circuit_data import circuit_data
from bnrisk.report.item_plan import item_plans
from bnrisk.report.release import release_sheet
from bnrisk.report.screening import STATUSES, as_shown
from bnrisk.report.trends import thinned
from bnrisk.risk.assessment import days_govern
from bnrisk.risk.item import Item

# Trends and per-quarter detail go back this far; the life history goes back to the start.
DETAILED_QUARTERS = 12
_MOST_DAILY_SERIES = 600
_MOST_MARKED_EXCURSIONS = 200
_ALWAYS = (
    "status",
    "days",
    "opening_days",
    "consumed_days",
    "remaining_days",
    "coverage",
    "risk_index",
    "table_loss_mm",
    "matrix_cell",
)
_IN_DETAIL = (
    "pof_per_year",
    "base_pof_per_year",
    "base_matrix_cell",
    "risk_level",
    "table_rate_mm_y",
    "material",
    "wall",
    "out_of_life",
)


class _Shared:
    """Warnings and screenings repeat from item to item, so the page holds each of them once."""

    def __init__(self, display: Display) -> None:
        self.shown = cache(display.text)
        self.values: list[object] = []
        self._indexes: dict[str, int] = {}

    def index(self, value: object) -> int:
        if (at := self._indexes.setdefault(str(value), len(self.values))) == len(self.values):
            self.values.append(value)
        return at

    def text(self, sentence: str) -> int:
        return self.index(self.shown(sentence))


def item_data(
    plant: Plant,
    result: PlantResult,
    load_steps: Callable[[str], Steps],
    windows: IowResult | None,
    circuits: Sequence[Circuit] = (),
    planned: PlantResult | None = None,
) -> dict[str, Any]:
    """Each of the `circuits` is shown on the sheet of its own quarter, if it agrees with the result there.

    The plan is that of the last quarter of `planned`, or else of `result`.
    """
    display, planned = plant.display, planned or result
    detailed = result.periods[-DETAILED_QUARTERS:]
    hashes = {
        source["sha256"]
        for period in detailed
        for item in period.items
        for source in item.provenance["inputs"].values()
        if "sha256" in source
    }
    bucket_days = 1 if len(hashes) <= _MOST_DAILY_SERIES else 7
    series = {sha256: at for at, sha256 in enumerate(sorted(hashes))}
    models = dict.fromkeys(model for item in plant.items for model in (item.first_model, *item.models))
    networks = {model.sha256: _network(model, display) for model in models}
    items, shared = {item.id: item for item in plant.items}, _Shared(display)
    quarters: dict[str, dict[str, Any]] = {item.id: {} for item in plant.items}
    for at, period in enumerate(result.periods):
        for assessed in period.items:
            quarters[assessed.id][period.period] = _quarter(
                items[assessed.id],
                assessed,
                series,
                shared,
                at >= len(result.periods) - DETAILED_QUARTERS,
                plant,
            )
    for name, plan in item_plans(plant, planned).items():
        quarters[name][planned.plan.period]["plan"] = plan
    results = {(period.period, each.id): each for period in detailed for each in period.items}
    for circuit in circuits:
        if (assessed_then := results.get((circuit.period, circuit.id))) and agrees(circuit, assessed_then):
            quarters[circuit.id][circuit.period]["circuit"] = circuit_data(circuit)
    return {
        "periods": {
            period.period: [str(quarter.start), str(quarter.end)]
            for period in result.periods
            for quarter in [Quarter.parse(period.period)]
        },
        "bucketDays": bucket_days,
        "series": [thinned(load_steps(sha256), bucket_days * DAY) for sha256 in series],
        "excursions": {
            window.id: [
                [max(excursion.start, windows.start)[:16], excursion.end[:16]]
                for excursion in sorted(window.excursions, key=lambda excursion: -excursion.hours)[
                    :_MOST_MARKED_EXCURSIONS
                ]
            ]
            for window in windows.windows
        }
        if windows
        else {},
        "excursionNote": f"Bars along the foot mark excursions since {windows.start[:10]}."
        if windows
        else "",
        "units": display.to_dict(),
        "networks": networks,
        "shared": shared.values,
        "statuses": STATUSES,
        "levels": plant.rules.matrix.levels,
        "items": [
            {
                "id": item.id,
                "description": item.description,
                "network": item.first_model.sha256,
                "referenceDays": item.reference_life_days,
                "limits": _limits(item, plant),
                "units": shared.index(_units(item, display)),
                "quarters": quarters[item.id],
                **mechanism_data.of_item(item),
                **_stream(item, plant),
            }
            for item in plant.items
        ],
    }


def _quarter(
    item: Item, result: ItemResult, series: dict[str, int], shared: _Shared, in_detail: bool, plant: Plant
) -> dict[str, Any]:
    found = {key: getattr(result, key) for key in _ALWAYS + _IN_DETAIL * in_detail}
    if not in_detail:
        return found
    record, display, outlook = result.provenance, plant.display, result.outlook
    return found | {
        "outlook": {**outlook, "why": display.text(outlook["why"])},
        "life": shared.index([life_text(outlook["life_years"], "–"), life_basis(result)]),
        "daysGovern": days_govern(outlook["wall_years"], plant.rules.settings),
        **mechanism_data.of_quarter(item, result),
        "warnings": [shared.text(warning) for warning in result.warnings],
        "screening": shared.index(
            [
                entry | {"why": display.text(entry["why"])}
                for entry in as_shown(result.screening, result._loses_credit)
            ]
        ),
        **({"release": shared.index(release_sheet(result, display))} if result.release else {}),
        "inputs": {
            name: {key: source.get(key) for key in ("source", "name", "value", "coverage") if key in source}
            | {"series": series.get(source.get("sha256"))}
            | ({"isCut": True, "name": shared.shown(source["name"])} if "stream" in source else {})
            | ({"isEstimate": True} if _is_estimate(source) else {})
            for name, source in record["inputs"].items()
        },
        "inspections": [record["inspections"].get(key) for key in ("logged", "done", "due")],
        **(
            {"reasons": [[each["revision"], shared.text(each["reason"])] for each in reasons]}
            if (reasons := record.get("reasons"))
            else {}
        ),
        "trace": [
            record["revision"],
            record["version"],
            record["inputs_sha256"][:12],
            record["network_sha256"][:12],
            *(sha256[:12] for sha256 in record["tables"].values()),
        ],
    }


def _is_estimate(source: Mapping[str, Any]) -> bool:
    return any(notice["code"] == "stream_estimated" for notice in source.get("notices", ()))


def _stream(item: Item, plant: Plant) -> dict[str, str]:
    cut = plant.streams.get(loose_key(item.stream or ""))
    return (
        {"stream": f"{cut.name}, {plant.display.text(str(cut.boiling))}" if cut else item.stream}
        if item.stream
        else {}
    )


def _units(item: Item, display: Display) -> dict[str, dict[str, Any]]:
    return {key: vars(display.input(key, quantity.unit)) for key, quantity in item.quantities.items()}


def _network(model: Model, display: Display) -> dict[str, Any]:
    spec = model.spec
    condition = spec.nodes.get(spec.roles.get("condition", ""))
    return {
        "name": spec.name,
        "conditionEdge": condition.edges[-1] if condition and condition.edges else None,
        "nodes": [
            {
                "name": name,
                "parents": node.parents,
                "unit": unit.label or None,
                "input": node.input.name if node.input else None,
                "isHarshLow": bool(node.input and node.input.harsh != "high"),
                "states": node.states,
                "ranges": unit.states(node.edges, len(node.states)),
            }
            for name, node in spec.nodes.items()
            for unit in [display.input(node.input.name if node.input else name, node.unit)]
        ],
    }


def _limits(item: Item, plant: Plant) -> dict[str, list[dict[str, Any]]]:
    """By input: its operating limits, and its design value."""

    def watches(window: Window, name: str) -> bool:
        if name in item.tags:
            return id_key(window.tag or "") == id_key(item.tags[name])
        if name in item.fixed:
            return False
        streams = {loose_key(stream or "") for stream in (item.stream, window.stream)}
        if streams & plant.streams.keys():
            return window.feed == item.inputs[name].name and len(streams) == 1
        return window.feed == item.inputs[name].name and (
            window.stream is None or item.stream is None or id_key(window.stream) == id_key(item.stream)
        )

    return {
        name: [
            {"label": window.id, "level": window.level, "value": value}
            for window in plant.windows
            if watches(window, name)
            for value in (window.low, window.high)
            if value is not None
        ]
        + (
            [{"label": "design", "level": "design", "value": item.design[name]}]
            if name in item.design
            else []
        )
        for name in item.quantities
    }
