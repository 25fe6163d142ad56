"""`fled`, and the fit that it returns."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from fiberld_core.data.lengths import LengthClasses, as_lengths
from fiberld_core.estimation.settings import Bounds, Settings
from fiberld_core.one_core import printing
from fiberld_core.results.fitting import fit_lengths
from fiberld_core.results.result import Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Fit(Result):
    """A fitted core that can print and plot itself."""

    def __repr__(self) -> str:
        return printing.short_form(self)

    def summary(self) -> str:
        return printing.summary(self)

    def plot(
        self, select: int | None = None, density_scale: str = "tree", **style: Any
    ) -> "Figure":
        """`select` 1 is the data with the fit, 2 the fibers, 3 the fines, and None all of them."""
        # Plotly is slow to import, and workers never draw.
        from fiberld_core.one_core.fit_figures import paper_figure

        return paper_figure(self, select, density_scale, style)


def as_fit(result: Result) -> Fit:
    return Fit(**{field.name: getattr(result, field.name) for field in fields(result)})


def fled(
    lengths: ArrayLike | LengthClasses,
    data_type: str = "ofa",
    r: float = 2.5,
    model: str = "ggamma",
    method: str = "ML",
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Mapping[str, Bounds] | None = None,
    optimizer: str = "auto",
    gradient: str = "analytic",
    tail_limit: float | None = None,
    min_length: float | str | None = "auto",
    resolution: float | str | None = "auto",
    seed: int = 0,
    *,
    progress: Callable[[float], None] | None = None,
    section: str = "core",
    width: float | None = None,
    height: float | None = None,
    breakage: float = 0.0,
    third_group: str | None = None,
) -> Fit:
    """Estimate the length of fibers in the standing tree from lengths in a core, in mm.

    `r` is the core's radius: 2.5 for a 5 mm borer. docs/python.md describes every argument.
    """
    settings = Settings(
        data_type=data_type,
        r=r,
        model=model,
        method=method,
        start={} if start is None else start,
        fixed={} if fixed is None else fixed,
        bounds={} if bounds is None else bounds,
        optimizer=optimizer,
        gradient=gradient,
        tail_limit=tail_limit,
        min_length=min_length,
        resolution=resolution,
        seed=seed,
        section=section,
        width=width,
        height=height,
        breakage=breakage,
        third_group=third_group,
    )
    return as_fit(fit_lengths(as_lengths(lengths), settings, progress))
