"""The everyday commands, on the example plant: python benchmarks/operations.py"""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from timing import in_turns, python

import bnrisk


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        bnrisk.demo(scratch)
        plant = Path(scratch) / "plant.yaml"

        def command(name: str, *flags: str) -> Callable[[], float]:
            return partial(python, "-m", "bnrisk", name, plant, *flags, statuses=(0, 1))

        def first_update() -> None:
            with tempfile.TemporaryDirectory() as out:
                command("update", "--out", out)()

        start_up = partial(python, "-c", "import pandas")
        works = {"pandas": start_up, "first": first_update, "again": command("update")}
        baseline, first, again = in_turns(works, 9).values()
        print(
            f"update, with reports: {first / baseline:.2f} times importing pandas ({baseline:.2f} s); "
            f"{again / baseline:.2f} when nothing has changed"
        )
        week = ("--from", "2024-12-01", "--to", "2024-12-08")
        works = {
            "pandas": start_up,
            "text": command("iow", *week),
            "json": command("iow", *week, "--json"),
        }
        baseline, text, as_json = in_turns(works, 9).values()
        print(
            f"iow: {text / baseline:.2f} times importing pandas ({baseline:.2f} s); "
            f"{as_json / baseline:.2f} with --json"
        )
        for item, kind in (("E-8", "a measured item"), ("P-7", "an unmeasured item")):
            works = {
                "single": command("whatif", "--item", item, "--shift", "temperature=10"),
                "sweep": command("whatif", "--item", item, "--sweep", "temperature.shift=-50:50:1000"),
            }
            single, sweep = in_turns(works, 5).values()
            print(f"1,000-point sweep of {kind}: {sweep / single:.2f} times one scenario ({single:.2f} s)")


if __name__ == "__main__":
    main()
