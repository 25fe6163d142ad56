"""The values that the public functions accept for each of their choices."""

from typing import Literal

DataType = Literal["ofa", "microscopy"]
ModelName = Literal["ggamma", "lognorm"]
ThirdGroup = Literal["vessels", "short_fibers"]
Picking = Literal["all", "line"]
