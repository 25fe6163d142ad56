import shutil

import pytest

from tests.conftest import unavailable
from tests.windows import wine
from tests.windows.unpacked import WINE, unpacked_copy
from windows.build import ZIP


@pytest.fixture(scope="session")
def built_zip():
    if not ZIP.exists():
        unavailable("Build the zip first: python run.py windows")
    return ZIP


@pytest.fixture(scope="session")
def unpacked_once(built_zip, tmp_path_factory):
    if WINE and (missing := [tool for tool in wine.TOOLS if not shutil.which(tool)]):
        unavailable(f"These checks need {', '.join(missing)}")
    scratch = tmp_path_factory.mktemp("zip")
    with unpacked_copy(built_zip, scratch) as copy:
        yield copy
    shutil.rmtree(scratch, ignore_errors=True)


@pytest.fixture
def unpacked(unpacked_once):
    yield unpacked_once
    unpacked_once.kill()
