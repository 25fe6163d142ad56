"""help() is enough: each public name explains its arguments and its result, and has an example."""

import doctest
import inspect
import re
import shutil
from pathlib import Path
from typing import Any, Literal, Unpack, get_args, get_origin, get_type_hints

import pytest

import fiberld_core as fl
from fiberld_core.estimation.setting_kinds import Choice
from fiberld_core.estimation.settings import SETTINGS, Settings, SettingsKeywords

ROOT = Path(__file__).parents[1]


def public_objects():
    """Every public function and class by name, and the public methods of those classes."""
    found = {name: getattr(fl, name) for name in fl.__all__ if name != "__version__"}
    for name, item in list(found.items()):
        if inspect.isclass(item) and not issubclass(item, Exception):
            for method_name, method in inspect.getmembers(item, inspect.isfunction):
                if not method_name.startswith("_"):
                    found[f"{name}.{method_name}"] = method
    return found


PUBLIC = public_objects()
FUNCTIONS = [name for name, item in PUBLIC.items() if inspect.isfunction(item)]


def sections(item):
    """The text under each heading of a NumPy-style docstring. The summary has the heading ""."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(item.__doc__ or ""), flags=re.M)
    return dict(zip(["", *parts[1::2]], parts[::2], strict=True))


def described(text):
    """The names of the entries that have a description indented under them."""
    headings = re.findall(r"^(\S[^:\n]*)(?::.*)?\n {2,}\S", text, re.MULTILINE)
    return {name.strip(" *") for heading in headings for name in heading.split(",")}


def arguments(function):
    """The name and type of each argument, with those that `**keywords` unpacks."""
    found = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if get_origin(parameter.annotation) is Unpack:
            found |= get_type_hints(get_args(parameter.annotation)[0])
        elif name != "self":
            found[name] = parameter.annotation
    return found


def literal_values(annotation):
    if get_origin(annotation) is Literal:
        return set(get_args(annotation))
    return {value for part in get_args(annotation) for value in literal_values(part)}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_each_argument_and_its_result(name):
    function, text = PUBLIC[name], sections(PUBLIC[name])
    entries = described(text.get("Parameters", ""))
    if "settings" in entries and "`fled`" in text["Parameters"]:
        entries |= set(SETTINGS)  # they stand once, in the help of fled
    assert text[""].strip()
    assert set(arguments(function)) - entries == set()
    assert described(text.get("Returns", ""))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_arguments_are_typed_and_the_choices_are_literal(name):
    entries = sections(PUBLIC[name]).get("Parameters", "")
    for argument, annotation in arguments(PUBLIC[name]).items():
        assert annotation not in (Any, inspect.Parameter.empty), argument
        if argument in SETTINGS and isinstance(SETTINGS[argument].kind, Choice):
            assert literal_values(annotation) == set(SETTINGS[argument].kind.keywords), argument
        if listed := re.search(rf"^{argument} : (\{{.*?\}})", entries, re.MULTILINE):
            assert literal_values(annotation) == eval(listed[1]) - {None}, argument


@pytest.mark.parametrize("name", [name for name in PUBLIC if name not in FUNCTIONS])
def test_a_class_says_what_it_is_and_what_it_holds(name):
    text = sections(PUBLIC[name])
    assert text[""].strip()
    if not issubclass(PUBLIC[name], Exception):
        fields = {field for field in PUBLIC[name].__dataclass_fields__ if field != "internals"}
        assert fields - described(text.get("Parameters", "") + text.get("Attributes", "")) == set()


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs_and_prints_what_it_says(name, tmp_path, monkeypatch):
    text = sections(PUBLIC[name]).get("Examples", "")
    if "sample_data" in text:
        shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))  # an example may start the command line
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    outcome = doctest.DocTestRunner(optionflags=flags).run(example)
    assert outcome.attempted > 0
    assert outcome.failed == 0
    assert "docs/" not in PUBLIC[name].__doc__  # an installed package has no such folder


def test_fled_and_the_typed_keywords_agree_with_the_declared_settings():
    parameters = inspect.signature(fl.fled).parameters
    defaults = {name: parameters[name].default for name in SETTINGS}
    assert Settings(**defaults) == Settings()
    assert set(parameters) - set(SETTINGS) == {"lengths", "progress"}
    assert get_type_hints(SettingsKeywords) == {name: arguments(fl.fled)[name] for name in SETTINGS}
