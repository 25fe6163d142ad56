"""From a changed setting to the new plots, in Chromium. python -m tests.benchmarks.dashboard

The core is the usual user's: 5,000 simulated lengths, rounded to 0.01 mm, with a detection limit
of 0.1 mm. The browser runs on the server's machine, and competes with it for the processors.
"""

import argparse
import statistics
import tempfile
from itertools import count
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import megabytes
from tests.browser.driver import Visitor, chromium, served
from tests.woods import WOODS

# Clicks or presses a key, and resolves once every plot on the page has painted other data.
TIMED = """(element, key) => {
    const drawn = () => [...document.querySelectorAll('.js-plotly-plot')].map(plot =>
        [...plot.querySelectorAll('path.js-line')].map(line => line.getAttribute('d')).join());
    const before = drawn(), started = performance.now();
    if (key) element.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true}));
    else element.click();
    if (key) element.dispatchEvent(new KeyboardEvent('keyup', {key, bubbles: true}));
    window.timed = new Promise(resolve => {
        const look = () => {
            const now = drawn();
            if (now.length === before.length && now.every((d, at) => d && d !== before[at]))
                requestAnimationFrame(() => resolve((performance.now() - started) / 1000));
            else if (performance.now() > started + 60000) resolve(NaN);
            else setTimeout(look, 10);
        };
        look();
    });
}"""
# Makes every setting new, so that no earlier fit can be shown again.
_turns = count(1)


def timed(visitors, find, key=None):
    for visitor in visitors:
        find(visitor.page).evaluate(TIMED, key)
    times = [visitor.page.evaluate("window.timed") for visitor in visitors]
    for visitor in visitors:
        visitor.settle()
    return times


def report(label, times):
    print(f"{label}: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s")


def with_core(browser, address, file):
    visitor = Visitor(browser, address, "data", size=(1280, 660))
    visitor.upload(file)
    visitor.go("Fit")
    visitor.sees("long on average")
    return visitor


def new_value(visitors):
    """Of the fibers' shape: a start value or, while Fix is ticked, a fixed one."""
    label = "Fibers, shape k: value"
    for visitor in visitors:
        visitor.field(label).fill(f"{1.5 + next(_turns) / 50:g}")
    return timed(visitors, lambda page: page.get_by_label(label), "Enter")


def new_model(visitor):
    """To the generalized gamma, which is the slower, with a borer that no earlier fit had."""
    visitor.select("Model", "Lognormal")
    visitor.type("Diameter (mm)", f"{5 + next(_turns) / 1000:g}")
    visitor.field("Model").click()
    return timed([visitor], lambda page: page.get_by_role("option", name="Generalized gamma"))[0]


def one_visitor(visitor, repeats):
    report("a start value", [new_value([visitor])[0] for _ in range(repeats)])
    visitor.page.get_by_text("Fix Fibers, shape k").click()
    visitor.settle()
    report("a fixed value", [new_value([visitor])[0] for _ in range(repeats)])
    visitor.click("Clear all")
    visitor.field("Borer").click()
    visitor.page.get_by_role("option", name="Another borer").click()
    report("another model", [new_model(visitor) for _ in range(repeats)])

    def enlarge(name):
        return timed([visitor], lambda page: page.get_by_role("radio", name=name, exact=True))[0]

    report("a scale enlarged", [enlarge(name) for name in ["Core", "Tree", "All three"] * 3])
    visitor.go("Learn")

    def slider(page):
        return page.get_by_role("slider", name="Mean fiber length (mm)")

    report("a slider of Learn", [timed([visitor], slider, "ArrowRight")[0] for _ in range(repeats)])
    visitor.context.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=9)
    parser.add_argument("--crowd", type=int, default=10, help="visitors who fit at once")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, served() as (address, server):
        file = Path(folder) / "core.txt"
        np.savetxt(file, WOODS["spruce"].simulate(5000, resolution=0.01, min_length=0.1), "%.2f")
        with chromium() as browser:
            one_visitor(with_core(browser, address, file), options.repeats)
            if crowd := [with_core(browser, address, file) for _ in range(options.crowd)]:
                report(f"{len(crowd)} visitors fitting at once", new_value(crowd))
                print(f"the server then holds {megabytes(server):.0f} MB")


if __name__ == "__main__":
    main()
