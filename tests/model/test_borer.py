import numpy as np
import pytest
from scipy import stats

import fiberld_core as fl
from fiberld_core.model.borer import FATES, Cells
from fiberld_core.model.sections import RoundCore
from tests.woods import SPRUCE, WOODS


def test_fates_and_pieces_of_cells_placed_by_hand():
    # At 1.5 mm from its centre, a 5 mm core is 4 mm high.
    across, middle, length = np.array([[3, 1.5, 1.5, 1.5, 1.5], [0, 0, 2, 0, 4], [1, 3, 2, 6, 2.0]])
    cells = Cells(across, middle, length, np.zeros(5, dtype=bool), RoundCore(2.5))
    assert [FATES[fate] for fate in cells.fate] == [*FATES, "missed"]
    assert cells.length_in_core == pytest.approx([0, 3, 1, 4, 0])


@pytest.mark.parametrize("name", WOODS)
def test_the_geometry_agrees_with_the_formulas(name):
    wood = WOODS[name]
    density = fl.dx_mixture if wood.data_type == "ofa" else fl.dx_fibers_micro
    v = np.linspace(-30, 25, 4001)
    x = 5 / (1 + np.exp(-v))
    mass = density(x, wood.par, 2.5, wood.model) * x * (1 - x / 5) * (v[1] - v[0])
    reached = np.cumsum(mass) - mass / 2
    test = stats.kstest(wood.simulate(100_000, seed=1), lambda at: np.interp(at, x, reached))
    assert test.pvalue > 0.001


def test_simulation_is_seeded_and_honours_the_instrument():
    lengths = fl.simulate(SPRUCE, 500, seed=3, min_length=0.2, resolution=0.05)
    assert len(lengths) == 500
    assert lengths.min() >= 0.2
    assert lengths / 0.05 == pytest.approx(np.rint(lengths / 0.05))
    assert (fl.simulate(SPRUCE, 50, seed=3) == fl.simulate(SPRUCE, 50, seed=3)).all()
    assert (fl.simulate(SPRUCE, 50, seed=3) != fl.simulate(SPRUCE, 50, seed=4)).all()


def test_fibers_that_can_never_stay_uncut_do_not_hang_the_simulator():
    with pytest.raises(fl.SettingsError, match="Almost no cell"):
        fl.simulate((3, 0.05), 10, data_type="microscopy", model="lognorm")
