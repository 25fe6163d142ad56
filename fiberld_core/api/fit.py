"""`fled`, and the fit that it returns."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Literal, TypedDict, Unpack

from numpy.typing import ArrayLike

from fiberld_core.data.lengths import LengthClasses, as_lengths
from fiberld_core.estimation.parameter_settings import Bounds
from fiberld_core.estimation.settings import (
    SETTINGS,
    Gradient,
    LengthOrAuto,
    Method,
    OptimizerName,
    Settings,
)
from fiberld_core.model.keywords import DataType, ModelName, Picking, ThirdGroup
from fiberld_core.model.sections import SectionKind
from fiberld_core.one_core import printing
from fiberld_core.results.fitting import fit_lengths
from fiberld_core.results.result import Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class PlotKeywords(TypedDict, total=False):
    """The options of `Fit.plot` that change how the figure looks."""

    title: str | None
    x_label: str | None
    y_label: str | None
    line_width: float
    bin_width: float | None
    x_range: tuple[float | None, float | None]
    log_x: bool
    log_y: bool
    band: bool
    whole_spike: bool
    colors: Mapping[str, str]


class Fit(Result):
    """A fitted core, as `fled` and `load` return it. Printing it gives the answer in short.

    An estimate has the attributes ``estimate``, ``se`` (its standard error), and ``lower`` and
    ``upper`` (its 95 % interval). Each is None where it is not defined. Lengths are in mm.

    Attributes
    ----------
    tree : dict of estimates
        The statistics of the standing tree: ``fiber_mean``, ``fiber_sd``, ``fiber_skewness``,
        ``fiber_kurtosis``, ``fiber_length_weighted_mean``, ``fiber_p10``, ``fiber_p25``,
        ``fiber_median``, ``fiber_p75`` and ``fiber_p90``. An analyser adds ``fine_mean``,
        ``fine_sd``, ``fine_skewness``, ``fine_kurtosis``, ``fines_share`` and ``cell_mean``. A
        third group adds ``vessel_mean``, ``vessel_sd`` and ``vessel_share``, or the same for
        ``short_fiber``.
    status : {"ok", "caution", "failed"}
        The verdict. Read the notes of a caution, and do not use a failed fit.
    notes : tuple
        What there is to say about the fit. Each has ``code``, ``level`` ("info", "caution" or
        "failed"), ``message`` and ``remedy``.
    alternatives : tuple
        Other explanations of the lengths, the likeliest first. Each has ``settings`` (the keywords
        of `fled` to change), ``fiber_mean`` and ``message``.
    params : dict of estimates
        The model's parameters, which describe the cells that touch the core. `fled` lists them.
    n : int
        The number of cells fitted.
    loglik : float
        The log-likelihood.
    raw
        The uncorrected ``mean``, ``length_weighted_mean``, ``weight_weighted_mean`` and
        ``share_under_0_2_mm`` of the measured lengths.
    instrument
        The ``min_length`` and ``resolution`` that were used, and ``uneven`` if values are skipped.
    goodness
        The test of the model against the histogram: ``statistic``, ``degrees_of_freedom``,
        ``p_value`` and ``excess`` (the size of the misfit). None with too few cells.
    settings
        The arguments of `fled`, as attributes.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> fit = fl.fled(fl.simulate((2.4, 3.3, 1.5), 300, data_type="microscopy"), "microscopy")
    >>> mean = fit.tree["fiber_mean"]
    >>> fit.status, mean.lower < mean.estimate < mean.upper
    ('ok', True)
    """

    def __repr__(self) -> str:
        return printing.short_form(self)

    def summary(self) -> str:
        """The whole result as text.

        Returns
        -------
        str
            The settings, the tables of parameters and of the tree's statistics, and the notes.

        Examples
        --------
        >>> import fiberld_core as fl
        >>> fit = fl.fled(fl.simulate((2.4, 3.3, 1.5), 300, data_type="microscopy"), "microscopy")
        >>> "b_fibers" in fit.summary()
        True
        """
        return printing.summary(self)

    def plot(
        self,
        select: Literal[1, 2, 3] | None = None,
        density_scale: Literal["tree", "uncut.core", "core"] = "tree",
        **style: Unpack[PlotKeywords],
    ) -> "Figure":
        """Draw the measured lengths and the fitted distributions.

        Parameters
        ----------
        select : {1, 2, 3}, optional
            1 is the histogram with the fit, always on the core scale; 2 is the fibers, and 3 the
            fines. By default all are drawn.
        density_scale : {"tree", "uncut.core", "core"}, default "tree"
            The cells as they stand in the tree; the full lengths of those that the core touches;
            or the lengths as measured.
        title, x_label, y_label : str, optional
            The figure's texts.
        line_width : float, optional
            The width of the curves, in pixels.
        bin_width : float, optional
            The width of the histogram's bars, in mm.
        x_range : (float, float), optional
            The shortest and the longest length shown, in mm.
        log_x, log_y : bool, default False
            Whether an axis is logarithmic.
        band : bool, default True
            Whether to shade the 95 % band around a curve.
        whole_spike : bool, default False
            Whether the y axis reaches the top of the fines' spike.
        colors : dict, optional
            Colors for "fibers", "fines", "third", "all" or "data", such as {"fibers": "#0072b2"}.

        Returns
        -------
        plotly.graph_objects.Figure
            Call its ``show()`` or ``write_html(path)``.

        Examples
        --------
        >>> import fiberld_core as fl
        >>> fit = fl.fled(fl.simulate((2.4, 3.3, 1.5), 300, data_type="microscopy"), "microscopy")
        >>> fit.plot(select=2, title="Spruce").layout.title.text
        'Spruce'
        """
        # Plotly is slow to import, and workers never draw.
        from fiberld_core.one_core.fit_figures import paper_figure

        return paper_figure(self, select, density_scale, dict(style))


def as_fit(result: Result) -> Fit:
    return Fit(**{field.name: getattr(result, field.name) for field in fields(result)})


def fled(
    lengths: ArrayLike | LengthClasses,
    data_type: DataType = "ofa",
    r: float = 2.5,
    model: ModelName = "ggamma",
    method: Method = "ML",
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Mapping[str, Bounds] | None = None,
    optimizer: OptimizerName = "auto",
    gradient: Gradient = "analytic",
    tail_limit: float | None = None,
    min_length: LengthOrAuto = "auto",
    resolution: LengthOrAuto = "auto",
    seed: int = 0,
    *,
    progress: Callable[[float], None] | None = None,
    section: SectionKind = "core",
    width: float | None = None,
    height: float | None = None,
    breakage: float = 0.0,
    third_group: ThirdGroup | None = None,
    picking: Picking = "all",
    frame: tuple[float, float] | None = None,
) -> Fit:
    """Estimate how long the fibers in a standing tree are, from lengths measured in a core.

    The borer cuts many cells, and touches long ones more often than short ones. The fit undoes
    both, and tells the fibers from the fines (short cells, such as ray cells).

    Parameters
    ----------
    lengths : array-like or LengthClasses
        The measured lengths in mm: at least 30 from an analyser, or 10 from a microscope. Those of
        a file are ``read_lengths(file).lengths``.
    data_type : {"ofa", "microscopy"}, default "ofa"
        An optical fiber analyser measures all cells, cut or not, and the fines too. Under a
        microscope, only uncut fibers are measured.
    r : float, default 2.5
        The core's radius in mm: 2.5 for a 5 mm borer.
    model : {"ggamma", "lognorm"}, default "ggamma"
        The shape assumed for each group's lengths. The generalized gamma can lean either way, and
        suits most woods. The lognormal is simpler, and always leans to the right.
    method : {"ML", "SEM"}, default "ML"
        Maximum likelihood, or the stochastic EM algorithm, which reaches the same estimate by
        simulation. SEM needs the lognormal model and exact lengths from an analyser.
    start : dict, optional
        Values at which the search begins, by the parameter's name; see Notes.
    fixed : dict, optional
        Values that are not to be estimated, by name, such as ``{"d_fines": 0.3}``.
    bounds : dict, optional
        ``(lower, upper)`` by name, such as ``{"eps": (0.1, None)}``.
    optimizer : {"auto", "L-BFGS-B", "BFGS", "CG", "Nelder-Mead", "SANN", "nlm"}, default "auto"
        How the best fit is searched for. "auto" tries many starts, the others only one.
    gradient : {"analytic", "fd"}, default "analytic"
        How L-BFGS-B, BFGS, CG and nlm find the slope: by formula, or by finite differences.
    tail_limit : float, optional
        The length in mm at which integrals end. 20 gives the numbers of fiberLD for R.
    min_length : float, "auto" or None, default "auto"
        The shortest length that the instrument records, in mm. "auto" recognises it from the data.
    resolution : float, "auto" or None, default "auto"
        The step in mm to which the lengths are rounded. "auto" recognises it from the data.
    seed : int, default 0
        Fixes the random numbers of SEM, SANN and the bootstrap.
    progress : callable, optional
        SEM calls it with the share of the work that is done, from 0 to 1.
    section : {"core", "strip", "block"}, default "core"
        The shape of the piece of wood. A block is so large that cutting can be ignored.
    width : float, optional
        What is left across the grain of a core that is trimmed at both sides, in mm.
    height : float, optional
        A strip's size along the grain, in mm.
    breakage : float, default 0
        Breaks made in the laboratory, per mm of cell. `estimate_breakage` measures it.
    third_group : {"vessels", "short_fibers"}, optional
        Cells between the fines and the fibers in length. Vessel elements are left out of the fiber
        length, and shorter fibers count towards it.
    picking : {"all", "line"}, default "all"
        For microscopy: "line" if only the fibers that cross a line on the slide were measured.
    frame : (float, float), optional
        For microscopy: the picture's width and height in mm, if only fibers wholly inside it were
        measured.

    Returns
    -------
    Fit
        ``fit.tree["fiber_mean"]`` is the answer, and ``fit.status`` says whether to trust it.
        Doubts about a fit are never raised: they are in ``fit.notes``.

    Raises
    ------
    SettingsError
        If a setting cannot be used.
    DataError
        If a length is missing, negative or too long for the core, or if there are too few.

    Notes
    -----
    The parameters describe the cells that touch the core, at their full length. Long cells are too
    common among those, so ``eps`` is lower than the tree's ``fines_share``.

    - ``eps`` is the share of fines, from 0 to 1.
    - The generalized gamma has a scale ``b`` in mm, a power ``d`` and a shape ``k``. Its density is
      proportional to y^(dk - 1) exp(-(y/b)^d).
    - The lognormal has ``mu`` and ``sigma``, the mean and SD of the natural logarithm of the length
      in mm. Fibers of about 2.5 mm have a ``mu`` of 0.9.

    All but ``eps`` are followed by ``_fines`` or ``_fibers``, as in ``d_fines``. Microscopy has
    only the fibers'. A third group adds ``share_vessels`` or ``share_short``, and its own, such as
    ``b_vessels``.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> spruce = (0.32, 0.001, 0.2757, 5.022, 2.4, 3.3, 1.5)
    >>> lengths = fl.simulate(spruce, 3000, r=2.5)
    >>> fit = fl.fled(lengths, r=2.5)
    >>> print(f"measured {lengths.mean():.1f} mm, tree {fit.tree['fiber_mean'].estimate:.1f} mm")
    measured 1.2 mm, tree 2.4 mm
    >>> fit.status
    'ok'
    """
    arguments = locals()
    settings = Settings(**{name: arguments[name] for name in SETTINGS})
    return as_fit(fit_lengths(as_lengths(lengths), settings, progress))
