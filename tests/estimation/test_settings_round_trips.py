"""Any settings come back equal from a record, the form, the command line and a script."""

import argparse
import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings

from fiberld_core.cli.options.settings import add_fit_options, settings_from
from fiberld_core.errors import SettingsError
from fiberld_core.estimation.settings import SETTINGS, Settings
from fiberld_core.one_core.snippet import call, stated
from pages.shared.settings_form import SettingsForm
from tests.any_settings import any_settings


def parsed(*words):
    parser = argparse.ArgumentParser()
    add_fit_options(parser)
    return settings_from(parser.parse_args(words))


def as_options(settings):
    for name, value in settings.changed().items():
        if name == "bounds":
            texts = [
                f"{key}={low}:{high}".replace("None", "") for key, (low, high) in value.items()
            ]
        elif isinstance(value, dict):
            texts = [f"{key}={number}" for key, number in value.items()]
        else:
            texts = ["{}x{}".format(*value) if name == "frame" else str(value)]
        yield from (f"--{name.replace('_', '-')}={text}" for text in texts)


@given(any_settings())
@hypothesis_settings(max_examples=120, derandomize=True, deadline=None)
def test_any_settings_come_back_equal_and_with_the_same_hash(settings):
    record = settings.to_record()
    assert json.loads(json.dumps(record, allow_nan=False)) == record
    copies = [
        Settings.from_record(record),
        SettingsForm("test", settings).settings(),
        parsed(*as_options(settings)),
        eval(call("Settings", "*()", stated(settings))),
        pickle.loads(pickle.dumps(settings)),
        settings.but(),
    ]
    assert copies == [settings] * len(copies)
    assert len({settings, *copies}) == 1


def test_settings_are_equal_by_value():
    spellings = [(0, 1), (0.0, 1.0), [0, 1], np.array([0.0, 1.0]), (None, None)]
    assert {Settings(bounds={"eps": ends}) for ends in spellings} == {Settings()}
    assert Settings(r=3, fixed={"eps": 0, "d_fibers": 1}) == Settings(
        r=3.0, fixed={"d_fibers": 1.0, "eps": 0.0}
    )
    assert Settings(bounds={"eps": (0, 0.5)}) != Settings()
    assert Settings(start={"eps": 0.5}) != Settings(fixed={"eps": 0.5})


def test_a_record_may_lack_newer_settings_but_not_hold_unknown_ones():
    assert Settings.from_record({"r": 6}) == Settings(r=6)
    with pytest.raises(SettingsError, match="colour"):
        Settings.from_record({"colour": "red"})


def test_a_change_drops_what_it_makes_meaningless():
    by_eye = Settings("microscopy", picking="line", frame=(7, 5), width=3, fixed={"d_fibers": 2})
    assert by_eye.but(data_type="ofa", section="block", model="lognorm") == Settings(
        section="block", model="lognorm"
    )
    assert Settings(model="lognorm", method="SEM").but(breakage=0.1).method == "ML"
    with pytest.raises(SettingsError, match="picking applies only where data_type is microscopy"):
        Settings().but(picking="line")


def test_the_form_keeps_but_ignores_what_does_not_apply():
    form = SettingsForm("test", Settings("microscopy", frame=(7, 5), fixed={"d_fibers": 2}))
    form.update({"data_type": "ofa", "model": "lognorm", "height": "nonsense"})
    assert form.settings() == Settings(model="lognorm")
    assert form.for_both_instruments().frame == (7, 5)
    form.update({"data_type": "microscopy"})
    assert form.settings().frame == (7, 5)


@pytest.mark.parametrize("text", ["7.5x5", "7,5 × 5", "7.5 X 5 mm", "7.5 5", "7.5:5"])
def test_a_picture_is_typed_as_people_write_it(text):
    assert parsed("--data-type=microscopy", f"--frame={text}").frame == (7.5, 5)


@pytest.mark.parametrize("text", ["7,5", "7x", "7x5x3", "wide"])
def test_half_a_picture_is_refused(text):
    with pytest.raises(SettingsError, match="such as 7x5"):
        SETTINGS["frame"].kind.parse("frame", text)
