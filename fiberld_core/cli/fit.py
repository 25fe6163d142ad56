"""`fiberld fit`: one core."""

import argparse
import json
import sys

from fiberld_core.cli.inputs import one_file
from fiberld_core.cli.options.reading import read_options_from
from fiberld_core.cli.options.settings import settings_from
from fiberld_core.cli.outputs import write_outputs
from fiberld_core.cli.targets import check_outputs
from fiberld_core.one_core.analysis import analyse
from fiberld_core.one_core.printing import summary
from fiberld_core.reading.reader import read
from fiberld_core.reading.source import Source
from fiberld_core.study.record import Study


def run(arguments: argparse.Namespace) -> None:
    settings = settings_from(arguments)
    file = one_file(arguments.file)
    check_outputs(arguments, [file])
    reading = read(Source.at(file), read_options_from(arguments))
    analysis = analyse(reading.core(arguments.core), settings)
    print(analysis.screened.account, end="\n\n", file=sys.stderr if arguments.json else sys.stdout)
    fit = analysis.fit
    print(json.dumps(fit.to_dict(), allow_nan=False, indent=1) if arguments.json else summary(fit))
    core = analysis.core
    study = Study(name=core.name, cores=(core,), settings=settings)
    study.keep(analysis)
    write_outputs(arguments, study, analysis)
