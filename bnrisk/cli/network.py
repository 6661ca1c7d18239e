"""The commands that inspect a network, ask it questions and export it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import bnrisk
from bnrisk.cli import output
from bnrisk.cli.options import AsJson, pairs
from bnrisk.core.errors import hint, refuse

if TYPE_CHECKING:
    from bnrisk.core.display import Display

app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Inspect a network, ask it a question, or export it."
)

Name = Annotated[
    str,
    typer.Argument(metavar="NAME_OR_PATH", help="A name such as sulfidation, hcl or cui, or a YAML file."),
]
Material = Annotated[
    str | None, typer.Option(metavar="NAME", help="Default: the rate table's first, carbon steel.")
]
RateTable = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Use this rate table in place of the network's.")
]
Options = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="NAME=VALUE", help="One of the network's options, such as driver=mild."),
]
Units = Annotated[
    str, typer.Option(metavar="metric|us", help="The units to show. A bare number is still read as metric.")
]


def _display(units: str) -> Display:
    from bnrisk.core.display import DISPLAYS

    for system, display in DISPLAYS.items():
        if system == units.lower():
            return display
    raise refuse("--units", f"'{units}' is not accepted. {hint(units, DISPLAYS)}")


def _vectors(flag: str, typed: list[str] | None) -> dict[str, dict[str, float]]:
    by_node = {node: pairs(flag, text.split(","), ":") for node, text in pairs(flag, typed).items()}
    try:
        return {
            node: {state: float(number) for state, number in states.items()}
            for node, states in by_node.items()
        }
    except ValueError:
        raise refuse(flag, "expected a number after each state, as in Temperature=S1:0.2,S2:0.8.") from None


def _load(
    name: str, material: str | None, rate_table: Path | None, options: list[str] | None
) -> bnrisk.Network:
    return bnrisk.load_network(name, material, options=pairs("--option", options), rate_table=rate_table)


@app.command()
def show(
    name: Name,
    material: Material = None,
    rate_table: RateTable = None,
    options: Options = None,
    units: Units = "metric",
    as_json: AsJson = False,
) -> None:
    """List the nodes and their CPTs, and say where each comes from.

    Example: bnrisk network show sulfidation --material 5cr
    """
    from bnrisk.cli.network_views import show_network

    display, network = _display(units), _load(name, material, rate_table, options).to_dict()
    if as_json:
        output.print_json(network)
    else:
        show_network(network, display)


@app.command()
def query(
    name: Name,
    given: Annotated[
        list[str] | None,
        typer.Option(
            "--given",
            "-g",
            metavar="NODE=STATE",
            help="An observation: a state, or a value such as 270. Repeat for more.",
        ),
    ] = None,
    shares: Annotated[
        list[str] | None,
        typer.Option(metavar="NODE=STATE:P,...", help="Shares of time, which replace a root's distribution."),
    ] = None,
    likelihood: Annotated[
        list[str] | None,
        typer.Option(metavar="NODE=STATE:P,...", help="Soft evidence, which is weighed against the prior."),
    ] = None,
    target: Annotated[
        list[str] | None, typer.Option("--target", "-t", metavar="NODE", help="Default: every node.")
    ] = None,
    material: Material = None,
    rate_table: RateTable = None,
    options: Options = None,
    units: Units = "metric",
    as_json: AsJson = False,
) -> None:
    """Ask the network, from causes to effects or back.

    Example: bnrisk network query sulfidation --given RiskIndex=High --target Temperature
    """
    from bnrisk.cli.network_views import show_beliefs

    display, network = _display(units), _load(name, material, rate_table, options)
    beliefs = network.query(
        pairs("--given", given),
        shares=_vectors("--shares", shares),
        likelihoods=_vectors("--likelihood", likelihood),
        targets=target,
    )
    if as_json:
        output.print_json({"network": network.name, "selection": network.selection} | beliefs.to_dict())
    else:
        show_beliefs(network.to_dict(), beliefs, display)


@app.command()
def export(
    name: Name,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", help="Default: the network's name, in this folder."),
    ] = None,
    file_format: Annotated[
        str | None,
        typer.Option("--format", metavar="bif|xmlbif", help="Default: by the file's ending, or else bif."),
    ] = None,
    material: Material = None,
    rate_table: RateTable = None,
    options: Options = None,
    as_json: AsJson = False,
) -> None:
    """Write the network as BIF or XMLBIF, for other tools.

    Example: bnrisk network export sulfidation --material 9cr --out 9cr.bif
    """
    network = _load(name, material, rate_table, options)
    ending = "bifxml" if file_format == "xmlbif" else "bif"
    path = network.export(out or f"{Path(name).stem}.{ending}", file_format)
    if as_json:
        output.print_json({"path": str(path)})
    else:
        output.say(f"Wrote {path}")
