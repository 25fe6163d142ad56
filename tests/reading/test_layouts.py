import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.errors import Question
from tests.reading.files import four_decimals, reading, sample
from tests.woods import WOODS

CORES = {
    name: four_decimals(WOODS["microscopy"].simulate(size, seed=size)).tolist()
    for name, size in {"Åsa 1": 12, "B-2": 15, "007": 13}.items()
}


def padded(values):
    return [str(value) for value in values] + [""] * (15 - len(values))


LAYOUTS = {
    "long": ["core;family;length"]
    + [f"{name};F{len(lengths)};{x}" for name, lengths in CORES.items() for x in lengths],
    "columns": [";".join(CORES), *map(";".join, zip(*map(padded, CORES.values()), strict=True))],
    "rows": [";".join(["Specimen", "family", *(f"M{n}" for n in range(1, 16))])]
    + [";".join([name, f"F{len(lengths)}", *padded(lengths)]) for name, lengths in CORES.items()],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_layouts_give_the_same_cores(layout):
    found = reading("\n".join(LAYOUTS[layout]), many=True)
    assert found.layout == layout
    assert {core.name: core.values.tolist() for core in found.cores} == CORES
    if layout != "columns":
        assert [core.traits for core in found.cores] == [{"family": f"F{n}"} for n in (12, 15, 13)]


def test_several_possible_columns_raise_a_question():
    rows = (f"{row},{x},{0.9 * x:.4f}" for row, x in enumerate(CORES["B-2"], 1))
    text = "\n".join(["id,Contour length,Projected length", *rows])
    with pytest.raises(Question) as asked:
        reading(text)
    assert asked.value.choices == ("Contour length", "Projected length")
    for column in ("Contour length", "2", 2):
        assert sample(text, column=column).lengths.tolist() == CORES["B-2"]
    with pytest.raises(Question, match="no column “Laenge”"):
        reading(text, column="Laenge")


COUNTS = [5, 10, 40, 30, 15]
EDGES = [0, 0.5, 1, 1.5, 2, 2.5]


def class_table(header, marks, counts=COUNTS):
    return "\n".join([header, *(f"{mark};{n}" for mark, n in zip(marks, counts, strict=True))])


@pytest.mark.parametrize(
    ("header", "marks", "options", "end"),
    [
        ("from;to;count", ["0;0,5", "0,5;1", "1;1,5", "1,5;2", "2;"], {}, np.inf),
        ("from;to;count", [f"{x} mm;{x + 0.5} mm" for x in EDGES[:-1]], {}, 2.5),
        ("Class (mm);Count", ["<0.5", "0.5-1", "1-1.5", "1.5-2", ">2"], {}, np.inf),
        ("class;n", ["(0,0.5]", "(0.5,1]", "(1,1.5]", "(1.5,2]", "(2,2.5]"], {}, 2.5),
        ("Midpoint (µm);Frequency", [250, 750, 1250, 1750, 2250], {}, 2.5),
        ("Length;Count", EDGES[1:], {"class_position": "upper"}, 2.5),
        ("Length;Count", EDGES[:-1], {"class_position": "lower"}, np.inf),
        ("Midpoint;Percent", [0.25, 0.75, 1.25, 1.75, 2.25], {"total_count": 100}, 2.5),
    ],
)
def test_tables_of_length_classes(header, marks, options, end):
    classes = sample(class_table(header, marks), **options).lengths
    assert classes.lower.tolist() == EDGES[:-1]
    assert classes.upper.tolist() == [*EDGES[1:-1], end]
    assert classes.counts == pytest.approx(COUNTS)


@pytest.mark.parametrize(
    ("header", "option"), [("Length;Count", "class_position"), ("Upper edge;%", "total_count")]
)
def test_what_a_class_table_leaves_open_is_asked(header, option):
    with pytest.raises(Question) as asked:
        reading(class_table(header, EDGES[1:]))
    assert asked.value.option == option


@pytest.mark.parametrize("heading", ["Mass-weighted %", "Weighted count", "Cumulative count"])
def test_a_table_that_does_not_count_cells_is_refused(heading):
    with pytest.raises(fl.DataError, match="number of cells"):
        reading(class_table(f"Upper edge;{heading}", EDGES[1:]), total_count=100)


@pytest.mark.parametrize("flaw", ["", "NA", "#DIV/0!", "inf", "about 1.9"])
@pytest.mark.parametrize("layout", ["single", *LAYOUTS])
def test_a_flaw_in_the_first_row_does_not_make_it_the_header(layout, flaw):
    lines = LAYOUTS.get(layout, ["length", *map(str, CORES["Åsa 1"])])
    clean = reading("\n".join(lines), many=True)
    flawed = reading("\n".join(lines).replace(str(CORES["Åsa 1"][0]), flaw, 1), many=True)
    assert [(core.name, core.traits) for core in flawed.cores] == [
        (core.name, core.traits) for core in clean.cores
    ]
    assert flawed.whole.count == clean.whole.count - 1
    assert not any("titles" in remark for remark in flawed.whole.remarks)


def test_a_family_that_changes_within_one_core_is_still_carried_for_the_others():
    found = reading("\n".join(LAYOUTS["long"]).replace("F12", "f12", 1), many=True)
    assert [core.traits["family"] for core in found.cores] == ["", "F15", "F13"]
    assert "“family” changes within a core" in " ".join(found.whole.remarks)


def test_both_ways_to_store_an_accent_give_one_name():
    text = "\n".join(LAYOUTS["long"]).replace("Å", "A\u030a", 3)
    assert [core.name for core in reading(text, many=True).cores] == list(CORES)


@pytest.mark.parametrize("edges", ["#REF!;1", "0,5;one"])
def test_an_unreadable_edge_is_not_taken_for_an_open_one(edges):
    with pytest.raises(fl.DataError, match="class on line 3 cannot be read"):
        reading(class_table("from;to;count", ["0;0,5", edges, "1;1,5", "1,5;2", "2;2,5"]))
