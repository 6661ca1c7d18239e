"""Keeps on disk what is slow to make, in the user's cache folder.

The cache is only ever a shortcut: whatever is wrong with an entry, it counts as not there.
"""

import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from bnrisk.core.files import replacing, sha256

_CHECKSUM_BYTES = 64


def read_cached(name: str, made_by: str = "") -> bytes | None:
    """`made_by` stands for all else that the content depends on, and must be as it was at the writing."""
    with suppress(OSError, RuntimeError):
        stored = _path(name).read_bytes()
        content = stored[_CHECKSUM_BYTES:]
        if stored[:_CHECKSUM_BYTES] == _checksum(name, made_by, content):
            return content
    return None


def write_cached(name: str, content: bytes, made_by: str = "") -> None:
    with suppress(OSError, RuntimeError):
        _path(name).parent.mkdir(parents=True, exist_ok=True)
        with replacing(_path(name)) as scratch:
            scratch.write_bytes(_checksum(name, made_by, content) + content)


def _path(name: str) -> Path:
    return Path(os.environ.get("BNRISK_CACHE_DIR") or user_cache_path("bnrisk", appauthor=False)) / name


def _checksum(name: str, made_by: str, content: bytes) -> bytes:
    return sha256(f"{Path(name).stem}{made_by}".encode() + content).encode()
