"""Fiber length in standing trees, from increment cores.

The names below are the public interface. Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fiberld_core.version import __version__

# ruff: noqa: F403, F405
if TYPE_CHECKING:
    from fiberld_core.api.public import *
else:

    def __getattr__(name):
        """Loads the names on first use, so that the dashboard starts without waiting for SciPy."""
        if name not in __all__:
            raise AttributeError(f"module 'fiberld_core' has no attribute {name!r}")
        return getattr(import_module("fiberld_core.api.public"), name)

    def __dir__():
        return sorted({*globals(), *__all__})


__all__ = [
    "DataError",
    "FiberLDError",
    "Fit",
    "LengthClasses",
    "SettingsError",
    "__version__",
    "breeding_values",
    "compare",
    "dw_fibers",
    "dw_fibers_micro",
    "dw_mixture",
    "dx_fibers",
    "dx_fibers_micro",
    "dx_mixture",
    "dy_fibers",
    "dy_fibers_micro",
    "dy_mixture",
    "estimate_breakage",
    "fled",
    "fled_batch",
    "load",
    "read_lengths",
    "simulate",
]
