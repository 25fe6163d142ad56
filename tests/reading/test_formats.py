"""The same lengths come back however they were written."""

import gzip

import numpy as np
import pandas as pd
import pytest
import rdata

import fiberld_core as fl
from fiberld_core.errors import Question
from tests.reading.files import four_decimals, left_out, random_file, reading, sample, workbook
from tests.woods import WOODS, codes

LENGTHS = four_decimals(WOODS["spruce"].simulate(60))


@pytest.mark.parametrize("block", range(10))
def test_any_dress_gives_the_same_lengths(block):
    for seed in range(50 * block, 50 * block + 50):
        lengths = four_decimals(WOODS["spruce"].simulate(50, seed=seed))
        content = random_file(lengths, np.random.default_rng(seed))
        try:
            assert sample(content).lengths == pytest.approx(lengths, abs=1e-9)
        except (AssertionError, fl.DataError) as error:
            pytest.fail(f"seed {seed}: {error}\n{content[:300]}")


@pytest.mark.parametrize(
    ("header", "row"),
    [('"","x"', '"{0}",{1}'), ('"x"', '"{0}" {1}'), ("", "{1}"), ("sep=;\nNr;Wert", "{0};{1}")],
)
def test_row_names_are_never_the_lengths(header, row):
    rows = (row.format(number, length) for number, length in enumerate(LENGTHS, 1))
    assert sample("\n".join([header, *rows])).lengths == pytest.approx(LENGTHS)


@pytest.mark.parametrize("separator", [" ", ", ", "\t", ";"])
def test_numbers_pasted_on_one_line(separator):
    assert sample(separator.join(map(str, LENGTHS))).lengths == pytest.approx(LENGTHS)


@pytest.mark.parametrize(
    "form", ["c({0}, {1},\n  {2})", "[{0}, {1}, {2}]", " [1] {0} {1}\n [3] {2}\n"]
)
def test_a_vector_pasted_from_r_or_python(form):
    assert sample(form.format(*LENGTHS)).lengths.tolist() == LENGTHS[:3].tolist()


def test_a_flaw_in_a_pasted_line_is_in_the_account():
    account = sample("1.5 2.5 NA oops 1.25 0.5 2.75").account
    assert (account.read, account.used) == (7, 5)


@pytest.mark.parametrize("labelled", [True, False])
def test_imagej_summary_rows_are_not_fibers(labelled):
    closing = {"Mean": np.mean, "SD": lambda x: x.std(ddof=1), "Min": np.min, "Max": np.max}
    rows = [" ,Area,Mean,Min,Max,Angle,Length"]
    rows += [f"{row},0.01,88.2,20,170,-45.1,{x}" for row, x in enumerate(LENGTHS, 1)]
    for row, (name, function) in enumerate(closing.items(), len(rows)):
        rows.append(f"{name if labelled else row},0.01,88.2,20,170,3,{function(LENGTHS):.4f}")
    found = sample("\n".join(rows))
    assert found.lengths == pytest.approx(LENGTHS)
    assert left_out(found.account) == {"a summary row, not a cell": f"lines {row - 2}–{row + 1}"}


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_choice_of_sheets(kind):
    sheets = {name: [["Length"], *([x * f] for x in LENGTHS)] for name, f in (("A", 1), ("B", 0.5))}
    content = workbook(kind, {"Notes": [["Measured in May"]], **sheets})
    with pytest.raises(Question) as asked:
        reading(content)
    assert (asked.value.option, asked.value.choices) == ("sheet", ("A", "B"))
    assert sample(content, sheet="B").lengths == pytest.approx(LENGTHS / 2)


def test_r_vectors_and_data_frames(tmp_path):
    frame = pd.DataFrame({"id": np.arange(len(LENGTHS), dtype=np.int32), "length": LENGTHS})
    rdata.write_rds(tmp_path / "vector.rds", LENGTHS)
    rdata.write_rds(tmp_path / "frame.rds", frame, compression="xz")
    rdata.write_rda(tmp_path / "both.rda", {"cell.length": LENGTHS, "dat": frame})
    for name, sheet in (("vector.rds", None), ("frame.rds", None), ("both.rda", "dat")):
        assert (fl.read_lengths(tmp_path / name, sheet=sheet).lengths == LENGTHS).all()
    assert (fl.read_lengths(tmp_path / "both.rda", sheet="cell.length").lengths == LENGTHS).all()


def test_compressed_text():
    assert sample(gzip.compress("\n".join(map(str, LENGTHS)).encode())).lengths == pytest.approx(
        LENGTHS
    )


def test_the_analysers_export(shared):
    found = fl.read_lengths(shared("lab_files/Euca2.txt"), column=3)
    fit = fl.fled(found.lengths)
    assert (found.account.read, found.account.used) == (14_971, 14_971)
    assert len(set(found.lengths)) == 157
    assert list(vars(fit.raw).values()) == pytest.approx([0.5514, 0.6857, 0.8034, 0.1142], abs=5e-5)
    assert fit.instrument.resolution == 0.01
    assert "rounding" in codes(fit)
    assert fit.status != "failed"
    exact = fl.fled(found.lengths, model="lognorm", resolution=None, min_length=None)
    assert exact.loglik == pytest.approx(-713.8, abs=0.05)


def test_the_workbook_with_one_row_a_specimen(shared):
    found = reading(shared("lab_files/Dalbergia_woodanatomy.xlsx").read_bytes(), sheet="FL")
    assert (found.layout, found.unit, len(found.cores)) == ("rows", "µm", 93)
    assert sum(core.count == 0 for core in found.cores) == 13
    assert found.whole.count == 2418
    assert np.nanmean(found.whole.values) == pytest.approx(0.9437, abs=5e-5)
