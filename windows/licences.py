"""Gathering the licence of everything that the zip carries."""

import json
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import distributions
from pathlib import Path

from windows.tools import PYTHON_PACKAGES, BuildError

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
_NO_TEXT = (".py", ".pyi", ".pyc", ".docx", ".rtf")
# A longer "License" field is the licence's whole text, and not its name.
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Component:
    """A package in the zip. `texts` are its licence files."""

    name: str
    version: str
    licence: str
    texts: list[Path]


def _is_text(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() not in _NO_TEXT


def conda_components(environment: Path) -> Iterator[Component]:
    for pin in PYTHON_PACKAGES:
        path = environment / "conda-meta" / f"{pin.replace('=', '-')}.json"
        record = json.loads(path.read_text(encoding="utf-8"))
        folder = Path(record["extracted_package_dir"]) / "info" / "licenses"
        texts = sorted(filter(_is_text, folder.rglob("*")))
        if record["name"] == "libsqlite":
            texts = texts or [Path(__file__).with_name("sqlite-notice.txt")]
        yield Component(record["name"], record["version"], record["license"], texts)


def wheel_components(packages: Path) -> Iterator[Component]:
    for wheel in distributions(path=[str(packages)]):
        files = (packages / file for file in wheel.files or () if _LICENCE_FILE.search(str(file)))
        fields = (
            wheel.metadata.get_all(field, [""])[0] for field in ("License-Expression", "License")
        )
        names = (name for name in fields if 0 < len(name) < _LONGEST_NAME and "\n" not in name)
        licence = next(names, "see its folder")
        yield Component(wheel.name, wheel.version, licence, sorted(filter(_is_text, files)))


def write_licences(components: list[Component], folder: Path) -> None:
    """A folder of texts for each component, and a list of them all."""
    # Streamlit's wheel names its licence without the text, which is the same for all who use it.
    apache = next(component.texts for component in components if component.name == "openssl")
    lines = []
    for component in sorted(components, key=lambda component: component.name.lower()):
        texts = component.texts or (apache if component.licence == "Apache-2.0" else [])
        if not texts:
            raise BuildError(f"{component.name} comes without its licence. See {__file__}.")
        (folder / component.name).mkdir(parents=True)
        for number, text in enumerate(texts, 1):
            name = f"{number} {text.name.removesuffix('.txt').removesuffix('.TXT')}.txt"
            shutil.copyfile(text, folder / component.name / name)
        lines.append(f"{component.name} {component.version}: {component.licence}\n")
    (folder / "README.txt").write_text("".join(lines), encoding="utf-8", newline="\r\n")
