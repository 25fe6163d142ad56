"""Generated workbooks are read right, or raise a question. No number goes unaccounted for."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fiberld_core.reading.numbers import is_number
from fiberld_core.reading.plan import Role
from fiberld_core.reading.sheet_view import role_of
from tests.reading.files import reading, workbook
from tests.reading.sheets import LAYOUTS, as_text, build


def cells_taken_for_lengths(plan):
    grids = {id(part.table.grid): part.table.grid for part in plan.tables}.values()
    return sum(
        role_of([table for table in plan.tables if table.table.grid is grid], row, column)
        is Role.LENGTH
        for grid in grids
        for row in range(len(grid))
        for column, cell in enumerate(grid.row(row))
        if is_number(cell)
    )


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(seed=st.integers(0, 10**6), form=st.sampled_from([";", ",", "\t", "xlsx", "xls"]))
@example(seed=40199, form=";")  # in "nested", one family with blanks beside its summaries
def test_every_length_reaches_its_core_and_nothing_else_does(layout, seed, form):
    built = build(layout, seed)
    if len(form) > 1 or layout == "sheets":
        content = workbook(form if len(form) > 1 else "xls", built.sheets)
    else:
        content = as_text(built.sheets["Data"], form)
    found = reading(content, many=True)
    used = [core.values[core.reasons == 0] for core in found.cores]
    assert list(map(len, used)) == list(map(len, built.cores))
    assert np.concatenate(used) == pytest.approx(np.concatenate(built.cores))
    assert cells_taken_for_lengths(found.plan) == sum(map(len, used))


def test_cells_are_not_taken_for_summaries_by_chance():
    rng, lost = np.random.default_rng(0), 0
    for size, digits in [(12, 1), (30, 1), (30, 2), (300, 1), (300, 2)] * 60:
        lengths = rng.gamma(rng.choice([2, 30]), size=size)
        text = "\n".join(map(str, (lengths / lengths.mean()).round(digits)))
        lost += size - reading(text).whole.count
    assert lost == 0
