"""Processor seconds from starting the dashboard to its finished first page.

python -m tests.benchmarks.start        this checkout
python -m tests.benchmarks.start zip    the built zip, freshly extracted; on Linux under Wine
"""

import sys
import tempfile
from pathlib import Path

from tests.browser.driver import Visitor, chromium, served
from tests.windows.unpacked import unpacked_copy
from windows.build import ZIP

STARTS = 4


def processor_seconds(process):
    times = process.cpu_times()
    return times.user + times.system


def open_first_page(browser, address):
    visitor = Visitor(browser, address)
    visitor.page.locator(".js-plotly-plot").first.wait_for()
    visitor.context.close()


def starts_of_checkout(browser):
    for _ in range(STARTS):
        with served() as (address, server):
            open_first_page(browser, address)
            yield processor_seconds(server)


def starts_of_zip(browser):
    with tempfile.TemporaryDirectory() as scratch, unpacked_copy(ZIP, Path(scratch)) as copy:
        for _ in range(STARTS):
            with copy.dashboard("--no-browser") as address:
                open_first_page(browser, address)
                yield processor_seconds(copy.pythons()[0])


if __name__ == "__main__":
    with chromium() as running:
        starts = starts_of_zip if sys.argv[1:] == ["zip"] else starts_of_checkout
        first, *later = starts(running)
    print(f"first start {first:.1f} s; later", ", ".join(f"{seconds:.1f}" for seconds in later))
