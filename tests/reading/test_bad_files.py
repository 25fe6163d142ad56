import io
import zipfile

import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.errors import Question
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import analyse
from fiberld_core.reading import limits
from tests.reading.files import four_decimals, left_out, random_file, reading, sample, workbook
from tests.woods import WOODS, codes

LENGTHS = four_decimals(WOODS["spruce"].simulate(80))
CLEAN = "\n".join(["length", *map(str, LENGTHS)])
BOOK = workbook("xlsx", {"Data": [["length"], *([x] for x in LENGTHS)]})


def test_every_row_is_accounted_for():
    flawed = ["length", "1.5", "NA", "", "broken", "-1", "0", "7.5", *map(str, LENGTHS)]
    account = sample("\n".join(flawed)).account
    assert (account.read, account.used) == (len(LENGTHS) + 7, len(LENGTHS) + 1)
    assert left_out(account) == {
        "missing": "line 3",
        "empty": "line 4",
        "not a number": "line 5",
        "not positive": "lines 6–7",
        "too long to fit in the core, so check the borer's size": "line 8",
    }


def with_dates(date, dated, header, row):
    """Of every four lengths, the last `dated` have been turned into a date."""
    cells = [date if place % 4 >= 4 - dated else x for place, x in enumerate(LENGTHS)]
    rows = map(row.format, range(1, len(cells) + 1), cells, (LENGTHS[::-1] + 20).round(1))
    return "\n".join([header, *rows]), [cell for cell in cells if cell != date]


@pytest.mark.parametrize("date", ["01. Mai", "1 May", "Jan 25", "2. touko", "01.05.2026"])
@pytest.mark.parametrize("dated", [1, 3])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Length", "{1}"),
        ("No;Length;Other", "{};{};{}"),
        ("No  Length      Other", "{:<4}{:<12}{}"),
    ],
)
def test_a_date_is_never_a_length_nor_a_reason_to_take_another_column(date, dated, header, row):
    text, kept = with_dates(date, dated, header, row)
    found = sample(text)
    assert found.lengths.tolist() == kept
    assert found.account.read == len(LENGTHS)


@pytest.mark.parametrize("date", ["01. Mai", "1 May", "Jan 25"])
def test_a_nameless_column_of_mostly_dates_is_refused(date):
    with pytest.raises(fl.DataError, match="dates"):
        sample(with_dates(date, 3, "", "{1}")[0])


def test_another_column_does_not_stand_in_for_unreadable_lengths():
    with pytest.raises(Question, match="“Length” holds no numbers"):
        sample(with_dates("Jan 25", 4, "No;Length;Other", "{};{};{}")[0])


@pytest.mark.parametrize(("unreadable", "status"), [(6, "ok"), (7, "caution")])
def test_many_unreadable_rows_put_the_fit_in_doubt(unreadable, status):
    cells = ["length", *map(str, WOODS["microscopy"].simulate(300)), *["01. Mai"] * unreadable]
    fit = analyse(reading("\n".join(cells)).core(None), Settings("microscopy")).fit
    assert (fit.status, "many_unreadable" in codes(fit)) == (status, status == "caution")


@pytest.mark.parametrize(
    ("header", "row"),
    [("Length", "{1} {2}"), ("No;Length", "{};{} {}"), ("No,Length,Unit", "{},{},{}")],
)
def test_a_unit_beside_each_length_is_heeded(header, row):
    def written(unit, factor):
        rows = (row.format(at, f"{x * factor:.6g}", unit) for at, x in enumerate(LENGTHS, 1))
        return "\n".join([header, *rows])

    for unit, factor in (("cm", 0.1), ("µm", 1000), ("mm", 1)):
        assert sample(written(unit, factor)).lengths == pytest.approx(LENGTHS)
    with pytest.raises(fl.DataError, match="in pixels"):
        sample(written("px", 400))


def test_a_recorded_zero_among_rounded_lengths_is_a_cell():
    lengths = WOODS["spruce"].simulate(500, resolution=0.05)
    assert (lengths == 0).any()
    assert sample("\n".join(map(str, lengths))).account.used == 500


def test_an_ambiguous_comma_names_the_doubt():
    text = "1,234\n2,345\n1,876\n2,050"
    with pytest.raises(Question, match=r"“1,234” can mean 1\.234 .* or 1234"):
        reading(text)
    assert reading(text, decimal="comma").unit == "mm"
    assert reading(text, decimal="point").unit == "µm"


def test_a_wrong_unit_is_not_fitted_on_what_is_left():
    in_micrometres = "\n".join(str(1000 * x) for x in LENGTHS)
    assert sample(in_micrometres).lengths == pytest.approx(LENGTHS)
    with pytest.raises(fl.DataError, match="unit or the core's size is wrong"):
        sample(in_micrometres, unit="mm")
    with pytest.raises(fl.DataError, match="Check the unit"):
        sample(CLEAN, unit="um")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"Length (px)\n512.5\n870.25\n", "in pixels"),
        (b"Length,Unit\n1.5,mm\n870,px\n2.1,mm\n", "mixes mm and pixels"),
        (b"length\n", "No column of numbers"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "binary"),
        (BOOK[: len(BOOK) // 2], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"\x1f\x8b\x08\x00 cut short", "damaged"),
        (b'name,length\n"a,1.5\nb,2.5\nc,1.1\nd,2.0', "quotation mark on line 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_useless_file_gets_a_plain_message(content, words):
    with pytest.raises(fl.DataError, match=words):
        sample(content)


@pytest.mark.parametrize("block", range(4))
def test_random_damage_never_gives_a_traceback(block):
    outcomes = set()
    for seed in range(100 * block, 100 * block + 100):
        rng = np.random.default_rng(seed)
        content = bytearray(random_file(LENGTHS[: rng.integers(2, 30)], rng))
        for _ in range(rng.integers(1, 6)):
            at = rng.integers(len(content) + 1)
            content[at : at + rng.integers(12)] = rng.choice(list(b'0159,;.-\n\t "ae'), 2).tolist()
        try:
            account = sample(bytes(content)).account
        except fl.FiberLDError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            assert account.read == account.used + sum(item.count for item in account.left_out)
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    ("limit", "content"),
    [("FILE_BYTES", CLEAN), ("LENGTHS", CLEAN), ("WORKBOOK_BYTES", BOOK)],
    ids=["bytes", "lengths", "workbook"],
)
def test_a_file_past_a_limit_is_refused(monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 50)
    with pytest.raises(fl.DataError, match="limit"):
        reading(content)


def test_a_stray_cell_in_a_far_corner_does_not_fill_the_memory():
    far = b'<row r="1000000"><c r="XFD1000000"><v>1</v></c></row></sheetData>'
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(BOOK)) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", far))
    with pytest.raises(fl.DataError, match="limit"):
        reading(content.getvalue())
