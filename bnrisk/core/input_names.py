"""What people call the networks' inputs."""

_LABELS = {"tan": "TAN", "ph": "pH", "nh4hs": "NH4HS", "h2s": "H2S", "h2s_pressure": "H2S pressure"}


def input_words(key: str) -> str:
    """For the middle of a sentence. An input of only one of an item's mechanisms has that name in front.

    >>> input_words("ph"), input_words("metal_temperature"), input_words("cui.temperature")
    ('pH', 'metal temperature', 'temperature for cui')
    """
    mechanism, _, name = key.rpartition(".")
    return _LABELS.get(name, name.replace("_", " ")) + (f" for {mechanism}" if mechanism else "")


def input_label(name: str) -> str:
    """
    >>> input_label("ph"), input_label("metal_temperature")
    ('pH', 'Metal temperature')
    """
    return _LABELS.get(name, input_words(name).capitalize())
