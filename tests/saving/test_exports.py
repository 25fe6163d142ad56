import io
import runpy
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pandas as pd
import pytest

import fiberld_core as fl
from fiberld_core.api.fit import as_fit
from fiberld_core.documents.scripts import reading_code
from fiberld_core.documents.spreadsheets import csv_file
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core import snippet
from fiberld_core.one_core.analysis import analyse
from fiberld_core.reading.cores import Core
from fiberld_core.results import wording
from fiberld_core.saving import exports
from fiberld_core.saving.scripts import scripts_of
from fiberld_core.trial.outcomes import Trial
from fiberld_core.trial.snippet import trial_snippet
from tests import progeny
from tests.woods import AWKWARD_NAMES, WOODS


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data if self.cdata_elem is None else ""


def test_the_printed_forms(spruce_fit):
    mean = spruce_fit.tree["fiber_mean"]
    assert f"{spruce_fit.loglik:.3f}   n = 3000" in str(spruce_fit)
    assert all(name in str(spruce_fit) for name in spruce_fit.params)
    row = next(line for line in spruce_fit.summary().splitlines() if "Mean fiber length" in line)
    assert [float(cell) for cell in row.split()[-4:]] == pytest.approx(
        list(vars(mean).values()), 1e-4
    )


@pytest.mark.parametrize("european", [False, True])
def test_csv_reads_back_to_the_same_numbers(analysis, european):
    dialect = {"sep": ";", "decimal": ","} if european else {}
    table = pd.read_csv(
        io.BytesIO(exports.csv(analysis, european)), index_col="Quantity", **dialect
    )
    row, mean = table.loc["Mean fiber length"], analysis.fit.tree["fiber_mean"]
    assert (row["Estimate"], row["Standard error"]) == pytest.approx((mean.estimate, mean.se))
    assert row["Unit"] == "mm"
    curves = pd.read_csv(io.BytesIO(exports.curves_csv(analysis, european)), **dialect)
    area = np.trapezoid(curves["Tree: fibers (per mm)"], curves["Length (mm)"])
    assert area == pytest.approx(1 - analysis.fit.tree["fines_share"].estimate, abs=1e-3)


def test_no_name_becomes_a_formula(trial):
    content = exports.csv(trial)
    assert content.startswith(b"\xef\xbb\xbf")
    table = pd.read_csv(io.BytesIO(content), dtype={"sample": str})
    guarded = [f"'{name}" if name[0] in "=+-@" else name for name in AWKWARD_NAMES]
    assert list(table["sample"][:-1]) == guarded
    assert (table["family"][0], table["n_input"][0], table["n"][0]) == ("'=F1", "x", 1500)
    book = openpyxl.load_workbook(io.BytesIO(exports.workbook(trial)))
    assert [cell.value for cell in book["Cores"]["A"][1:-1]] == AWKWARD_NAMES
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert ("fiber_mean", "Mean fiber length", "mm") in book["Columns"].values


def test_the_report_is_whole_and_self_contained(analysis):
    named = replace(analysis, core=replace(analysis.core, name=AWKWARD_NAMES[1]))
    page = Page(exports.report(named))
    assert not page.links
    assert "b" not in page.tags
    for words in (
        AWKWARD_NAMES[1],
        "3,000 rows read",
        wording.answer(analysis.fit),
        wording.VERDICTS["ok"],
        "5 mm diameter",
        "maximum likelihood",
        fl.__version__,
    ):
        assert words in page.text


def test_the_trials_report_shows_every_core_as_typed(trial):
    page = Page(exports.report(trial))
    assert not page.links
    assert not {"b", "i", "img"} & set(page.tags)
    assert all(name in page.text for name in [*AWKWARD_NAMES, "<i>F2</i>", "Too few cells"])


@pytest.fixture
def run_script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(code, name, content):
        (tmp_path / name).write_bytes(content)
        (tmp_path / "script.py").write_text(code, encoding="utf-8")
        return runpy.run_path("script.py")

    return run


@pytest.mark.parametrize("in_classes", [False, True])
def test_the_snippet_for_downloaded_lengths_repeats_the_fit(run_script, spruce, in_classes):
    edges = np.append(np.arange(0, 4, 0.2), np.inf)
    classes = fl.LengthClasses(edges[:-1], edges[1:], np.histogram(spruce, edges)[0])
    settings = Settings(model="lognorm", optimizer="SANN", seed=4)
    fitted = analyse(Core.of("x", classes if in_classes else spruce), settings)
    code = snippet.lengths_snippet(fitted.screened.lengths, settings)
    found = run_script(code, snippet.LENGTHS_FILE, exports.snippet_csv(fitted))
    assert found["fit"].to_dict() == fitted.fit.to_dict()


def test_the_snippet_for_a_trial_repeats_it(run_script, trial):
    found = run_script(trial_snippet(trial), snippet.LENGTHS_FILE, exports.snippet_csv(trial))
    means = [fitted.fit.tree["fiber_mean"].estimate for fitted in trial.outcomes[:-1]]
    assert list(found["results"]["fiber_mean"]) == pytest.approx(means, abs=1e-9)
    assert list(found["results"]["sample"]) == AWKWARD_NAMES


def test_the_snippet_for_a_trial_reads_classes_beside_lengths(run_script, spruce):
    edges = np.append(np.arange(0, 4, 0.2), np.inf)
    classes = fl.LengthClasses(edges[:-1], edges[1:], np.histogram(spruce, edges)[0])
    settings = Settings(model="lognorm")
    cores = [Core.of('007, "N"', classes), Core.of("NA", spruce[:500])]
    trial = Trial(settings, tuple(analyse(core, settings) for core in cores))
    found = run_script(trial_snippet(trial), snippet.LENGTHS_FILE, exports.snippet_csv(trial))
    assert list(found["results"]["sample"]) == [core.name for core in cores]
    assert list(found["results"]["loglik"]) == pytest.approx(
        [o.fit.loglik for o in trial.outcomes], abs=1e-6
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_script_reads_any_table_back_exactly(run_script, seed):
    rng = np.random.default_rng(seed)
    pieces = [*"'' =+-@\t,;\"\\\n", "NA", "007", "1e5", "å", "None"]
    names = ["".join(rng.choice(pieces, rng.integers(1, 4))) for _ in range(300)]
    table = pd.DataFrame({"-x": names, "'=y": rng.normal(size=300), "father": "-", "block": 3})
    code = f"import pandas as pd\n{reading_code('a.csv', table)}"
    read_back = run_script(code, "a.csv", csv_file(table))["table"].to_dict()
    assert read_back.pop("'=y") == pytest.approx(table.pop("'=y").to_dict(), abs=1e-15)
    assert read_back == table.to_dict()


def test_the_methods_paragraph_follows_the_fit():
    lengths = WOODS["microscopy"].simulate(300, resolution=0.05)
    fit = fl.fled(lengths, "microscopy", fixed={"d_fibers": 3})
    text = wording.methods_paragraph(fit.settings, [fit])
    for words in ("300 uncut fibers", "microscopy", "rounded to 0.05 mm", "d_fibers fixed at 3"):
        assert words in text
    assert "fines" not in text


@pytest.mark.parametrize(
    "fixed",
    [
        {"eps": 0},
        {"eps": 0.3, "mu_fines": -3, "sigma_fines": 0.01, "mu_fibers": -1, "sigma_fibers": 0.01},
    ],
    ids=["no fines", "impossible"],
)
def test_every_output_survives_an_odd_fit(spruce, fixed):
    fitted = analyse(Core.of("odd", spruce), Settings(model="lognorm", fixed=fixed))
    verdict = wording.VERDICTS[fitted.fit.status]
    assert verdict in as_fit(fitted.fit).summary()
    assert verdict in Page(exports.report(fitted)).text
    assert ("Verdict", verdict) in openpyxl.load_workbook(io.BytesIO(exports.workbook(fitted)))[
        "About"
    ].values
    assert as_fit(fitted.fit).plot().data


def test_the_comparison_of_families_has_its_script_beside_that_of_the_selection():
    study = progeny.as_study(progeny.progeny_trial(20, 4, 0.6)[["sample", "family", "fiber_mean"]])
    assert [script.step for script in scripts_of(study)] == ["Compare", "Select"]
