"""The report of 1,000 items in Chromium, against the example's: python benchmarks/report.py"""

import os
import shutil
import tempfile
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright
from refinery import write_refinery

import bnrisk

# Resolves once the page has been painted again.
SEARCH = """async (text) => {
  const box = document.getElementById("search"), start = performance.now();
  box.value = text;
  box.dispatchEvent(new Event("input"));
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - start;
}"""


def opened(browser: Browser, report: Path) -> tuple[float, float]:
    """Seconds until the list answers, and for the slowest of a few searches after that."""
    with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
        page.goto(report.as_uri())
        page.evaluate(SEARCH, "")
        ready = page.evaluate("performance.now()")
        return ready / 1000, max(page.evaluate(SEARCH, text) for text in ("E", "E-9", "E-99", "")) / 1000


def main() -> None:
    if not (chromium := os.environ.get("BNRISK_BROWSER") or shutil.which("chromium")):
        print("Skipped: there is no chromium on the PATH, and none in BNRISK_BROWSER.")
        return
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        small = bnrisk.demo(Path(scratch) / "example").reports[0]
        large = bnrisk.update(write_refinery(Path(scratch) / "refinery")).reports[0]
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        rounds = [(*opened(browser, small), *opened(browser, large)) for _ in range(5)]
    baseline, _, ready, search = map(median, zip(*rounds, strict=True))
    print(f"1,000 items open in {ready / baseline:.2f} of the example's time ({baseline:.2f} s)")
    print(f"A search of them takes at most {search / ready:.2f} of the time to open ({search:.2f} s)")


if __name__ == "__main__":
    main()
