"""The plant file with changes that are checked before they are saved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from bnrisk.core.errors import refuse
from bnrisk.plant.load import Plant, load_document
from bnrisk.readers import limits
from bnrisk.readers.yaml_file import Document, parse_yaml
from bnrisk.web.yaml_edits import Edit, edited


@dataclass(frozen=True)
class PlantDraft:
    path: Path
    # The file as it was read, and as it would be saved.
    original: bytes
    content: bytes

    @classmethod
    def of(cls, path: Path) -> PlantDraft:
        content = limits.read_bytes(path, path.name, limits.YAML_BYTES)
        return cls(path, content, content)

    @property
    def is_changed(self) -> bool:
        return self.content != self.original

    @cached_property
    def document(self) -> Document:
        return parse_yaml(self.content, self.path.name)

    def with_edits(self, edits: Sequence[Edit]) -> PlantDraft:
        return replace(self, content=edited(self.content, self.path.name, edits))

    def load(self) -> Plant:
        return load_document(parse_yaml(self.content, self.path.name), self.path.parent)

    def check_not_overtaken(self) -> None:
        if PlantDraft.of(self.path).original != self.original:
            raise refuse(self.path.name, "someone else has changed it since it was checked. Check again.")
