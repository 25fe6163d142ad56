"""`fiberld select`: the trees to breed from."""

import argparse
from dataclasses import fields, replace

import pandas as pd

from fiberld_core.cli.inputs import one_file
from fiberld_core.cli.outputs import write_outputs
from fiberld_core.cli.targets import check_outputs
from fiberld_core.errors import SettingsError
from fiberld_core.reading.limits import ARCHIVE_BYTES
from fiberld_core.reading.source import file_bytes
from fiberld_core.results.wording import VERDICTS
from fiberld_core.saving.selection_input import selection_input
from fiberld_core.selection import tables, wording
from fiberld_core.selection.choice import Selection, usual_top
from fiberld_core.selection.genetics.values import estimate_values
from fiberld_core.selection.proposing import error_column, proposed_roles
from fiberld_core.selection.roles import KIN, Roles
from fiberld_core.trial.outcomes import Trial
from fiberld_core.trial.tables import results_table


def _roles(arguments: argparse.Namespace, table: pd.DataFrame, usual: Roles) -> Roles:
    """Whoever names the relatives has stated the whole model."""
    stated = {own.name: getattr(arguments, own.name) for own in fields(Roles)}
    given = {role: own for role, own in stated.items() if own is not None}
    if given.keys() & set(KIN):
        unused = {role: own for role in ("site", "block") if (own := getattr(usual, role))}
        usual = Roles(usual.trait, usual.se, usual.tree)
        for role, column in unused.items():
            if role not in given and column not in Roles(**given).columns:
                print(f"“{column}” is not used. If it is the {role}, add --{role}.")
    if "trait" in given:
        usual = replace(usual, se=error_column(table, given["trait"]))
    given |= {role: None for role, own in given.items() if own == "none" and own not in table}
    roles = replace(usual, **given)
    try:
        roles.check_complete()
    except SettingsError as error:
        raise SettingsError(f"{error} See fiberld select --help.") from None
    return roles


def _selection(arguments: argparse.Namespace, work: Selection | Trial | pd.DataFrame) -> Selection:
    saved = work if isinstance(work, Selection) else None
    trial = saved.trial if saved else work if isinstance(work, Trial) else None
    table = saved.table if saved else results_table(trial) if trial else work
    roles = _roles(arguments, table, saved.values.roles if saved else proposed_roles(table))
    print(wording.roles_text(roles), end="\n\n")
    values = (
        saved.values if saved and saved.values.roles == roles else estimate_values(table, roles)
    )
    top, limit = (saved.top, saved.per_family) if saved else (usual_top(values), None)
    top = top if arguments.top is None else arguments.top
    limit = limit if arguments.per_family is None else arguments.per_family
    return Selection(table, values, top, limit, trial)


def run(arguments: argparse.Namespace) -> None:
    file = one_file(arguments.file)
    check_outputs(arguments, [file])
    work = selection_input(file.name, file_bytes(file, ARCHIVE_BYTES), arguments.sheet)
    selection = _selection(arguments, work)
    values = selection.values
    print(wording.answer(selection), VERDICTS[values.status], *values.notes, "", sep="\n")
    if selection.is_possible:
        chosen = tables.chosen_table(selection).to_string(index=False, float_format="%.3f")
        print(wording.choice_text(selection), chosen, "", wording.advice(selection), sep="\n")
    variation = tables.variation_table(values).drop(columns="What it is")
    print(variation.to_string(index=False, float_format="%.3g", na_rep=""))
    write_outputs(arguments, selection)
