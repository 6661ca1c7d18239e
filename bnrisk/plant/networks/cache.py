"""Keeps pgmpy's CPDs on disk by content, so that a repeat run need not import it."""

from collections.abc import Mapping

import numpy as np

from bnrisk.core.arrays import Floats
from bnrisk.core.cache import read_cached, write_cached
from bnrisk.core.files import content_hash, sha256
from bnrisk.core.version import __version__
from bnrisk.network.pgmpy_model import build_model, model_cpts
from bnrisk.network.schema import NetworkSpec


def checked_cpts(spec: NetworkSpec, cpts: Mapping[str, Floats]) -> dict[str, Floats]:
    """The CPDs of the pgmpy model that `cpts` define, after it has passed pgmpy's checks."""
    tables = [
        (name, spec.nodes[name].parents, cpt.shape, sha256(cpt.tobytes())) for name, cpt in cpts.items()
    ]
    entry = f"{content_hash([__version__, tables])}.cpds"
    if stored := read_cached(entry):
        flat = np.frombuffer(stored, dtype="<f8")
        parts = np.split(flat, np.cumsum([cpt.size for cpt in cpts.values()])[:-1])
        return {name: part.reshape(cpts[name].shape) for name, part in zip(cpts, parts, strict=True)}
    checked = model_cpts(spec, build_model(spec, cpts))
    write_cached(entry, b"".join(checked[name].astype("<f8").tobytes() for name in cpts))
    return checked
