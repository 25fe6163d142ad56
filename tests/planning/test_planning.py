import pytest

from fiberld_core.data.observations import Instrument
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.wood import PRESETS, Wood
from fiberld_core.planning.designs import compare_designs, plan
from tests.benchmarks.planning import predicted_and_simulated


@pytest.mark.parametrize(
    ("data_type", "diameter", "cells"), [("microscopy", 5, 300), ("ofa", 12, 3000)]
)
def test_the_expected_information_agrees_with_simulation(data_type, diameter, cells):
    wood = PRESETS["Softwood"]
    predicted, simulated = predicted_and_simulated(
        wood, Settings(data_type, diameter / 2), cells, Instrument(), 200
    )
    assert predicted == pytest.approx(simulated, rel=0.15)


def test_designs_compare_as_they_must():
    exact, coarse = (
        {
            (design.section.height, design.data_type): design
            for design in compare_designs(PRESETS["Softwood"], Settings(), how)
        }
        for how in (Instrument(), Instrument(0.2, 0.1))
    )
    many = 10**8
    assert (
        coarse[5, "ofa"].margin(many) > exact[5, "ofa"].margin(many) > exact[12, "ofa"].margin(many)
    )
    assert coarse[5, "microscopy"] == exact[5, "microscopy"]
    needed = exact[5, "ofa"].cells_needed(0.05)
    assert exact[5, "ofa"].margin(needed) <= 0.05 < exact[5, "ofa"].margin(needed - 1)


def test_under_a_detection_limit_the_fines_shape_is_kept_in_its_range():
    design = plan(PRESETS["Softwood"], Settings(), Instrument(0.2, 0.05))
    # The spread of 500 simulated fits, from tests.benchmarks.planning.
    assert design.standard_error(3000) == pytest.approx(0.044, rel=0.15)


@pytest.mark.parametrize("wood", [Wood(5, 0.5, 0.8, 0.05), Wood(0.6, 0.27, 0, 0.4)])
@pytest.mark.parametrize("instrument", [Instrument(), Instrument(0.4, 0.4), Instrument(None, 1e-9)])
def test_more_cells_always_help_at_the_ends_of_the_sliders(wood, instrument):
    for design in compare_designs(wood, Settings(r=1), instrument):
        assert design.margin(100) > design.margin(10_000) > 0
        assert design.cells_needed(0.005) >= design.cells_needed(1) >= 100
