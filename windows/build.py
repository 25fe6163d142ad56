"""Builds dist/fiberLD-windows.zip, on any system: python run.py windows"""

import shutil
import sys
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path

from fiberld_core.version import __version__
from windows import tools
from windows.licences import conda_components, wheel_components, write_licences
from windows.manual import write_manual
from windows.tools import PYTHON_PACKAGES, PYTHON_VERSION, ROOT, BuildError

ZIP = ROOT / "dist" / "fiberLD-windows.zip"
MAX_MEGABYTES = 130
# Windows allows 260 characters in a path. This leaves 130 for the folder that a user extracts into.
MAX_PATH_LENGTH = 130

_PYTHON = "python" + PYTHON_VERSION.replace(".", "")
_BESIDE_PYTHON = (
    "python.exe",
    "python3*.dll",
    "vcruntime140.dll",
    "vcruntime140_1.dll",
    "zlib.dll",
)
# What Python's own modules load. conda keeps these in Library/bin, which only it knows to search.
_LIBRARIES = ("ffi-*.dll", "lib*.dll", "sqlite3.dll")
_UNUSED_IN_PYTHON = (
    *("DLLs/_test*", "DLLs/_ctypes_test*", "DLLs/xx*", "DLLs/_tkinter*", "DLLs/*.ico"),
    *("Lib/test", "Lib/idlelib", "Lib/tkinter", "Lib/turtle*", "Lib/ensurepip", "Lib/pydoc_data"),
    *("Lib/site-packages", "Lib/**/__pycache__"),
)
_UNUSED_IN_PACKAGES = (
    # For developers, compilers and notebooks.
    *("**/tests", "**/*.pyi", "**/*.lib", "**/*.a", "**/*.h", "**/*.pyx", "**/*.pxd", "**/*.pxi"),
    *("bin", "etc", "share", "*.whl", ".lock", "*.dist-info/direct_url.json", "*.dist-info/sboms"),
    *("pyarrow/include", "pyarrow/src", "plotly/labextension", "plotly/package_data/widget*"),
    *("pydeck/nbextension", "streamlit/.agents"),
    # Formats and network services that fiberLD never uses.
    *("pyarrow/*flight*", "pyarrow/*substrait*", "pyarrow/*s3*", "PIL/_avif*"),
)
# Compiled code shortens the first start. These parts load late or never, and would add 8 MB.
_NOT_COMPILED = (
    r"packages.(altair|pydeck|xarray|scipy.(cluster|io|odr|signal|stats)|numpy.f2py)\W"
    r"|graph_objs.(?!(layout|scatter|bar)\W)\w+[/\\]"
)


def _remove(folder: Path, patterns: Iterable[str]) -> None:
    for pattern in patterns:
        for path in list(folder.glob(pattern)):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


def _copy(source: Path, patterns: Iterable[str], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for pattern in patterns:
        paths = list(source.glob(pattern))
        if not paths:
            raise BuildError(f"{source} holds no {pattern}. Has its package changed?")
        for path in paths:
            shutil.copyfile(path, folder / path.name)


def _compile(compiler: Path, folder: Path, *options: str) -> None:
    """Unpacking changes the files' times, so Python is told not to compare them."""
    common = ("-q", "-j", "0", "--invalidation-mode", "unchecked-hash", "-s", folder)
    tools.run(compiler, "-I", "-m", "compileall", *common, *options, folder)


def _add_python(conda: Path, compiler: Path, program: Path) -> None:
    _remove(conda, _UNUSED_IN_PYTHON)
    _copy(conda, _BESIDE_PYTHON, program)
    _copy(conda / "DLLs", ["*.pyd"], program / "DLLs")
    _copy(conda / "Library" / "bin", _LIBRARIES, program / "DLLs")
    # The standard library as one file: Windows extracts and scans small files slowly.
    _compile(compiler, conda / "Lib", "-b")
    with zipfile.ZipFile(program / f"{_PYTHON}.zip", "w") as library:
        for path in sorted((conda / "Lib").rglob("*.pyc")):
            library.write(path, path.relative_to(conda / "Lib"))
    # With this file, Python looks nowhere else: other Pythons on the computer cannot interfere.
    search_path = f"{_PYTHON}.zip\nDLLs\nsite-packages\n"
    (program / f"{_PYTHON}._pth").write_text(search_path, encoding="ascii", newline="\r\n")


def _add_for_users(folder: Path) -> None:
    for name in ("fiberLD.cmd", "README.txt"):
        text = (ROOT / "windows" / name).read_text(encoding="utf-8")
        text = text.replace("{version}", __version__)
        # cmd.exe misses labels in a file without CRLF.
        (folder / name).write_text(text, encoding="utf-8", newline="\r\n")
    _copy(ROOT / "sample_data", ["*.csv"], folder / "sample_data")
    write_manual(folder / "manual")


def _pack(folder: Path, target: Path) -> None:
    names = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
    if len(longest := max(names, key=len)) > MAX_PATH_LENGTH:
        raise BuildError(f"{longest} is over {MAX_PATH_LENGTH} characters long. Leave it out.")
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        # fiberLD.cmd comes last, so that nobody starts a half-extracted copy.
        for name in sorted(names, key=lambda name: (name == "fiberLD.cmd", name)):
            archive.write(folder / name, name)
    megabytes = target.stat().st_size / 1e6
    if megabytes > MAX_MEGABYTES:
        raise BuildError(f"The zip has {megabytes:.1f} MB, over the {MAX_MEGABYTES} MB allowed.")
    print(f"{len(names):,} files, {megabytes:.1f} MB, paths of up to {len(longest)} characters.")


def build(target: Path = ZIP) -> None:
    tools.check_tools()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        conda, native, folder = scratch / "conda", scratch / "native", scratch / "zip"
        # In a folder of any other name, Streamlit takes itself to be under development.
        packages = folder / "program" / "site-packages"

        print("Fetching Python and the packages ...", flush=True)
        tools.install_from_conda_forge(conda, PYTHON_PACKAGES, "--platform=win-64", "--no-deps")
        # Only the same version of Python can compile for it, and that one has to run here.
        tools.install_from_conda_forge(native, [f"python={PYTHON_VERSION}"])
        compiler = native / ("python.exe" if sys.platform == "win32" else "bin/python")
        tools.install_windows_wheels(packages, "--only-binary=:all:", "-r", "requirements.txt")
        write_licences([*conda_components(conda), *wheel_components(packages)], folder / "licences")
        tools.run("uv", "build", "--wheel", "--python", sys.executable, "--out-dir", scratch)
        tools.install_windows_wheels(packages, "--no-deps", *scratch.glob("*.whl"))

        print("Compiling and packing ...", flush=True)
        _add_python(conda, compiler, folder / "program")
        _remove(packages, _UNUSED_IN_PACKAGES)
        _compile(compiler, packages, "-x", _NOT_COMPILED)
        _add_for_users(folder)
        _pack(folder, scratch / target.name)
        target.parent.mkdir(exist_ok=True)
        shutil.move(scratch / target.name, target)
    print(f"Built {target}")


if __name__ == "__main__":
    try:
        build()
    except BuildError as error:
        sys.exit(str(error))
