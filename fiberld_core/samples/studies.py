"""A simulated file of the catalogue as a study."""

from dataclasses import replace

from fiberld_core.estimation.settings import Settings
from fiberld_core.samples.catalogue import SampleFile
from fiberld_core.study.inputs import Use
from fiberld_core.study.intake import take
from fiberld_core.study.record import SampleTruth, Study
from fiberld_core.trial.files import File


def sample_study(sample: SampleFile) -> Study:
    empty = Study(name=sample.title, settings=Settings(sample.data_type, sample.r))
    study = take(empty, [File(sample.file, sample.path.read_bytes)], use=Use.LENGTHS)
    is_one_core = len(study.cores) == 1
    truth = {study.cores[0].name: sample.truth} if is_one_core else sample.truth
    return replace(study, truth=SampleTruth(truth))
