"""Vessels and breakage, in the browser."""

import numpy as np

from tests.stand import SOFTWOOD


def test_an_alternative_is_adopted_in_one_click(visit):
    user = visit("fit")
    user.click("Hardwood with vessels")
    user.sees("With vessel elements as a third group")
    assert "Caution" in user.text
    user.page.locator(".st-key-adopt-0 button").locator("visible=true").click()
    user.sees("✓ OK")
    user.settle()
    assert "Vessel elements" in user.traces()
    user.go("Check")
    user.sees("What the interval leaves out")


def test_breakage_is_measured_and_then_used(visit, tmp_path):
    stand = SOFTWOOD.but(breakage=0.1)
    np.savetxt(tmp_path / "ofa.txt", stand.lengths(10_000))
    np.savetxt(tmp_path / "slide.txt", stand.but(microscope=True).lengths(500))
    user = visit("breakage")
    user.upload(tmp_path / "ofa.txt")
    user.upload(tmp_path / "slide.txt", place=1)
    user.sees("is explained by 0.")
    assert "By microscope" in user.text
    assert "projected" in user.text
    user.click("Use this rate in my study")
    user.upload(tmp_path / "ofa.txt")
    user.sees("Also set for every core: Breakage")
    user.click("Fit this core →")
    user.sees("breaks per mm")
