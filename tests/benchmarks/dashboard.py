"""From a click to the new plot, in Chromium. python -m tests.benchmarks.dashboard

The browser runs on the server's machine, and competes with it for the processors.
"""

import statistics

from tests.benchmarks.timing import megabytes
from tests.browser.driver import Visitor, chromium, served

# Does something, then resolves when every plot on the page has drawn other data.
TIMED = """(element, key) => {
    const drawn = () => [...document.querySelectorAll('.js-plotly-plot')].map(
        plot => JSON.stringify((plot._fullData || []).map(trace => [...trace.y].slice(0, 99))));
    const before = drawn(), started = performance.now();
    if (key) element.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true}));
    else element.click();
    if (key) element.dispatchEvent(new KeyboardEvent('keyup', {key, bubbles: true}));
    window.timed = new Promise(resolve => {
        const look = () => {
            const now = drawn();
            if (now.length === before.length && now.every((own, at) => own !== before[at]))
                requestAnimationFrame(() => resolve((performance.now() - started) / 1000));
            else if (performance.now() > started + 60000) resolve(NaN);
            else setTimeout(look, 15);
        };
        look();
    });
}"""


def timed(visitors, find, key=None):
    for visitor in visitors:
        find(visitor.page).evaluate(TIMED, key)
    times = [visitor.page.evaluate("window.timed") for visitor in visitors]
    for visitor in visitors:
        visitor.settle()
    return times


def choice(name):
    return lambda page: page.get_by_text(name, exact=True).first


def report(label, times):
    print(f"{label}: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s")


def with_sample(browser, address):
    visitor = Visitor(browser, address)
    visitor.click("See a fitted sample")
    return visitor


def refit(visitors, turn=0):
    """No earlier fit has this diameter, so the change of model is a whole new fit."""
    for visitor in visitors:
        visitor.click("Lognormal")
        visitor.go("1. Data")
        visitor.click("Other")
        visitor.type("Diameter in mm (not the radius)", f"5.00{turn + 1}")
        visitor.go("2. Fit")
    return timed(visitors, choice("Generalized gamma"))


def main():
    with served() as (address, server), chromium() as browser:
        first = with_sample(browser, address)
        report("a new fit", [time for turn in range(7) for time in refit([first], turn)])
        scales = ["Core", "Uncut core", "Tree"] * 3
        report("a change of scale", [timed([first], choice(name))[0] for name in scales])
        first.go("Learn")

        def slider(page):
            return page.get_by_role("slider", name="Mean fiber length (mm)")

        report("a slider of Learn", [timed([first], slider, "ArrowRight")[0] for _ in range(15)])
        first.context.close()
        crowd = [with_sample(browser, address) for _ in range(10)]
        report("ten visitors fitting at once", refit(crowd))
        print(f"the server then holds {megabytes(server):.0f} MB")


if __name__ == "__main__":
    main()
