"""Takes the pictures of the docs. python -m tests.browser.screenshots"""

from tests.browser.driver import ROOT, Visitor, chromium, served

IMAGES = ROOT / "docs" / "images"

if __name__ == "__main__":
    with served() as (address, _), chromium() as browser:
        user = Visitor(browser, address)
        user.click("See a fitted sample")
        for title, name in {
            "2. Fit": "fit",
            "1. Data": "data",
            "3. Check": "check",
            "Learn": "learn",
            "Plan a study": "plan",
        }.items():
            user.go(title)
            user.screenshot(IMAGES / f"{name}.png")
        user.go("Trial")
        user.click("Run the sample trial")
        user.sees("20 cores:")
        user.settle()
        user.screenshot(IMAGES / "trial.png")
        user.go("Select")
        user.click("Try a trial large enough to select in")
        user.sees("Trees to choose")
        user.settle()
        user.screenshot(IMAGES / "select.png")
