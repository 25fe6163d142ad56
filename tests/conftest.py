import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fiberld_core as fl
from fiberld_core.cli.main import main
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import analyse
from fiberld_core.reading.cores import Core
from fiberld_core.trial.fitting import fit_cores
from fiberld_core.trial.outcomes import Trial
from tests.woods import AWKWARD_NAMES, WOODS

SHARED = Path(__file__).parents[2] / "shared"


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


@pytest.fixture(scope="session", autouse=True)
def studies_folder(tmp_path_factory):
    """Studies that save themselves stay out of the data folder of whoever runs the tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FIBERLD_STUDIES", str(tmp_path_factory.mktemp("studies")))
        yield


@pytest.fixture(scope="session")
def shared():
    """Other people's data, which are not part of the project."""

    def path(name):
        if not (SHARED / name).exists():
            unavailable(f"../shared/{name} is absent")
        return SHARED / name

    return path


@pytest.fixture(scope="session")
def spruce():
    return WOODS["spruce"].simulate(3000, seed=6)


@pytest.fixture
def fiberld(capsys, tmp_path, monkeypatch, spruce):
    monkeypatch.chdir(tmp_path)
    np.savetxt("core.csv", spruce, header="length", comments="")

    def run(line, *more):
        code = main([*line.split(), *map(str, more)])
        return code, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def spruce_fit(spruce):
    return fl.fled(spruce)


@pytest.fixture(scope="session")
def analysis(spruce):
    return analyse(Core.of("spruce", spruce), Settings())


@pytest.fixture(scope="session")
def trial():
    """Six cores with awkward names in two families, and a broken one."""
    cores = [
        replace(
            Core.of(name, WOODS["spruce"].simulate(1500, seed=seed)),
            traits={"family": ["=F1", "<i>F2</i>"][seed % 2], "n": "x"},
        )
        for seed, name in enumerate(AWKWARD_NAMES)
    ]
    cores.append(Core.of("too few", WOODS["spruce"].simulate(5)))
    return Trial(Settings(), tuple(fit_cores(cores, Settings())), ("Simulated.",))
