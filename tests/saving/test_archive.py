import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.api.fit import as_fit
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import analyse
from fiberld_core.saving import exports
from fiberld_core.saving.archive import reopen, save
from fiberld_core.trial.outcomes import Unfitted, status_of
from tests.reading.files import reading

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
    after = reopen(save(before))
    assert after.fit.to_dict() == before.fit.to_dict()
    assert (after.profile, after.bootstrap) == (before.profile, before.bootstrap)
    assert after.screened.account == before.screened.account
    assert as_fit(after.fit).plot().to_json() == as_fit(before.fit).plot().to_json()
    # What the 5 mm borer ruled out is still there for a wider one.
    assert analyse(after.core, Settings(r=6)).fit.n == before.fit.n + 1


def test_a_trial_reopens_whole(trial):
    stopped = replace(trial, outcomes=(*trial.outcomes, Unfitted(trial.outcomes[0].core)))
    after = reopen(save(stopped))
    assert exports.csv(after) == exports.csv(stopped)
    assert (after.settings, after.remarks) == (trial.settings, trial.remarks)


def test_a_newer_format_is_refused_in_plain_words(analysis):
    with pytest.raises(fl.DataError, match=r"newer fiberLD, in format 3.*Update"):
        reopen(edited(save(analysis), lambda document: document.update(version=3)))


@pytest.mark.parametrize(
    "change",
    [
        lambda document: document.pop("settings"),
        lambda document: document.update(cores=[]),
        lambda document: document.update(format="other"),
        lambda document: document["settings"].update(r="wide"),
        lambda document: document["cores"][0].update(rows=7),
        lambda document: document["cores"][0]["result"].update(theta=[1]),
        lambda document: document["cores"][0]["result"].update(tree={}),
        lambda document: document["cores"][0]["result"]["tree"]["fiber_sd"].update(se="x"),
    ],
)
def test_a_document_that_does_not_hold_together_is_refused(analysis, change):
    with pytest.raises(fl.DataError, match="damaged"):
        reopen(edited(save(analysis), change))


def test_damaged_bytes_never_give_other_numbers(analysis):
    content, rng, refused = save(analysis), np.random.default_rng(0), 0
    for place in [*rng.integers(len(content), size=100), *range(len(content) - 250, len(content))]:
        damaged = bytearray(content)
        damaged[place] ^= 0x55
        try:
            after = reopen(bytes(damaged))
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
    outcomes = getattr(work, "outcomes", [work])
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
            again = analyse(outcome.core, outcome.fit.settings).fit
            assert again.loglik == pytest.approx(record["result"]["loglik"], abs=0.05)
    assert b"Methods" in exports.report(work)


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        found = {name: archive.read(name) for name in archive.namelist()}
    return json.loads(found.pop("analysis.json")), found


def holds(whole, part):
    """Later formats may add keys, but lose none."""
    if isinstance(part, dict):
        return all(holds(whole[key], own) for key, own in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("kind", ["core", "trial", "table"])
def test_version_2_opens_whole(kind):
    content = (HERE / f"version2_{kind}.fiberld").read_bytes()
    work, (document, arrays) = reopen(content), members(content)
    assert (document.pop("version"), document["kind"]) == (2, kind)
    assert document["selection"] or document["cores"][0]["kept"]
    del document["software"]
    again, same_arrays = members(save(work))
    assert holds(again, document)
    assert same_arrays == arrays
    assert b"Methods" in exports.report(work)
