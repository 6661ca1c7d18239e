"""Networks and their answers in the terminal."""

from collections import defaultdict
from typing import Any

from bnrisk.cli.output import print_table, say, say_wrapped
from bnrisk.core.display import Display
from bnrisk.workflows.network import Beliefs

_BAR_WIDTH = 30


def _title(network: dict[str, Any]) -> str:
    choices = [
        value if name == "material" else f"{name}={value}" for name, value in network["selection"].items()
    ]
    return ", ".join([network["name"], *choices])


def _credit(table: dict[str, Any]) -> str:
    return f"[{table['origin']}] {table['source']}".strip()


def _ranges(node: dict[str, Any], display: Display) -> tuple[list[str], str]:
    """The values in each state, and their unit."""
    unit = display.input(node["input"] or node["name"], node["unit"])
    return unit.states(node["edges"], len(node["states"])), unit.label


def _say(text: str) -> None:
    say_wrapped(text, "  ")


def show_network(network: dict[str, Any], display: Display) -> None:
    _say(f"{_title(network)}\n{network['description']}")
    roles = {node: role for role, node in network["roles"].items()}
    states = {node["name"]: node["states"] for node in network["nodes"]}
    factor = next((node for node in network["nodes"] if roles.get(node["name"]) == "rate_factor"), None)
    usual = {factor["name"]: max(chances := factor["cpt"]["rows"][0]["p"], key=chances.get)} if factor else {}
    for node in network["nodes"]:
        name = node["name"]
        ranges, unit = _ranges(node, display)
        facts = [
            unit,
            node["input"] and f"input: {node['input']}",
            f"role: {roles[name]}" if name in roles else None,
        ]
        say(f"\n== {name}" + (f" ({'; '.join(filter(None, facts))})" if any(facts) else ""))
        _say(
            "States: "
            + ", ".join(f"{state} {span}".strip() for state, span in zip(node["states"], ranges, strict=True))
        )
        for text in filter(None, (node["description"], node["note"])):
            _say(display.text(text))
        if weights := node["weights"]:
            _say(
                f"Weights: {', '.join(f'{state} {value:g}' for state, value in weights['values'].items())} "
                f"{display.text(_credit(weights))}"
            )
        if node["parents"]:
            _say(f"CPT: {display.text(_credit(node['cpt']))}\n")
            _show_cpt(node, states, usual)
        else:
            _say(f"Prior: {_outcome(node['cpt']['rows'][0]['p'])} {_credit(node['cpt'])}")


def _outcome(probabilities: dict[str, float]) -> str:
    possible = {state: p for state, p in probabilities.items() if p}
    if len(possible) == 1:
        return next(iter(possible))
    if len(set(probabilities.values())) == 1:
        return "uniform"
    return ", ".join(f"{state} {p:.4g}" for state, p in possible.items())


def _show_cpt(node: dict[str, Any], states: dict[str, list[str]], usual: dict[str, str]) -> None:
    """The parent with the most states runs across, as in the printed tables.

    A parent in `usual` is held there.
    """
    held = {
        parent: usual[parent] for parent in node["parents"] if parent in usual and len(node["parents"]) > 1
    }
    parents = [parent for parent in node["parents"] if parent not in held]
    across = max(parents, key=lambda parent: len(states[parent]))
    down = [parent for parent in parents if parent != across]
    for parent, state in held.items():
        say(f"At {parent}={state}; --json has the rest.")
    rows: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for row in node["cpt"]["rows"]:
        if held.items() <= row["when"].items():
            rows[tuple(row["when"][parent] for parent in down)].append(_outcome(row["p"]))
    headers = [
        *down,
        *(f"{across if not index else ''}\n{state}" for index, state in enumerate(states[across])),
    ]
    print_table(headers, [[*when, *cells] for when, cells in rows.items()])


def show_beliefs(network: dict[str, Any], beliefs: Beliefs, display: Display) -> None:
    ranges = {node["name"]: _ranges(node, display) for node in network["nodes"]}
    rows = [
        [
            name if not index else "",
            state,
            f"{span} {ranges[name][1]}" if span else "",
            f"{p:.4f}",
            "#" * round(p * _BAR_WIDTH),
        ]
        for name, states in beliefs.states.items()
        for index, ((state, p), span) in enumerate(zip(states.items(), ranges[name][0], strict=True))
    ]
    _say(f"{_title(network)}\n")
    print_table(["Node", "State", "Range", "Probability", ""], rows, numeric=[3])
    for name, mean in beliefs.weighted.items():
        say(f"Weighted mean of {name}: {mean:.4g}")
