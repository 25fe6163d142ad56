"""`estimate_breakage`: the rate at which fibers break."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from fiberld_core.api.keywords import from_keywords
from fiberld_core.data.lengths import LengthClasses, as_lengths
from fiberld_core.errors import DataError
from fiberld_core.estimation.settings import Settings
from fiberld_core.results.breakage import Breakage, breakage_rate


def estimate_breakage(
    trees: Mapping[Any, tuple[ArrayLike | LengthClasses, ArrayLike | LengthClasses]],
    r: float = 2.5,
    **settings: Any,
) -> Breakage:
    """Breaks per mm, from each tree's lengths by analyser and by microscope."""
    pairs = trees.items() if isinstance(trees, Mapping) else ()
    if not pairs or any(not isinstance(own, tuple | list) or len(own) != 2 for _, own in pairs):
        raise DataError(
            "trees must be a dict from each tree's name to a pair: its analyser lengths and its "
            "microscope lengths. One instrument alone cannot measure breakage."
        )
    lengths = {str(name): (as_lengths(own[0]), as_lengths(own[1])) for name, own in pairs}
    return breakage_rate(lengths, from_keywords(Settings, {"r": r} | settings))
