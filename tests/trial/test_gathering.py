import io
import zipfile

import pytest

import fiberld_core as fl
from fiberld_core.reading import limits
from fiberld_core.reading.cores import Core
from fiberld_core.reading.options import ReadOptions
from fiberld_core.reading.source import Source
from fiberld_core.trial.files import unpacked
from fiberld_core.trial.gathering import gather
from fiberld_core.trial.traits import join_traits
from tests.reading.files import workbook

TEXT = "length\n1.5\n2.25\n0.75\n"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, own in members.items():
            archive.writestr(name, own)
    return content.getvalue()


def test_a_zip_gives_one_core_a_file_and_loses_none():
    members = {
        "north/a.csv": TEXT,
        "south/a.csv": TEXT,
        "b.xlsx": workbook("xlsx", {"S": [["Length (µm)"], [1500], [2250], [750]]}),
        "photo.png": b"\x89PNG\x00\x01",
        "__MACOSX/._a.csv": b"\x00",
        "Thumbs.db": b"\x00",
    }
    gathered = gather(unpacked("trial.zip", zipped(members)), ReadOptions())
    cores = {core.name: core for core in gathered.cores}
    assert list(cores) == ["b", "north/a.csv", "photo", "south/a.csv"]
    assert cores["b"].values.tolist() == cores["south/a.csv"].values.tolist() == [1.5, 2.25, 0.75]
    assert "binary" in cores["photo"].problem
    assert "1 in µm, 2 in mm" in gathered.remarks[0]


@pytest.mark.parametrize("limit", ["ARCHIVE_BYTES", "ARCHIVE_FILES"])
def test_a_zip_past_a_limit_is_refused_before_it_is_unpacked(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(fl.DataError, match="limit"):
        unpacked("trial.zip", zipped(dict.fromkeys("abc", TEXT)))


CORES = [Core.unreadable(name, "") for name in ("007", "A 1", "Ö-3")]


@pytest.mark.parametrize(
    "content",
    [
        b"core,family\n007,F1\nA 1,01\nspare,F3\n",
        "Field book\n\nfamily;file\nF1;007.csv\n01;A 1.txt\nF3;spare\n".encode("cp1252"),
        workbook(
            "xlsx", {"S": [["tree", "family"], ["007", "F1"], ["A 1", "01"], ["spare", "F3"]]}
        ),
    ],
    ids=["csv", "titled", "xlsx"],
)
def test_a_second_table_is_joined_on_the_name(content):
    cores, remarks = join_traits(CORES, Source("book", content))
    assert [core.traits for core in cores] == [{"family": "F1"}, {"family": "01"}, {}]
    assert remarks[1:] == ("Not in book: Ö-3.", "In book but without lengths: spare.")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("core,family\nx,F1\n", "No column .* holds the cores' names"),
        ("core,family\n007,F1\n007,F2\n", "two different rows for “007”"),
        ("007,F1\nA 1,F2\n", "needs a header"),
    ],
)
def test_a_second_table_that_cannot_be_joined(text, words):
    with pytest.raises(fl.DataError, match=words):
        join_traits(CORES, Source("book", text.encode()))


def test_names_in_a_zip_without_the_utf_8_flag():
    content = zipped({"S??var_1.csv": TEXT}).replace(b"S??var", "Sävar".encode())
    assert [core.name for core in gather(unpacked("a.zip", content), ReadOptions()).cores] == [
        "Sävar_1"
    ]


def test_a_readme_and_a_family_table_among_the_cores_are_no_failed_cores():
    members = {"Sa\u0308var\u00a01.csv": TEXT, "b.csv": TEXT, "broken.csv": "length\n"}
    members |= {"README.txt": "Cores of 2024.", "trees.csv": "tree,family\nSävar 1,F1\nb,F2\n"}
    gathered = gather(unpacked("trial.zip", zipped(members)), ReadOptions())
    families = {core.name: core.traits.get("family") for core in gathered.cores}
    assert families == {"Sävar 1": "F1", "b": "F2", "broken": None}
    assert "README.txt" in " ".join(gathered.remarks)
