"""The simulated files that come with the dashboard, and their true values."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fiberld_core.model.keywords import DataType

if TYPE_CHECKING:
    import plotly.graph_objects as go

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the dashboard inside the package; a checkout has it beside the package.
DASHBOARD = _PACKAGE / "_dashboard" if (_PACKAGE / "_dashboard").is_dir() else _PACKAGE.parent


@dataclass(frozen=True)
class SampleFile:
    """`truth` holds the statistics of the standing tree; in a trial, one set for each core."""

    file: str
    title: str
    description: str
    data_type: DataType
    r: float
    truth: Mapping[str, Any]

    @property
    def path(self) -> Path:
        return DASHBOARD / "sample_data" / self.file


@cache
def _catalogue() -> dict[str, Any]:
    return json.loads((DASHBOARD / "sample_data" / "truth.json").read_text(encoding="utf-8"))


def _sample(entry: Mapping[str, Any]) -> SampleFile:
    return SampleFile(**{key: value for key, value in entry.items() if key != "simulated_with"})


def sample_cores() -> list[SampleFile]:
    return [_sample(entry) for entry in _catalogue()["cores"]]


def sample_trial() -> SampleFile:
    return _sample(_catalogue()["trial"])


def borer_picture() -> "go.Figure":
    """The first page's simulated core. It is drawn beforehand, as simulating it loads SciPy."""
    import plotly.graph_objects as go

    drawn = (DASHBOARD / "sample_data" / "borer_picture.json").read_text(encoding="utf-8")
    return go.Figure(json.loads(drawn))
