"""The spreadsheets of ../shared, each through its own command."""

import csv
import json
import re
import shlex

import pandas as pd
import pytest

from fiberld_core.cli.main import main

# A person could not tell either, or the file must be refused; with the option that answers.
ASKED = {25: "--column", 26: "--column", 27: "--column", 28: "--column", 46: "--column"}
ASKED |= {30: "--scale", 33: "--scale", 52: "limit"}
FOUR = [1.784, 2.234, 2.667, 2.068]
# Where cases.tsv gives the right result in other terms than mean fiber lengths.
MEANS = {4: FOUR, 15: FOUR[:3], 31: [0.575], 44: [0.949]}
CELLS = {35: [30, 13, 30], 49: [3000], 50: [2700], 51: [3000], 53: [3000], 54: [3000], 55: [3000]}


@pytest.mark.parametrize("number", range(1, 56))
def test_case(number, shared, tmp_path, capsys):
    with shared("spreadsheets/cases.tsv").open(encoding="utf-8") as file:
        name, command, _, right = list(csv.reader(file, delimiter="\t"))[number]
    places = {name: str(shared(f"spreadsheets/{name}")), "out.csv": str(tmp_path / "out.csv")}
    words = [places.get(word, word) for word in shlex.split(command)[1:]]
    code = main([*words, *(["--json"] if words[0] == "fit" else ["--jobs", "1"])])
    printed, said = capsys.readouterr()
    if number in ASKED:
        assert (code, ASKED[number] in said) == (2, True)
        return
    if words[0] == "fit":
        fit = json.loads(printed)
        cells, means = [fit["n"]], [fit["tree"]["fiber_mean"]["estimate"]]
    else:
        table = pd.read_csv(places["out.csv"])
        cells, means = list(table["n"]), list(table["fiber_mean"])
    if number in CELLS:
        assert cells == CELLS[number]
        return
    stated = [float(own) for own in re.findall(r"(?<!SD )\b\d\.\d{3}\b", right)]
    means = [means[0], means[-1]] if len(means) == 12 else means
    tolerance = 0.015 if number == 38 else 0.0016
    assert means == pytest.approx(MEANS.get(number, stated), abs=tolerance)
