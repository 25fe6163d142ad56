"""A pytest plugin: quick tests come first, and parallel workers take whole files."""

import os

import pytest

# Later folders are slower. Those not named come first.
SLOW_FOLDERS = ("cli", "trial", "dashboard", "browser")


def pytest_configure(config):
    if getattr(config.option, "numprocesses", None):
        # A file's tests share costly fixtures. xdist would start with the files that have most.
        config.option.dist, config.option.loadscopereorder = "loadfile", False
        # The workers already fill the processors.
        for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
            os.environ.setdefault(name, "1")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    def slowness(item):
        folder = item.path.parent.name
        return SLOW_FOLDERS.index(folder) if folder in SLOW_FOLDERS else -1

    items.sort(key=slowness)
