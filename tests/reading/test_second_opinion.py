"""The second opinion, and that a sheet's words do not change what is read from it."""

from collections import Counter

import numpy as np
import pytest

from fiberld_core.errors import DataError, Question
from fiberld_core.reading.account import Reason
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.source import Source
from fiberld_core.trial.file_readings import read_files
from fiberld_core.trial.files import File
from tests.reading.files import reading
from tests.reading.reworded import LAYOUTS, build, verdict
from tests.reading.sheets import as_text

A, B, C = np.random.default_rng(1).normal([[1.8], [2.2], [2.6]], 0.2, (3, 30)).round(2).tolist()


def cores(rows, **options):
    found = reading(as_text(rows), many=True, **options).cores
    return [core.readable_lengths().round(6).tolist() for core in found]


def option_asked(rows):
    with pytest.raises(Question) as raised:
        cores(rows)
    return raised.value.option


@pytest.mark.parametrize("layout", LAYOUTS)
def test_other_words_give_the_same_result_or_a_question(layout):
    found = Counter()
    for seed in range(LAYOUTS.index(layout), 150, len(LAYOUTS)):
        assert verdict(build(layout, seed)) == "right"
        found[verdict(build(layout, seed, word_seed=seed))] += 1
    assert set(found) - {"asked"} == {"right"}


def test_nines_are_missing_unless_the_user_says_otherwise():
    rows = [["Länge"], *zip(A + [9.99] * 4)]
    assert cores(rows) == [A]
    assert cores(rows, missing="none") == [A + [9.99] * 4]


def test_mm_among_um_are_converted_and_widths_are_asked_about():
    assert cores([["x"], *zip(A + [round(1000 * x) for x in B])]) == [A + B]
    rows = [["x"], *zip(A + [round(x / 80, 4) for x in B])]
    assert (option_asked(rows), cores(rows, keep="x>0.2")) == ("keep", [A])


def test_rows_of_text_begin_cores_unless_the_user_says_otherwise():
    rows = [["Length"], *zip(["Control", *A, "Thinned", *B, "Fed", *C])]
    assert cores(rows) == [A, B, C]
    assert cores(rows, layout="single") == [A + B + C]


def test_a_mark_that_goes_with_shorter_fibers_is_asked_about():
    rows = [["Länge", "Ganz"]]
    rows += [row for x, y in zip(A, C, strict=True) for row in ([x, "nein"], [y, "ja"])]
    assert (option_asked(rows), cores(rows, keep="Ganz=ja")) == ("keep", [C])


def test_a_slip_in_a_name_does_not_split_a_core():
    names = ["A1"] * 30 + ["B2"] * 15 + ["b 2"] * 15
    rows = [["Tree", "Length"], *zip(names, A + B, strict=True)]
    assert cores(rows) == [A, B]
    assert cores(rows, similar_names="different") == [A, B[:15], B[15:]]


def test_a_length_under_the_detection_limit_is_no_lost_row():
    core = reading(as_text([["Length"], *zip([*A, "<0,2", *B])])).whole
    assert core.reasons[30] == Reason.BELOW_LIMIT


def test_a_file_without_a_unit_takes_that_of_its_siblings():
    def file(heading, lengths):
        text = as_text([[heading], *([x / 10] for x in lengths)])
        return File(heading, text.encode)

    found = read_files([file("Length (cm)", A), file("Length", B)], ReadOptions())
    (core,) = list(found.values())[1].cores
    assert (core.values, core.doubts) == (pytest.approx(B), ())


def test_a_folder_is_called_a_folder(tmp_path):
    with pytest.raises(DataError, match="is a folder"):
        Source.at(tmp_path)
