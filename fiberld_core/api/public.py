"""Everything that `fiberld_core.__all__` names. The package loads this on first use."""

# ruff: noqa: F401
from fiberld_core.api.batch import fled_batch
from fiberld_core.api.breakage import estimate_breakage
from fiberld_core.api.breeding import breeding_values
from fiberld_core.api.compare import compare
from fiberld_core.api.fit import Fit, fled
from fiberld_core.api.reading import read_lengths
from fiberld_core.api.saved import load
from fiberld_core.data.lengths import LengthClasses
from fiberld_core.errors import DataError, FiberLDError, SettingsError
from fiberld_core.model.borer import simulate
from fiberld_core.model.densities import (
    dw_fibers,
    dw_fibers_micro,
    dw_mixture,
    dx_fibers,
    dx_fibers_micro,
    dx_mixture,
    dy_fibers,
    dy_fibers_micro,
    dy_mixture,
)
