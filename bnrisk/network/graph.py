"""A network's arcs as a directed graph."""

import json
from collections.abc import Collection
from functools import lru_cache
from typing import TypedDict

from bnrisk.core.cache import read_cached, write_cached
from bnrisk.core.files import content_hash
from bnrisk.core.version import __version__
from bnrisk.network.schema import NetworkSpec

# Each node with its parents.
_Arcs = tuple[tuple[str, tuple[str, ...]], ...]


class _Shape(TypedDict):
    """A graph with a `cycle` has no `order`."""

    cycle: list[str]
    order: list[str]
    ancestors: dict[str, list[str]]


def _shape(spec: NetworkSpec) -> _Shape:
    # networkx breaks ties by the order of insertion, and results list their nodes in that order.
    names = sorted(spec.nodes, key=lambda name: spec.nodes[name].input is None)
    return _kept_shape(tuple((name, tuple(spec.nodes[name].parents)) for name in names))


@lru_cache(maxsize=256)
def _kept_shape(arcs: _Arcs) -> _Shape:
    """It is kept on disk, as importing networkx would add a tenth of a second to every command."""
    entry = f"{content_hash([__version__, arcs])}.graph"
    if (stored := read_cached(entry)) is None:
        write_cached(entry, stored := json.dumps(_worked_out(arcs)).encode())
    shape: _Shape = json.loads(stored)
    return shape


def _worked_out(arcs: _Arcs) -> _Shape:
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_nodes_from(name for name, _ in arcs)
    graph.add_edges_from((parent, name) for name, parents in arcs for parent in parents)
    ancestors = {name: sorted(nx.ancestors(graph, name)) for name in graph}
    if nx.is_directed_acyclic_graph(graph):
        return {"cycle": [], "order": list(nx.topological_sort(graph)), "ancestors": ancestors}
    loop = nx.find_cycle(graph)
    return {"cycle": [loop[0][0], *(child for _, child in loop)], "order": [], "ancestors": ancestors}


def ordered_nodes(spec: NetworkSpec) -> list[str]:
    """Parents before children, with the inputs first."""
    return list(_shape(spec)["order"])


def find_cycle(spec: NetworkSpec) -> list[str]:
    """The nodes along one cycle, ending with the first again; empty if there is none."""
    return list(_shape(spec)["cycle"])


def with_ancestors(spec: NetworkSpec, names: Collection[str]) -> set[str]:
    ancestors = _shape(spec)["ancestors"]
    return set(names).union(*(ancestors[name] for name in names))
