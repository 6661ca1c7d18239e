"""Which items an operating window is about."""

from bnrisk.core.ids import id_key, loose_key
from bnrisk.plant.data import PlantData
from bnrisk.plant.stream_records import is_cut_from
from bnrisk.plant.windows import Window
from bnrisk.risk.item import Item


def limited_inputs(item: Item, window: Window, data: PlantData) -> list[str]:
    """The item's inputs that come from the window's tag or stream, or from a cut of it."""
    record = data.window_records[window.id]
    return [
        key
        for key, source in data.records[item.id].items()
        if (source.source == record.source and id_key(source.name) == id_key(record.name))
        or is_cut_from(source, record)
    ]


def is_watched(item: Item, window: Window, data: PlantData) -> bool:
    """Whether it is on the window's tag or stream, even if none of its rates depends on that."""
    if window.tag and id_key(window.tag) in map(id_key, item.named_tags):
        return True
    is_on_stream = window.stream and loose_key(window.stream) == loose_key(item.stream or "")
    return bool(is_on_stream or limited_inputs(item, window, data))
