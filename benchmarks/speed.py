"""Speed, as ratios to baselines taken in the same run: python benchmarks/speed.py"""

import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyagrum
from refinery import write_refinery
from timing import python, seconds

import bnrisk


def timed_update(plant: Path, *flags: str, repeats: int = 3) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    peaks = []

    def run() -> None:
        shutil.rmtree(plant.parent / "results", ignore_errors=True)
        peaks.append(python("-m", "bnrisk", "update", plant, "--json", *flags))

    return seconds(run, repeats), min(peaks)


def written(folder: Path, **keys: object) -> Path:
    """In another process, as a child's peak memory starts from its parent's."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(write_refinery, folder, **keys).result()


def update(folder: Path) -> None:
    def by_pandas(arguments: str) -> float:
        return seconds(
            lambda: python(
                "-c", f"import pandas; pandas.read_csv({str(folder / 'process.csv')!r}, {arguments})"
            )
        )

    bare, peak = timed_update(plant := written(folder), "--no-report")
    baseline = by_pandas("parse_dates=['time']")
    print(f"Wide file: {bare / baseline:.1f} times pandas.read_csv ({baseline:.2f} s); {peak:.0f} MB")
    print(f"With reports: {timed_update(plant)[0] / bare:.1f} times the update without")
    print(
        f"With surveys: {timed_update(written(folder, walls=True), '--no-report')[0] / bare:.1f} times "
        "the update without"
    )
    (time, peak), baseline = timed_update(written(folder, long=True), "--no-report"), by_pandas("")
    print(f"Long file: {time / baseline:.1f} times pandas.read_csv ({baseline:.2f} s); {peak:.0f} MB")
    for name, keys in (("items", {"items": 10_000}), ("rows", {"per_hour": 10})):
        time, peak = timed_update(written(folder, **keys), "--no-report", repeats=1)
        print(f"Ten times the {name}: {time / bare:.1f} times the time; {peak:.0f} MB")


def pooling(folder: Path) -> None:
    network, rng = bnrisk.load_network("sulfidation"), np.random.default_rng(0)
    states = {node["name"]: node["states"] for node in network.to_dict()["nodes"]}
    rows = pd.DataFrame(
        {name: pd.Categorical(rng.choice(states[name], 10**6)) for name in ("Sulphur", "TAN", "Temperature")}
    )
    ours = seconds(lambda: network.pool(rows)) / len(rows)
    sample = rows[:300].to_dict("records")
    engine = pyagrum.LazyPropagation(exported := pyagrum.loadBN(str(network.export(folder / "net.bif"))))

    def by_pyagrum() -> None:
        for row in sample:
            engine.setEvidence(row)
            engine.posterior(exported.idFromName("RiskIndex"))

    from pgmpy.inference import VariableElimination

    elimination = VariableElimination(network.to_pgmpy())
    by_pgmpy = seconds(lambda: [elimination.query(["RiskIndex"], row, show_progress=False) for row in sample])
    print(
        "A million rows pooled, per row: "
        f"{seconds(by_pyagrum) / len(sample) / ours:,.0f} times as fast as pyAgrum, "
        f"{by_pgmpy / len(sample) / ours:,.0f} times as fast as pgmpy"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        update(Path(scratch))
        pooling(Path(scratch))
