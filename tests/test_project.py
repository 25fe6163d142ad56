"""The samples, the layout of the code, and the examples in the docs."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

import fiberld_core as fl
from fiberld_core.cli.arguments import parser
from fiberld_core.cli.main import main
from fiberld_core.samples.catalogue import sample_cores
from sample_data.make import write_samples

ROOT = Path(__file__).parents[1]
DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_samples_are_what_their_command_makes(tmp_path):
    write_samples(tmp_path)
    for made in tmp_path.glob("*.csv"):
        kept = pd.read_csv(ROOT / "sample_data" / made.name)
        pd.testing.assert_frame_equal(pd.read_csv(made), kept, rtol=1e-4)
    truth = "truth.json"
    assert json.loads((tmp_path / truth).read_text()) == json.loads(
        (ROOT / "sample_data" / truth).read_text()
    )


@pytest.mark.parametrize("sample", sample_cores(), ids=lambda sample: sample.file)
def test_each_sample_fits_near_its_truth(sample):
    third = "vessels" if "vessel_mean" in sample.truth else None
    lengths = fl.read_lengths(sample.path).lengths
    fit = fl.fled(lengths, sample.data_type, sample.r, third_group=third)
    mean = fit.tree["fiber_mean"]
    assert fit.status == "ok"
    assert mean.lower < sample.truth["fiber_mean"] < mean.upper


def test_every_public_name_and_option_is_documented():
    python, cli = ((ROOT / "docs" / name).read_text("utf-8") for name in ("python.md", "cli.md"))
    assert [name for name in fl.__all__ if name not in python] == []
    main_parser = parser()
    commands = main_parser._subparsers._group_actions[0].choices.values()
    options = set(
        re.findall(r"--[a-z-]+\b", " ".join(p.format_usage() for p in [main_parser, *commands]))
    )
    assert [option for option in options if option not in cli] == []


@pytest.mark.parametrize("page", DOCS, ids=lambda page: page.name)
def test_the_links_and_examples_of_the_docs_work(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})
    for line in re.findall(
        r"^(?:fiberld|python run\.py) ((?:fit|batch|select) .*)", text, re.MULTILINE
    ):
        assert main(shlex.split(line, comments=True)) == 0, line
