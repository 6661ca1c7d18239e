"""Keeps compiled templates on disk. Compiling a report's takes longer than filling them in."""

import sys

import jinja2
from jinja2.bccache import Bucket

from bnrisk.core.build import program_sha256
from bnrisk.core.cache import read_cached, write_cached


class TemplateCache(jinja2.BytecodeCache):
    """Jinja itself notices a changed template."""

    def __init__(self) -> None:
        self._made_by = f"{program_sha256()} {jinja2.__version__} {sys.version}"

    def load_bytecode(self, bucket: Bucket) -> None:
        if stored := read_cached(f"{bucket.key}.template", self._made_by):
            bucket.bytecode_from_string(stored)

    def dump_bytecode(self, bucket: Bucket) -> None:
        write_cached(f"{bucket.key}.template", bucket.bytecode_to_string(), self._made_by)
