"""Writes a simulated refinery of any size, with a year of hourly temperatures."""

from pathlib import Path

import numpy as np
import pandas as pd

MATERIALS = ["CS", "CS", "1.25Cr", "5Cr", "9Cr", "12Cr", "316L"]


def write_refinery(folder: Path, items: int = 1000, seed: int = 0) -> Path:
    rng = np.random.default_rng(seed)
    folder.mkdir(parents=True, exist_ok=True)
    hours = pd.date_range("2023-01-01", periods=8760, freq="h", name="time")
    ids, tags = [f"E-{at}" for at in range(items)], [f"TI-{at}" for at in range(items)]
    drift = 6 * np.sin(np.arange(len(hours))[:, None] / 400 + rng.uniform(0, 6, items))
    values = rng.uniform(190, 330, items) + drift + rng.normal(0, 2, drift.shape)
    pd.DataFrame(values.round(1), hours, tags).to_csv(folder / "process.csv")
    weeks = pd.date_range("2023-01-01", periods=53, freq="7D", name="date")
    feed = {"sulphur": rng.uniform(0.3, 2.5, 53).round(2), "tan": rng.uniform(0.1, 0.7, 53).round(2)}
    pd.DataFrame(feed, weeks).to_csv(folder / "feed.csv")
    done = np.where(rng.random(items) < 0.9, "2023-06-01", "")
    pd.DataFrame({"item": ids, "due": "2023-06-15", "done": done}).to_csv(
        folder / "inspections.csv", index=False
    )
    register = {
        "id": ids,
        "material": rng.choice(MATERIALS, items),
        "tags.temperature": tags,
        "base_pof_per_year": (10 ** rng.uniform(-4.5, -1.5, items)).round(7),
        "consequence": rng.choice(list("ABCDE"), items),
    }
    pd.DataFrame(register).to_csv(folder / "items.csv", index=False)
    (folder / "plant.yaml").write_text(
        "name: Simulated refinery\nitems: items.csv\n"
        "data: {process: process.csv, feed: feed.csv, inspections: inspections.csv}\n"
    )
    return folder / "plant.yaml"
