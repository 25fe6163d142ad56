"""The page addresses of every release. They may be added to, but never changed."""

import pytest

WOOD = "length=1.2&spread=30&fines=20&fine_length=0.1&diameter=12.0"
PLAN = "instrument=Microscope&n=400&wanted=0.02&rounding=0.05&limit=0.2"
EXPLORER = "cells=Fibers+alone%2C+OFA&model=Lognormal&mu_fibers=0&sigma_fibers=0.1&log=true"


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("", "How long are the fibers"),
        ("data", "Drop cell lengths"),
        *((name, "needs the cell lengths of a core") for name in ("fit", "check")),
        ("export", "nothing to export yet"),
        ("trial", "Try a simulated trial"),
        ("select", "Add files"),
        ("breakage", "Measure breakage"),
        (f"learn?view=Guided+path&step=Cutting&{WOOD}", "below the true 1.20 mm"),
        (f"learn?view=Density+explorer&{EXPLORER}", "average 1.00 mm"),
        (f"plan?{WOOD}&{PLAN}", "With 400 cells, expect the mean fiber length to within ± 0.03"),
    ],
)
def test_the_address_opens_its_page_with_its_settings(visit, path, words):
    user = visit(path)
    user.sees(words)
    assert not user.page.get_by_text("Page not found").count()
    assert set(path.partition("?")[2].split("&")) <= set(user.page.url.partition("?")[2].split("&"))
