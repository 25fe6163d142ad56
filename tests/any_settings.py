"""A Hypothesis strategy of any settings that `fled` accepts."""

from hypothesis import assume
from hypothesis import strategies as st

from fiberld_core.errors import SettingsError
from fiberld_core.estimation.setting_kinds import Choice
from fiberld_core.estimation.settings import SETTINGS, Settings, unmet_needs_of_sem
from fiberld_core.model.population import is_share, sane_range
from fiberld_core.model.sections import COMMON_BORERS, SECTIONS

_INSTRUMENT = st.sampled_from(["auto", None, 0, 0.01]) | st.floats(1e-6, 0.09)
_SIDE = st.integers(1, 30) | st.floats(0.1, 200)
# Every setting that is neither a choice, a section's dimension nor by parameter.
_NUMBERS = {
    "r": st.sampled_from([size / 2 for size in COMMON_BORERS]) | st.floats(0.1, 50) | st.just(3),
    "tail_limit": st.none() | st.floats(101, 1e6),
    "min_length": _INSTRUMENT,
    "resolution": _INSTRUMENT,
    "seed": st.integers(0, 2**70),
    "breakage": st.just(0) | st.floats(0, 1),
    "frame": st.none() | st.tuples(_SIDE, _SIDE) | st.lists(_SIDE, min_size=2, max_size=2),
}


@st.composite
def any_settings(draw):
    """Settings with every field drawn, as ints, floats, lists or tuples. Not all can be fitted."""
    values = {name: setting.default for name, setting in SETTINGS.items()}
    for name, setting in SETTINGS.items():
        if setting.applies(values) and isinstance(setting.kind, Choice):
            values[name] = draw(st.sampled_from(list(setting.kind.labels)))
        elif setting.applies(values) and name in _NUMBERS:
            values[name] = draw(_NUMBERS[name])
    for dimension in SECTIONS[values["section"]].dimensions:
        if dimension.keyword != "r":
            size = st.floats(0.2, 2 * values["r"])
            values[dimension.keyword] = draw(size if dimension.required else st.none() | size)
    if values["method"] == "SEM" and unmet_needs_of_sem(values):
        needed = {"model": "lognorm", "data_type": "ofa", "section": "core", "breakage": 0}
        unwanted = ("width", "height", "third_group", "picking", "frame")
        values |= needed | {name: SETTINGS[name].default for name in unwanted}
    start, fixed, bounds = {}, {}, {}
    names = Settings(**values).population.names
    for name in draw(st.lists(st.sampled_from(names), unique=True, max_size=4)):
        least, most = (0.01, 0.99) if is_share(name) else sane_range(name)
        numbers = st.lists(st.floats(least, most), min_size=3, max_size=3, unique=True)
        low, value, high = sorted(draw(numbers))
        for constraint in (start, fixed):
            if draw(st.booleans()):
                constraint[name] = value
        if draw(st.booleans()):
            ends = draw(st.sampled_from([low, None])), draw(st.sampled_from([high, None]))
            bounds[name] = draw(st.sampled_from([ends, list(ends)]))
    try:
        return Settings(**values | {"start": start, "fixed": fixed, "bounds": bounds})
    except SettingsError as error:
        assume("describe no real cells" not in str(error))
        raise
