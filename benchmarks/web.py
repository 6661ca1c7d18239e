"""A slider's request against the whole `whatif` command, on the example: python benchmarks/web.py"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import httpx
from timing import python, seconds

import bnrisk


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        bnrisk.demo(scratch)
        plant = Path(scratch) / "plant.yaml"
        command = seconds(
            lambda: python("-m", "bnrisk", "whatif", plant, "--shift=temperature=10", "--no-report")
        )
        serve = [sys.executable, "-m", "bnrisk", "serve", plant, "--port=0"]
        with subprocess.Popen(serve, stderr=subprocess.PIPE, text=True) as server:
            try:
                address = re.search(r"http://\S+", server.stderr.readline())[0]
                client = httpx.Client(base_url=address, trust_env=False, timeout=60)

                def slide(shift: int) -> float:
                    body = {"scenarios": [{"name": "what if", "temperature": {"shift": shift}}]}
                    return seconds(lambda: client.post("/whatif/results", json=body).text.index("moves"), 1)

                request = median(map(slide, range(1, 22)))
            finally:
                server.terminate()
    print(
        f"A slider's request, median of 21: {request / command:.3f} of the whatif command ({command:.2f} s)"
    )


if __name__ == "__main__":
    main()
