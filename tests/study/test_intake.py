"""Files of every kind, in any mix and order, make the same study."""

import io
import itertools
import zipfile
from dataclasses import replace

import pytest

import fiberld_core as fl
from fiberld_core.estimation.settings import Settings
from fiberld_core.reading import limits
from fiberld_core.reading.options import ReadOptions
from fiberld_core.saving import exports
from fiberld_core.saving.archive import reopen, save
from fiberld_core.study import intake
from fiberld_core.study.columns import Role
from fiberld_core.study.inputs import Use
from fiberld_core.study.overview import overview
from fiberld_core.study.record import Study
from fiberld_core.trial.files import unpacked
from tests.reading.files import workbook
from tests.woods import WOODS

TEXT = "length\n1.5\n2.25\n0.75\n"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def taken(files, study=None):
    as_bytes = {
        name: text.encode() if isinstance(text, str) else text for name, text in files.items()
    }
    return intake.take(study or Study(), [f for item in as_bytes.items() for f in unpacked(*item)])


def core_file(seed):
    return "length\n" + "\n".join(f"{x:.3f}" for x in WOODS["spruce"].simulate(120, seed=seed))


def core_files(numbers):
    return {f"T{number:03}.csv": core_file(number) for number in numbers}


def tree_sheet(count, family="F"):
    rows = (
        f"{tree},T{tree:03},{family}{tree % 3},{10 + tree / 7:.1f}" for tree in range(1, count + 1)
    )
    return "No,Tree,Family,Height\n" + "\n".join(rows)


def families(study):
    table = study.describing_table()
    return dict(zip(table["sample"], table[study.named(Role.FAMILY)[0]], strict=True))


def uses(study):
    return {item.name: item.use for item in study.inputs}


def test_a_zip_gives_one_core_a_file_and_loses_none():
    members = {
        "north/a.csv": TEXT,
        "south/a.csv": TEXT,
        "b.xlsx": workbook("xlsx", {"S": [["Length (µm)"], [1500], [2250], [750]]}),
        "photo.csv": b"\x89PNG\x00\x01",
        "__MACOSX/._a.csv": b"\x00",
        "Thumbs.db": b"\x00",
    }
    study = taken({"trial.zip": zipped(members)})
    cores = {core.name: core for core in study.cores}
    assert (study.name, list(cores)) == ("trial", ["b", "north/a.csv", "photo", "south/a.csv"])
    assert cores["b"].values.tolist() == cores["south/a.csv"].values.tolist() == [1.5, 2.25, 0.75]
    assert "binary" in cores["photo"].problem
    assert "1 in µm, 2 in mm" in study.remarks[0]
    assert overview(study).level == "caution"


@pytest.mark.parametrize("limit", ["ARCHIVE_BYTES", "ARCHIVE_FILES"])
def test_a_zip_past_a_limit_is_refused_before_it_is_unpacked(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(fl.DataError, match="limit"):
        unpacked("trial.zip", zipped(dict.fromkeys("abc", TEXT)))


def test_names_in_a_zip_without_the_utf_8_flag():
    content = zipped({"S??var_1.csv": TEXT}).replace(b"S??var", "Sävar".encode())
    assert [core.name for core in taken({"a.zip": content}).cores] == ["Sävar_1"]


def test_a_readme_and_a_family_table_among_the_cores_are_no_failed_cores():
    members = {"Sa\u0308var\u00a01.csv": TEXT, "b.csv": TEXT, "broken.csv": "length\n"}
    members |= {"README.txt": "Cores of 2024.", "trees.csv": "tree,family\nSävar 1,F1\nb,F2\n"}
    study = taken({"trial.zip": zipped(members)})
    found = {core.name: core.traits.get("family") for core in study.described_cores}
    assert found == {"Sävar 1": "F1", "b": "F2", "broken": ""}
    assert uses(study)["README.txt"] is Use.NOTHING
    assert "README.txt" in " ".join(study.remarks)


def test_a_picture_is_no_core_and_an_empty_file_does_not_name_the_study():
    study = taken({**core_files([1, 2]), "foto.png": b"\x89PNG\x00\x01", "Anna.csv": ""})
    assert uses(study)["foto.png"] is Use.NOTHING
    assert study.name == "T001 to T002"
    assert overview(study).headline == "2 cores with 240 cells, and 1 that cannot be read."


def family_of_each(study):
    return [core.traits.get("Family") for core in study.described_cores]


def test_one_workbook_gives_both_its_lengths_and_its_tree_sheet():
    def book(family):
        sheets = {"Trees": [["Tree", "Family"], [1, family], [2, "B"], [3, "B"]]}
        for tree in (1, 2, 3):
            lengths = WOODS["spruce"].simulate(120, seed=tree).round(2).tolist()
            sheets[f"T{tree}"] = [["Length (mm)"], *([length] for length in lengths)]
        return {"all.xlsx": workbook("xlsx", sheets)}

    study = taken(book("A"))
    assert family_of_each(study) == ["A", "B", "B"]
    corrected = taken(book("C"), study)
    assert (family_of_each(corrected), len(corrected.inputs)) == (["C", "B", "B"], 2)


def test_sheets_of_other_trees_add_up_and_one_that_repeats_a_tree_replaces_them():
    north, south = "Tree,Family\n1,A\n2,B\n", "Family,Tree\nC,3\nD,4\n"
    study = taken(core_files([1, 2, 3, 4]) | {"north.csv": north, "south.csv": south})
    assert family_of_each(study) == ["A", "B", "C", "D"]
    assert taken(core_files([5]), study).tree_sheet is study.tree_sheet
    newer = taken({"newer.csv": "Tree,Family\n001,E\n4,F\n"}, reopen(save(study)))
    assert family_of_each(newer) == ["E", "", "", "F"]


@pytest.mark.parametrize("is_sheet_first", [False, True])
def test_a_long_sheet_with_another_kind_of_length_is_the_tree_sheet(is_sheet_first):
    rows = [f"{tree},F{tree // 3},{3 + tree % 7 / 10}" for tree in range(1, 200)]
    drops = [core_files([1, 2, 3]), {"s.csv": "\n".join(["Tree,Family,Stem length (m)", *rows])}]
    first, second = drops[::-1] if is_sheet_first else drops
    assert family_of_each(taken(second, taken(first))) == ["F0", "F0", "F1"]


def test_the_order_and_grouping_of_the_drops_do_not_matter():
    drops = [
        core_files([1, 2, 3]),
        {"trees.csv": tree_sheet(6)},
        core_files([4]),
        core_files([5, 6]),
    ]
    expected = {f"T{tree:03}": f"F{tree % 3}" for tree in range(1, 7)}
    assert (
        families(taken({name: text for drop in drops for name, text in drop.items()})) == expected
    )
    for order in itertools.permutations(drops):
        study = Study()
        for drop in order:
            study = taken(drop, study)
        assert families(study) == expected
        assert overview(study).level == "ok"


def test_a_sheet_in_unknown_words_is_known_once_the_cores_come():
    sheet = "Puu,Mitta\n" + "\n".join(f"T{tree:03},{1 + tree / 9:.2f}" for tree in range(1, 7))
    study = taken(core_files(range(1, 7)), taken({"puut.csv": sheet}))
    assert (uses(study)["puut.csv"], len(study.cores)) == (Use.TREE_SHEET, 6)


def test_a_reopened_study_joins_later_cores_and_takes_a_newer_sheet():
    first = taken(core_files(range(1, 6)) | {"trees.csv": tree_sheet(8)})
    assert first.described.trees_without_core == ("T006", "T007", "T008")
    later = taken(core_files([6, 7, 8]), reopen(save(first)))
    assert families(later) == {f"T{tree:03}": f"F{tree % 3}" for tree in range(1, 9)}
    renewed = taken({"trees 2.csv": tree_sheet(8, "G")}, later)
    assert list(renewed.describing_table()) == list(later.describing_table())
    assert families(renewed)["T008"] == "G2"


def test_a_file_replaces_its_namesake_also_in_a_zip_or_a_saved_study():
    study = taken({"all.zip": zipped({f"lab/{n}": t for n, t in core_files([1, 2]).items()})})
    for earlier in (study, reopen(save(study))):
        again = taken({"T002.csv": core_file(9)}, earlier)
        assert [core.name for core in again.cores] == ["T001", "T002"]
        assert again.cores[1].values.tolist() == taken({"x": core_file(9)}).cores[0].values.tolist()


def test_what_a_file_was_taken_for_can_be_corrected_and_stays_so():
    study = taken(core_files([1, 2, 3]) | {"trees.csv": tree_sheet(3)})
    sheet = study.inputs[-1]
    study = intake.corrected(study, {sheet: replace(sheet, use=Use.NOTHING, is_chosen=True)})
    assert taken(core_files([4]), study).tree_sheet is None
    sheet = study.inputs[-1]
    study = intake.corrected(study, {sheet: replace(sheet, use=Use.TREE_SHEET)})
    assert families(study)["T002"] == "F2"


def test_pasted_columns_are_cores_and_can_be_pooled():
    columns = [WOODS["microscopy"].simulate(40, seed=seed) for seed in range(6)]
    rows = ["\t".join(f"{x:.2f}" for x in row) for row in zip(*columns, strict=True)]
    heading = "\t".join(f"Tree {number}" for number in range(1, 7))
    study = taken({"Pasted 1": "\n".join([heading, *rows])})
    assert [core.name for core in study.cores] == heading.split("\t")
    (item,) = study.inputs
    (pooled,) = intake.corrected(study, {item: replace(item, is_pooled=True)}).cores
    assert pooled.count == 240


def test_a_table_of_results_is_used_alone_and_joined_to_a_sheet():
    results = "Tree,Fiber length (mm),SE\n" + "\n".join(
        f"T{tree:03},{2 + tree / 50},0.03" for tree in range(1, 13)
    )
    study = taken({"results.csv": results})
    assert (study.cores, len(study.table())) == ((), 12)
    study = taken({"trees.csv": tree_sheet(12)}, study)
    assert study.table()["Family"].tolist() == [f"F{tree % 3}" for tree in range(1, 13)]


def test_removing_cores_and_files():
    study = taken(core_files([1, 2, 3]) | {"trees.csv": tree_sheet(3)})
    for whole in (study, reopen(save(study))):
        assert list(families(intake.without_cores(whole, ["T002"]))) == ["T001", "T003"]
        bare = intake.without(whole, intake.inputs_of(whole)[-1])
        assert (bare.tree_sheet, len(bare.cores)) == (None, 3)
        assert intake.without_cores(bare, ["T001", "T002", "T003"]).is_empty


def test_a_question_holds_up_its_file_alone_until_it_is_answered():
    pairs = zip(*(WOODS["spruce"].simulate(99, seed=seed) for seed in (1, 2)), strict=True)
    text = "Length,Width\n" + "\n".join(f"{a:.3f},{b:.3f}" for a, b in pairs)
    study = intake.take(
        taken(core_files([1])), unpacked("b.csv", text.encode()), ReadOptions(column="x")
    )
    asking = study.inputs[-1]
    assert asking.question.option == "column"
    assert "Not read until you answer: b.csv." in overview(study).details
    study = intake.corrected(study, {asking: replace(asking, options=ReadOptions(column="Length"))})
    assert [core.count for core in study.cores] == [120, 99]


def test_an_earlier_report_among_the_files_is_not_taken_for_a_tree_sheet():
    files = core_files(range(1, 5))
    fitted = replace(taken(files), settings=Settings(model="lognorm")).fit(1)
    outputs = {"report.html": exports.report(fitted), "results.csv": exports.csv(fitted)}
    study = taken(files | outputs)
    assert (len(study.cores), study.tree_sheet) == (4, None)
    assert (uses(study)["report.html"], uses(study)["results.csv"]) == (Use.NOTHING, Use.RESULTS)


def test_a_file_without_a_unit_takes_that_of_files_dropped_before_or_after_it():
    def in_cm(seed, heading):
        lengths = WOODS["microscopy"].simulate(60, seed=seed) / 10
        return "\n".join([heading, *(f"{x:.4f}" for x in lengths)])

    stated = {f"{seed}.csv": in_cm(seed, "Length (cm)") for seed in (1, 2)}
    bare = {"bare.csv": in_cm(3, "Length")}
    for first, second in ((stated, bare), (bare, stated)):
        study = taken(second, taken(first))
        assert [round(core.values.mean()) for core in study.cores] == [2, 2, 2]
