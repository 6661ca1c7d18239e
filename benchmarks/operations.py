"""The commands for between updates, on the example plant: python benchmarks/operations.py"""

import tempfile
from pathlib import Path

from timing import python, seconds

import bnrisk


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        bnrisk.demo(scratch)
        plant = Path(scratch) / "plant.yaml"

        def command(name: str, *flags: str) -> float:
            return seconds(lambda: python("-m", "bnrisk", name, plant, *flags, statuses=(0, 1)), 7)

        baseline = seconds(lambda: python("-c", "import pandas"), 7)
        week = ("--from", "2024-12-01", "--to", "2024-12-08")
        print(
            f"iow: {command('iow', *week) / baseline:.2f} times importing pandas ({baseline:.2f} s); "
            f"{command('iow', *week, '--json') / baseline:.2f} with --json"
        )
        for item, kind in (("E-8", "a measured item"), ("P-7", "an unmeasured item")):
            single = command("whatif", "--item", item, "--shift", "temperature=10")
            sweep = command("whatif", "--item", item, "--sweep", "temperature.shift=-50:50:1000")
            print(f"1,000-point sweep of {kind}: {sweep / single:.2f} times one scenario ({single:.2f} s)")


if __name__ == "__main__":
    main()
