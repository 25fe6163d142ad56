"""The spreadsheets of ../shared, each through its own command."""

import csv
import json
import re
import shlex

import pandas as pd
import pytest

from fiberld_core.cli.main import main
from fiberld_core.errors import Question
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.reader import read
from fiberld_core.reading.source import Source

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
    stated = [float(text) for text in re.findall(r"(?<!SD )\b\d\.\d{3}\b", right)]
    means = [means[0], means[-1]] if len(means) == 12 else means
    tolerance = 0.015 if number == 38 else 0.0016
    assert means == pytest.approx(MEANS.get(number, stated), abs=tolerance)


def more_cases(shared):
    with shared("more_spreadsheets/cases.tsv").open(encoding="utf-8") as file:
        return {row[0][:3]: row[:3] for row in csv.reader(file, delimiter="\t")}


# The cases that cases.tsv lets the reader ask about, with the answer that a user would give.
ANSWERS = {
    "f23": ("keep", "Cut=no"),
    "p21": ("keep", "Length>300"),
    "p07": ("column", "AreaShape_MajorAxisLength"),
    "p06": ("column", "Location_Center_X"),
}
MORE = "f05 f07 f08 f09 f14 f20 f23 p01 p02 p06 p07 p10 p13 p16 p17 p20 p21 p23 p24 p25 p26 p28 p29"


@pytest.mark.parametrize("many", [False, True], ids=["command", "dashboard"])
@pytest.mark.parametrize("case", [*MORE.split(), "q03", "q04", "q13", "q14"])
def test_further_case(case, many, shared):
    name, command, right = more_cases(shared)[case]
    source, options = Source.at(shared(f"more_spreadsheets/{name}")), ReadOptions()
    many |= " batch " in command
    if case in ANSWERS:
        with pytest.raises(Question) as asked:
            read(source, options, many)
        option, choice = ANSWERS[case]
        assert (asked.value.option, choice in asked.value.choices) == (option, True)
        options = options.with_choice(option, choice)
    found = read(source, options, many)
    cores = found.cores if many else [found.whole]
    stated = re.findall(r"(?:^|; )(.*?) ?n=(\d+) (\d\.\d{3})", right)
    if case == "p29":
        assert [(core.name, core.count) for core in cores] == [
            (str(year), 30) for year in range(2005, 2025, 5)
        ]
    elif stated:
        assert len(cores) == len(stated)
        for core, (name, count, mean) in zip(cores, stated, strict=True):
            assert (name in core.name, core.count) == (True, int(count))
            assert core.readable_lengths().mean() == pytest.approx(float(mean), abs=6e-4)
