"""An axis along which cores or groups stand by name."""

from collections.abc import Sequence
from typing import Any

from fiberld_core.drawing.style import plain

MOST_NAMES = 50  # that fit along an axis
_LONGEST_NAME = 30  # longer ones would leave no room for the plot


def name_ticks(names: Sequence[str]) -> dict[str, Any]:
    """The axis settings that write these names at 1, 2, 3 and so on."""
    short = [n if len(n) <= _LONGEST_NAME else f"{n[: _LONGEST_NAME - 1]}…" for n in names]
    return {"tickvals": list(range(1, len(names) + 1)), "ticktext": list(map(plain, short))}
