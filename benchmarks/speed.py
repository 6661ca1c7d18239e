"""Speed, as ratios to baselines taken in the same run: python benchmarks/speed.py"""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyagrum
from refinery import write_refinery
from timing import python, seconds

import bnrisk


def update(folder: Path) -> None:
    plant = write_refinery(folder)
    peaks = []

    def run(*flags: str) -> None:
        shutil.rmtree(folder / "results", ignore_errors=True)
        peaks.append(python("-m", "bnrisk", "update", plant, "--json", *flags))

    read = f"import pandas; pandas.read_csv({str(folder / 'process.csv')!r}, parse_dates=['time'])"
    baseline = seconds(lambda: python("-c", read))
    bare = seconds(lambda: run("--no-report"))
    print(
        f"Update of 1,000 items: {bare / baseline:.1f} times pandas.read_csv ({baseline:.2f} s); "
        f"{min(peaks):.0f} MB"
    )
    print(f"With reports: {seconds(run) / bare:.1f} times the update without")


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
