"""`estimate_breakage`: the rate at which fibers break."""

from collections.abc import Mapping
from typing import Any, Unpack

from numpy.typing import ArrayLike

from fiberld_core.api.keywords import from_keywords
from fiberld_core.data.lengths import LengthClasses, as_lengths
from fiberld_core.errors import DataError
from fiberld_core.estimation.settings import KeywordsBesideRadius, Settings
from fiberld_core.results.breakage import Breakage, breakage_rate


def estimate_breakage(
    trees: Mapping[Any, tuple[ArrayLike | LengthClasses, ArrayLike | LengthClasses]],
    r: float = 2.5,
    **settings: Unpack[KeywordsBesideRadius],
) -> Breakage:
    """Measure how often fibers break in the laboratory, from trees measured in two ways.

    Breakage shortens what an analyser sees far more than the whole fibers under a microscope. The
    rate is the one at which the two give the same mean fiber length. Any other fault of the
    analyser, such as projected instead of contour lengths, goes into the same figure.

    Parameters
    ----------
    trees : dict
        From each tree's name to a pair: its lengths by analyser, and by microscope, in mm.
    r : float, default 2.5
        The cores' radius in mm: 2.5 for a 5 mm borer.
    **settings
        Other keywords of `fled`. ``picking`` and ``frame`` describe the microscope's lengths, and
        ``min_length`` and ``resolution`` the analyser's.

    Returns
    -------
    Breakage
        ``estimate`` is the number of breaks per mm, to give to `fled` as ``breakage``. It has its
        standard error in ``se``, and its 95 % interval in ``lower`` and ``upper``. ``trees`` holds
        each tree's two means, uncorrected for breakage, and ``notes`` any remarks.

    Examples
    --------
    >>> import fiberld_core as fl
    >>> spruce = (0.32, 0.001, 0.2757, 5.022, 2.4, 3.3, 1.5)
    >>> analyser = fl.simulate(spruce, 20_000, breakage=0.1)
    >>> microscope = fl.simulate(spruce[4:], 1000, data_type="microscopy", breakage=0.1)
    >>> rate = fl.estimate_breakage({"tree 1": (analyser, microscope)})
    >>> rate.lower < 0.1 < rate.upper
    True
    """
    pairs = trees.items() if isinstance(trees, Mapping) else ()
    if not pairs or any(not isinstance(pair, tuple | list) or len(pair) != 2 for _, pair in pairs):
        raise DataError(
            "trees must be a dict from each tree's name to a pair: its analyser lengths and its "
            "microscope lengths. One instrument alone cannot measure breakage."
        )
    lengths = {str(name): (as_lengths(pair[0]), as_lengths(pair[1])) for name, pair in pairs}
    keywords: dict[str, Any] = {"r": r, **settings}
    if "picking" in settings or "frame" in settings:
        keywords["data_type"] = "microscopy"  # both instruments are fitted, whichever is named
    return breakage_rate(lengths, from_keywords(Settings, keywords))
