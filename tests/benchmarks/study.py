"""A large study in the dashboard, in Chromium. python -m tests.benchmarks.study

The cores are simulated, rounded to 0.01 mm, with a detection limit of 0.1 mm. The browser runs on
the server's machine, and competes with it for the processors.
"""

import argparse
import os
import statistics
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from tests.benchmarks.timing import megabytes
from tests.browser.driver import Visitor, chromium, served
from tests.woods import WOODS, Scenario

# What each page shows last of what matters.
PAGES = {
    "Data": "The role of each column",
    "Fit": "In the standing tree",
    "Check": "A second opinion",
    "Ranking": "Download the ranking",
    "Compare": "replicate",
    "Select": "Download the list",
    "Export": "Save the study",
}
LONG = 3_600_000  # ms


def laboratory(folder, cores, cells):
    """A zip with a file for each core, and a sheet of 200 families on three sites."""
    rng, rows = np.random.default_rng(0), ["Tree,Family,Site,Block"]
    family_effects = rng.normal(0, 0.025, 200)
    with zipfile.ZipFile(
        folder / "cores.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as zipped:
        for tree in range(cores):
            *rest, b, d, k = WOODS["spruce"].par
            b *= np.exp(family_effects[tree % 200] + rng.normal(0, 0.06))
            wood = Scenario((*rest, b, d, k))
            lengths = wood.simulate(cells, seed=tree, resolution=0.01, min_length=0.1)
            text = "\n".join(["length", *map(str, lengths.round(2).tolist())])
            zipped.writestr(f"T{tree:05}.csv", text)
            rows.append(f"T{tree:05},F{tree % 200},{'ABC'[tree // 200 % 3]},{tree // 600}")
    (folder / "trees.csv").write_text("\n".join(rows), encoding="utf-8")
    return folder / "cores.zip", folder / "trees.csv"


def until(visitor, act, words):
    started = time.perf_counter()
    act()
    shown = visitor.page.get_by_text(words).locator("visible=true").first
    shown.wait_for(timeout=LONG)
    seconds = time.perf_counter() - started
    visitor.settle()
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cores", type=int, default=5618)
    parser.add_argument("--cells", type=int, default=3000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        os.environ["FIBERLD_STUDIES"] = str(Path(folder) / "studies")
        files = laboratory(Path(folder), options.cores, options.cells)
        with served() as (address, server):
            user = Visitor(browser, address)
            user.page.set_default_timeout(LONG)

            def go(title):
                return lambda: user.page.get_by_role("link", name=title, exact=True).first.click()

            def drop():
                user.page.locator("input[type=file]").set_input_files(files)

            print(f"reading: {until(user, drop, 'cores with'):.1f} s", flush=True)
            print(f"fitting: {until(user, go('Ranking'), PAGES['Ranking']):.0f} s", flush=True)
            times = {title: [] for title in PAGES}
            for _ in range(4):
                for title, words in PAGES.items():
                    times[title].append(until(user, go(title), words))
            for title, (first, *later) in times.items():
                print(f"{title}: first {first:.2f} s, later {statistics.median(later):.2f} s")
            user.go("Fit")
            changes = []
            for name in (f"T{tree:05}" for tree in range(1, options.cores, options.cores // 5)):
                user.field("Core").fill(name)
                option = user.page.get_by_role("option", name=name, exact=True)
                expect(option).to_be_visible()
                changes.append(until(user, option.click, f"Core: {name}"))
            print(f"another core: median {statistics.median(changes):.2f} s")
            print(f"the server holds {megabytes(server):.0f} MB")


if __name__ == "__main__":
    main()
