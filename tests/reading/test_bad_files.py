import io
import zipfile

import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.errors import Question
from fiberld_core.reading import limits
from tests.reading.files import four_decimals, left_out, random_file, reading, sample, workbook
from tests.woods import WOODS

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
        "not under the core's diameter": "line 8",
    }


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
