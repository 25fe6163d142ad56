"""The tests of saving, reading and the workers, run by the zip's own Python on its own fiberLD."""

import re
import shutil

from tests.conftest import SHARED
from tests.windows.wine import windows_path
from windows import tools

TESTS = ("saving", "reading", "cli/test_output_names.py", "trial/test_workers.py")
TEST_PACKAGES = ("pytest", "hypothesis", "openpyxl", "odfpy", "xlwt")
RUNNER = """
import _winapi, sys
if {under_wine}:
    del _winapi.CopyFile2  # Wine 8 lacks it, and shutil does without.
sys.path += [{packages!r}, {dashboard!r}]
if __name__ == "__main__":
    import pytest
    sys.exit(pytest.main(sys.argv[1:]))
"""


def test_saving_and_reading_pass_their_tests(unpacked, tmp_path):
    # A copy without the source, which so cannot be imported in place of the zip's.
    project = tmp_path / "project"
    no_caches = shutil.ignore_patterns("__pycache__")
    for folder in ("tests", "docs", "sample_data"):
        shutil.copytree(tools.ROOT / folder, project / folder, ignore=no_caches)
    shutil.copy(tools.ROOT / "pyproject.toml", project)
    if SHARED.exists():
        (tmp_path / "shared").symlink_to(SHARED.resolve(), target_is_directory=True)
    tools.install_windows_wheels(tmp_path / "packages", *TEST_PACKAGES)
    runner = RUNNER.format(
        under_wine=unpacked.python[0] == "wine",
        packages=windows_path(tmp_path / "packages"),
        dashboard=windows_path(unpacked.folder / "program/site-packages/fiberld_core/_dashboard"),
    )
    (project / "runner.py").write_text(runner, encoding="utf-8")
    # Without -X utf8, as most people run Python on Windows.
    options = ["-q", "--tb=short", "--durations=5", "-p", "no:cacheprovider"]
    command = [*unpacked.python, "runner.py", *options, *(f"tests/{name}" for name in TESTS)]
    code, printed = unpacked.run(command, project, timeout=1500)
    print(printed)
    assert code == 0
    assert int(re.findall(r"(\d+) passed", printed)[-1]) > 300
