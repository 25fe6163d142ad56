import pytest

from fiberld_core.data.observations import Instrument
from fiberld_core.model.wood import PRESETS
from fiberld_core.planning import compare_designs
from tests.benchmarks.planning import predicted_and_simulated


@pytest.mark.parametrize(
    ("data_type", "diameter", "cells"), [("microscopy", 5, 300), ("ofa", 12, 3000)]
)
def test_the_expected_information_agrees_with_simulation(data_type, diameter, cells):
    wood = PRESETS["Softwood"]
    predicted, simulated = predicted_and_simulated(
        wood, diameter, data_type, cells, Instrument(), 200
    )
    assert predicted == pytest.approx(simulated, rel=0.15)


def test_designs_compare_as_they_must():
    exact, coarse = (
        {(own.diameter, own.data_type): own for own in compare_designs(PRESETS["Softwood"], 5, how)}
        for how in (Instrument(), Instrument(0.2, 0.1))
    )
    assert coarse[5, "ofa"].spread > exact[5, "ofa"].spread > exact[12, "ofa"].spread
    assert coarse[5, "microscopy"] == exact[5, "microscopy"]
    needed = exact[5, "ofa"].cells_needed(0.05)
    assert exact[5, "ofa"].margin(needed) <= 0.05 < exact[5, "ofa"].margin(needed - 1)
