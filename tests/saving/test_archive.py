import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import fiberld_core as fl
from fiberld_core.api.fit import as_fit
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import analyse
from fiberld_core.reading.cores import Core
from fiberld_core.reading.source import Source
from fiberld_core.saving import exports
from fiberld_core.saving.archive import reopen, save
from fiberld_core.study.columns import Role
from fiberld_core.study.record import SampleTruth, Study
from fiberld_core.study.selecting import selection_of
from fiberld_core.study.user_table import read_user_table
from fiberld_core.trial.outcomes import Unfitted, status_of
from pages.shared.settings_form import SettingsForm
from tests.any_settings import any_settings
from tests.reading.files import reading
from tests.saving.round_trip import assert_same_study, reopened, study_of, whole_study

HERE = Path(__file__).parent


def edited(content, change):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w") as new:
        document = json.loads(old.read("analysis.json"))
        change(document)
        for name in old.namelist():
            new.writestr(name, json.dumps(document) if name.endswith("json") else old.read(name))
    return result.getvalue()


def test_a_core_reopens_whole(spruce):
    core = reading("\n".join(["length", "NA", "5.5", *map(str, spruce)])).whole
    before = analyse(core, Settings(model="lognorm", bounds={"eps": (0.1, None)}))
    before = replace(before, profile=(2.1, None), bootstrap=before.fit.bootstrap(20))
    after = reopened(before)
    assert after.fit.to_dict() == before.fit.to_dict()
    assert (after.profile, after.bootstrap) == (before.profile, before.bootstrap)
    assert after.screened.account == before.screened.account
    assert as_fit(after.fit).plot().to_json() == as_fit(before.fit).plot().to_json()
    # What the 5 mm borer ruled out is still there for a wider one.
    assert analyse(after.core, Settings(r=6)).fit.n == before.fit.n + 1


def test_a_study_reopens_whole(trial):
    before = whole_study(trial)
    assert_same_study(reopen(save(before)), before)


def test_a_reopened_study_is_a_study_of_its_own(trial):
    before = Study.of_trial(trial)
    assert reopen(save(before)).id != before.id


def test_a_sample_stays_a_sample(analysis):
    truth = SampleTruth({"spruce": {"fiber_mean": 2.4}})
    assert reopen(save(replace(study_of(analysis), truth=truth))).truth == truth


def test_kept_fits_outlast_a_change_of_settings_that_is_not_fitted_yet(analysis):
    kept = {analysis.core.digest: (analysis.fit,)}
    after = reopen(save(Study(cores=(analysis.core,), settings=Settings(r=6), kept=kept)))
    assert not after.is_fitted
    assert after.kept[analysis.core.digest][0].to_dict() == analysis.fit.to_dict()


def test_results_without_cores_reopen_whole(tmp_path):
    text = "Tree;Family;Length;Note\n007;1;2,5;\n008;;2,25;=a\n009;2;;x\n"
    table = read_user_table(Source("r.csv", text.encode()))
    (tmp_path / "r.fiberld").write_bytes(save(Study.of_table(table)))
    pd.testing.assert_frame_equal(fl.load(tmp_path / "r.fiberld"), table.frame)


@pytest.mark.parametrize(
    "changed", [{"bounds": {"eps": (0, 1)}}, {"section": "strip", "width": 4, "height": 5}]
)
def test_a_trial_reopens_with_its_results_whatever_its_settings(spruce, changed):
    cores = (Core.of("a", spruce[:400][spruce[:400] < 4]), Core.of("b", spruce[400:800] / 2))
    before = Study(cores=cores, settings=Settings(model="lognorm", **changed)).fit(1)
    form = SettingsForm("form", (after := reopen(save(before))).settings)
    assert replace(after, settings=form.settings()).is_fitted
    assert after.table()["fiber_mean"].notna().any()
    pd.testing.assert_frame_equal(after.table(), before.table())


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(any_settings())
def test_any_settings_pass_through_the_form_and_the_saved_file(chosen):
    core = Core.unreadable("a", "Empty.")
    study = Study(cores=(core,), settings=SettingsForm("before", chosen).settings())
    study.keep(Unfitted(core, "failed", "Empty."))
    after = reopen(save(study))
    shown = SettingsForm("after", after.settings).settings()
    assert shown == after.settings == chosen
    assert replace(after, settings=shown).is_fitted


def test_a_newer_format_is_refused_in_plain_words(analysis):
    with pytest.raises(fl.DataError, match=r"newer fiberLD, in format 4.*Update"):
        reopen(edited(save(study_of(analysis)), lambda document: document.update(version=4)))


@pytest.mark.parametrize(
    "change",
    [
        lambda document: document.pop("settings"),
        lambda document: document.update(cores=[]),
        lambda document: document.update(format="other"),
        lambda document: document.update(columns=[{"name": "a", "kind": "name", "role": "x"}]),
        lambda document: document.update(tree_sheet={"name": "a", "columns": []}),
        lambda document: document["settings"].update(r="wide"),
        lambda document: document["cores"][0].update(rows=7),
        lambda document: document["cores"][0]["result"].update(theta=[1]),
        lambda document: document["cores"][0]["result"].update(tree={}),
        lambda document: document["cores"][0]["result"]["tree"]["fiber_sd"].update(se="x"),
    ],
)
def test_a_document_that_does_not_hold_together_is_refused(analysis, change):
    with pytest.raises(fl.DataError, match="damaged"):
        reopen(edited(save(study_of(analysis)), change))


def test_damaged_bytes_never_give_other_numbers(analysis):
    content, rng, refused = save(study_of(analysis)), np.random.default_rng(0), 0
    for place in [*rng.integers(len(content), size=100), *range(len(content) - 250, len(content))]:
        damaged = bytearray(content)
        damaged[place] ^= 0x55
        try:
            (after,) = reopen(bytes(damaged)).outcomes()
        except fl.DataError:
            refused += 1
        else:
            assert after.fit.to_dict() == analysis.fit.to_dict()
            assert (after.screened.lengths == analysis.screened.lengths).all()
    assert refused > 100
    for useless in (b"", content[:-30], b"length\n1.5\n"):
        with pytest.raises(fl.DataError, match="damaged"):
            reopen(useless)


# The files of each version are never written again: every later release must open them as they are.
@pytest.mark.parametrize("name", ["version1_core.fiberld", "version1_trial.fiberld"])
def test_version_1_opens_to_the_numbers_that_it_holds(name):
    with zipfile.ZipFile(HERE / name) as archive:
        document = json.loads(archive.read("analysis.json"))
    work = reopen((HERE / name).read_bytes())
    outcomes = work.outcomes()
    assert document["version"] == 1
    for outcome, record in zip(outcomes, document["cores"], strict=True):
        assert (outcome.core.name, outcome.core.traits) == (record["name"], record["traits"])
        assert len(outcome.core.values) == record["rows"]
        assert status_of(outcome) == (record["result"] or record)["status"]
        if record["result"]:
            found = outcome.fit.to_dict()
            assert all(
                found[key] == record["result"][key] for key in ("n", "tree", "params", "notes")
            )
            # A later release may place the detection limit better, so the saved one is given.
            limit = outcome.fit.instrument.min_length
            again = analyse(outcome.core, outcome.fit.settings.but(min_length=limit)).fit
            assert again.loglik == pytest.approx(record["result"]["loglik"], abs=0.05)
    assert isinstance(fl.load(HERE / name), pd.DataFrame) == (document["kind"] == "trial")
    assert b"Methods" in exports.report(work)


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        found = {name: archive.read(name) for name in archive.namelist()}
    return json.loads(found.pop("analysis.json")), found


def holds(whole, part):
    """Later formats may add keys, but lose none."""
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("kind", ["core", "trial", "table"])
def test_version_2_opens_whole(kind):
    content = (HERE / f"version2_{kind}.fiberld").read_bytes()
    work, (document, arrays) = reopen(content), members(content)
    assert (document.pop("version"), document["kind"]) == (2, kind)
    assert document["selection"] or document["cores"][0]["kept"]
    again, same_arrays = members(save(work))
    assert all(holds(again[key], document[key]) for key in ("kind", "settings", "remarks", "cores"))
    assert again["fitted_together"] == document["together"]
    assert same_arrays == arrays
    assert isinstance(fl.load(HERE / f"version2_{kind}.fiberld"), pd.DataFrame) == (kind != "core")
    assert b"Methods" in exports.report(work)


@pytest.mark.parametrize("kind", ["trial", "table"])
def test_a_selection_of_version_2_gives_its_list_again(kind):
    content = (HERE / f"version2_{kind}.fiberld").read_bytes()
    saved = members(content)[0]["selection"]
    for study in (reopen(content), reopen(save(reopen(content)))):
        selection = selection_of(study)
        assert list(selection.chosen["tree"]) == saved["selected"]
        values = selection.values.of_trees(pd.Series(saved["trees"]["tree"]))
        assert list(values) == pytest.approx(saved["trees"]["breeding_value"], abs=1e-4)


def test_version_3_opens_whole():
    content = (HERE / "version3_study.fiberld").read_bytes()
    study, (document, arrays) = reopen(content), members(content)
    again, same_arrays = members(save(study))
    assert document.pop("version") == 3
    del document["software"]
    assert holds(again, document)
    assert same_arrays == arrays
    assert study.table()["Height"].tolist()[:2] == [12.5, 11.25]
    assert study.named(Role.TREATMENT) == ("Code",)
