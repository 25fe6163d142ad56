"""A visitor's studies: undo, samples, the settings form, and two tabs on one study."""

import threading
from dataclasses import replace

from fiberld_core.estimation.settings import Settings
from fiberld_core.samples.catalogue import sample_cores
from fiberld_core.samples.studies import sample_study
from fiberld_core.saving.archive import save
from fiberld_core.study.intake import without_cores
from pages.state.arrivals import Arrival
from pages.state.receiving import pasted_name, receive
from pages.state.studies import Visitor
from pages.state.tabs import new_secret
from tests.woods import WOODS


def drop(person, *names):
    files = [
        (name, "\n".join(map(str, WOODS["spruce"].simulate(50, seed=len(name)))).encode())
        for name in names
    ]
    receive(person, files, Arrival())
    return person


def names(person):
    return [core.name for core in person.study.cores]


def test_undo_brings_back_the_data_and_leaves_the_settings():
    person = drop(Visitor(new_secret()), "a.txt", "b.txt")
    person.change(lambda study: without_cores(study, ["a"]), undo="Removed a")
    person.form.adopt(Settings(r=6))
    step = person.last_step
    for _ in range(2):  # a double click
        person.undo(step)
    assert (names(person), person.study.settings) == (["a", "b"], Settings(r=6))


def test_a_sample_has_its_own_settings_and_takes_no_files():
    person = drop(Visitor(new_secret()), "a.txt")
    person.form.adopt(Settings("microscopy", 6))
    person.open_sample(sample_study(sample_cores()[0]))
    assert (person.form.settings(), person.last_step) == (Settings(), None)
    person.form.adopt(Settings(model="lognorm"))
    drop(person, "b.txt")
    assert (names(person), person.study.is_sample) == (["a", "b"], False)
    assert person.form.settings() == person.study.settings == Settings("microscopy", 6)


def test_a_saved_sample_is_opened_as_a_sample():
    person = drop(Visitor(new_secret()), "a.txt")
    receive(person, [("sample.fiberld", save(sample_study(sample_cores()[0])))], Arrival())
    assert person.study.is_sample
    assert [core.name for core in person.own_study.cores] == ["a"]


def test_a_slip_in_the_form_outlives_a_drop_and_is_never_taken_for_settings():
    person = Visitor(new_secret())
    person.form.update({"borer": "other", "diameter": "x"})
    drop(person, "a.txt")
    assert ("must be a number" in str(person.settings_error), person.form["diameter"]) == (
        True,
        "x",
    )
    person.form.update({"diameter": "8"})
    assert (person.settings_error, person.study.settings.r) == (None, 4)


def test_a_second_tab_takes_over_a_study_and_the_first_goes_on_with_a_copy():
    first = drop(Visitor(secret := new_secret()), "a.txt")
    second = Visitor(secret)
    second.reopen(first.own_study.id)
    drop(second, "b.txt")
    drop(first, "c.txt")
    assert (names(first), names(second)) == (["a", "c"], ["a", "b"])
    assert first.own_study.id != second.own_study.id
    assert first.own_study.name.endswith("(copy)")


def test_changes_from_many_threads_are_all_kept():
    person = Visitor(new_secret())

    def remark(number):
        person.change(lambda study: replace(study, remarks=(*study.remarks, str(number))))

    threads = [threading.Thread(target=remark, args=(number,)) for number in range(20)]
    threads.append(threading.Thread(target=person.form.adopt, args=(Settings(r=6),)))
    for action in ("start", "join"):
        for thread in threads:
            getattr(thread, action)()
    assert (len(person.study.remarks), person.study.settings.r) == (20, 6)


def test_each_paste_is_added_under_a_name_of_its_own():
    person = Visitor(new_secret())
    for _ in range(3):
        drop(person, pasted_name(person.own_study))
    person.change(lambda study: without_cores(study, ["Pasted 1"]))
    assert names(drop(person, pasted_name(person.own_study))) == [
        "Pasted 2",
        "Pasted 3",
        "Pasted 4",
    ]
