"""Takes the pictures of the docs. python -m tests.browser.screenshots"""

import os

from tests.browser.driver import ROOT, Visitor, chromium, served

IMAGES = ROOT / "docs" / "images"


def picture(user, name, words):
    """Takes the page's picture once these words are on it."""
    user.sees(words)
    user.settle()
    user.screenshot(IMAGES / f"{name}.png")


def one_core(user):
    user.click("Try a simulated core")
    picture(user, "fit", "Keep this fit")
    user.go("Check")
    picture(user, "check", "Profile interval")
    user.go("Learn")
    picture(user, "learn", "Virtual borer")
    user.go("Plan")
    picture(user, "plan", "Plan a study")


def ranking(user):
    user.click("Try a simulated trial")
    picture(user, "trial", "Download the ranking")
    user.go("Data")
    picture(user, "data", "The role of each column")


def comparison(user):
    user.go("Compare")
    user.click("Try a simulated thinning experiment")
    picture(user, "compare", "Download the comparison")


def selection(user):
    user.go("Select")
    user.click("Try a simulated trial")
    picture(user, "select", "Trees to choose")


if __name__ == "__main__":
    os.environ["FIBERLD_STUDIES"] = "off"
    with served() as (address, _), chromium() as browser:
        for journey in (one_core, ranking, comparison, selection):
            visitor = Visitor(browser, address)
            journey(visitor)
            visitor.context.close()
