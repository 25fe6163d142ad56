"""Every page, on a laptop and a phone, in both themes."""

import pytest
from axe_playwright_python.sync_playwright import Axe

PAGES = ["Start", "Data", "Fit", "Check", "Ranking", "Compare", "Select", "Export", "Learn", "Plan"]
_OURS = ".notice, .lead, .aside, .table, .sheet, [data-testid=stCaptionContainer]"


def faint_text(page):
    size = page.viewport_size
    page.set_viewport_size(size | {"height": 4000})  # axe passes over what is scrolled out of view
    found = Axe().run(page, _OURS, {"runOnly": ["color-contrast"]}).response
    page.set_viewport_size(size)
    assert found["passes"]
    return [node["html"] for violation in found["violations"] for node in violation["nodes"]]


@pytest.mark.parametrize(("theme", "size"), [("light", (1366, 768)), ("dark", (390, 800))])
def test_every_page_fits_the_screen_and_has_contrast(visit, theme, size):
    user = visit("trial", size=size, color_scheme=theme)
    user.click("Try a simulated trial")
    user.sees("20 cores:")
    for title in PAGES:
        user.go(title)
        main = user.page.get_by_test_id("stMain")
        assert main.evaluate("main => main.scrollWidth - main.clientWidth") <= 1, title
        assert faint_text(user.page) == [], title


def test_a_swipe_over_a_plot_scrolls_a_phone(visit):
    user = visit("learn", size=(390, 800), has_touch=True, is_mobile=True)
    plot, main = user.page.locator(".js-plotly-plot").first, user.page.get_by_test_id("stMain")
    plot.evaluate("plot => plot.scrollIntoView({block: 'center'})")
    before, touch = main.evaluate("main => main.scrollTop"), user.context.new_cdp_session(user.page)
    for step, kind in enumerate(["touchStart", *["touchMove"] * 10]):
        points = [{"x": 200, "y": 480 - 20 * step}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    user.settle()
    assert main.evaluate("main => main.scrollTop") > before + 100
