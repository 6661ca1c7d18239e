"""Tells one build of bnrisk from another."""

from functools import cache
from pathlib import Path

from bnrisk.core.files import sha256, shipped

_DATA = (".yaml", ".csv")


@cache
def program_sha256() -> str:
    """Two builds of one version may differ, and the later must be free to correct the earlier."""
    files = [*Path(__file__).parents[1].rglob("*.py")]
    files += [
        path for name in ("configs", "networks") for path in shipped(name).rglob("*") if path.suffix in _DATA
    ]
    return sha256(b"".join(path.read_bytes() for path in sorted(files)))
