"""Replays two days of the example's simulated readings through a monitor: python examples/monitor.py

A real script would take each reading from the historian, in place of the file.
"""

from pathlib import Path

import pandas as pd

import bnrisk

UNIT = Path(__file__).parent / "crude_unit"

monitor = bnrisk.Monitor(UNIT / "plant.yaml")
readings = pd.read_csv(UNIT / "process" / "2024Q4.csv", index_col="time", parse_dates=True)
status = None
for time, row in readings["2024-11-24":"2024-11-25"].iterrows():
    for tag, value in row.items():
        monitor.add(tag, time, value)
    if time.hour % 6 == 5:
        result = monitor.check(end=time + pd.Timedelta(hours=1), last="6h")
        if result.status != status:
            print(time, result.summary)
        status = result.status
