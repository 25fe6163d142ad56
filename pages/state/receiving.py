"""Taking dropped files and pasted text into the visitor's own study."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from fiberld_core.errors import FiberLDError
from fiberld_core.reading.names import listed
from fiberld_core.saving.archive import SUFFIX, is_saved, reopen
from fiberld_core.study.intake import inputs_of, take
from fiberld_core.study.record import Study, new_id
from fiberld_core.trial.files import File, unpacked
from pages.state.arrivals import Arrival
from pages.state.studies import Visitor
from pages.state.uploads import Upload


def pasted_name(study: Study) -> str:
    count = sum(item.name.startswith("Pasted") for item in study.inputs)
    names = {item.name for item in study.inputs} | {core.name for core in study.cores}
    numbered = (f"Pasted {number}" for number in range(count + 1, len(names) + count + 2))
    return next(name for name in numbered if name not in names)


def _open_saved(person: Visitor, name: str, content: bytes, news: Arrival) -> None:
    study = reopen(content)
    if study.is_sample:
        person.open_sample(study)
        return
    if not person.own_study.is_empty:
        news.displaced = news.displaced or person.own_study
    # A file may be older than the study that saved itself, so it does not take its place.
    person.open(replace(study, id=new_id(), name=study.name or PurePosixPath(name).stem))


def _add_files(person: Visitor, files: Sequence[File], news: Arrival) -> None:
    person.leave_sample()
    earlier = inputs_of(person.own_study)
    names = list(dict.fromkeys(file.archive or file.name for file in files))
    what = listed(names) if len(names) == 1 else f"{len(names):,} files"
    person.change(lambda study: take(study, files, n_jobs=-1), undo=f"Added {what}")
    study = person.own_study
    staying = {item.file for item in study.inputs}
    news.replaced = [item for item in earlier if item.file and item.file not in staying]
    new_files = set(files)
    added = (item for item in study.inputs if item.file in new_files)
    newest = next((core for item in added for core in item.cores if not core.problem), None)
    person.core_name = newest.name if newest else person.core_name


def receive(person: Visitor, uploads: Sequence[Upload], news: Arrival) -> None:
    """Opens any saved study among the uploads, and adds the rest to it or to the present one."""
    with person.lock:
        news.problems, news.replaced, news.displaced = [], [], None
        files: list[File] = []
        for name, content in uploads:
            try:
                if is_saved(content) or name.lower().endswith(SUFFIX):
                    _open_saved(person, name, content, news)
                else:
                    members = unpacked(name, content)
                    files += members
                    if not members:
                        news.problems.append(f"{name}: The zip holds no files.")
            except FiberLDError as error:
                news.problems.append(f"{name}: {error}")
        if files:
            _add_files(person, files, news)
        news.study_id, news.step = person.own_study.id, person.last_step
        news.is_saved_study_alone = not (files or news.displaced or news.problems)
        news.is_unseen = len(news.problems) < len(uploads)
