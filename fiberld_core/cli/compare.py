"""`fiberld compare`: the treatments, families or sites of an experiment."""

import argparse
from dataclasses import replace

import pandas as pd

from fiberld_core.cli.named_study import named_study
from fiberld_core.cli.outputs import write_outputs
from fiberld_core.comparison import tables, wording
from fiberld_core.comparison.choices import NO_COLUMN
from fiberld_core.comparison.layout import Layout
from fiberld_core.comparison.result import Comparison
from fiberld_core.errors import SettingsError
from fiberld_core.mixed_model.cells import check_columns
from fiberld_core.reading.names import quoted
from fiberld_core.results.wording import VERDICTS
from fiberld_core.study.columns import Role, describing_columns
from fiberld_core.study.comparing import comparison_of, layout_of
from fiberld_core.study.comparison_layout import factor_columns
from fiberld_core.study.record import Study

_ROLE_OPTIONS = (Role.TREE, Role.SITE, Role.BLOCK, Role.PLOT, Role.RING)
_OPTIONS = (*_ROLE_OPTIONS, "by", "trait", "se", "fixed", "random", "category")
_MOST_ROWS = 30  # of a printed table; -o writes them all
_TYPEWRITTEN = str.maketrans("−", "-")  # Windows code pages have no minus sign


def _given(arguments: argparse.Namespace, table: pd.DataFrame) -> dict[str, tuple[str, ...]]:
    """The columns that each given option names. For "none", there are none."""
    given = {}
    for option in _OPTIONS:
        if (value := getattr(arguments, option)) is not None:
            names = [value] if isinstance(value, str) else value
            given[str(option)] = tuple(name for name in names if name != "none" or name in table)
            check_columns(table, given[option])
    # A study passes over a choice that clashes with another; here both were typed just now.
    Layout(given.get("by", ()), fixed=given.get("fixed", ()), random=given.get("random", ()))
    return given


def _with_role(study: Study, role: Role, names: tuple[str, ...]) -> Study:
    """The study in which these columns, and no others, have this role."""
    if results := [name for name in names if name not in describing_columns(study.table())]:
        raise SettingsError(f"{quoted(results)} is a result of the fits, and cannot be the {role}.")
    for name in study.named(role):
        study = study.with_column(name, Role.NONE)
    for name in names:
        study = study.with_column(name, role)
    return study


def _as_given(study: Study, given: dict[str, tuple[str, ...]]) -> Study:
    """The study with the options in place of its proposed or saved roles and choices."""
    choices = study.comparison_choices
    for role in _ROLE_OPTIONS:
        if role in given:
            # Of the columns that name a tree together, the others keep their own roles.
            study = _with_role(study, role, given[role][-1:] if role is Role.TREE else given[role])
    if given.get("trait"):
        choices = replace(choices, trait=given["trait"][0], se=None)
    if "se" in given:
        choices = replace(choices, se=next(iter(given["se"]), NO_COLUMN))
    if given.get("random") == ():
        for name in layout_of(study).random:
            study = study.with_column(name, Role.NONE)
    categories = given.get("category", choices.categories)
    choices = replace(
        choices,
        by=given.get("by", choices.by),
        tree_within=given["tree"][:-1] if "tree" in given else choices.tree_within,
        plot_order=given.get("plot", choices.plot_order),
        fixed=(*given.get("fixed", choices.fixed), *given.get("category", ())),
        random=given.get("random", choices.random),
        categories=categories,
    )
    return replace(study, comparison_choices=choices)


def _print_table(table: pd.DataFrame, total: int) -> None:
    if len(table):
        print(table.to_string(index=False).translate(_TYPEWRITTEN))
        if total > len(table):
            print(f"… and {total - len(table):,} more, which -o writes.")
        print()


def _print_comparison(comparison: Comparison) -> None:
    answers = [*wording.answers(comparison), *wording.qualifications(comparison)]
    if comparison.layout.by and comparison.curve is not None:
        answers.append(wording.curve_answer(comparison))
    answers = [answer.translate(_TYPEWRITTEN) for answer in answers]
    print(*answers, VERDICTS[comparison.status], *comparison.notes, sep="\n")
    print(wording.replicates_text(comparison), end="\n\n")
    for grouping in tables.groupings(comparison):
        means = tables.means_table(comparison, grouping, _MOST_ROWS)
        _print_table(means, tables.row_count(comparison.means, grouping))
        differences = tables.differences_table(comparison, grouping, _MOST_ROWS)
        _print_table(differences, tables.row_count(comparison.differences, grouping))
    _print_table(tables.tests_table(comparison), len(comparison.tests))


def run(arguments: argparse.Namespace) -> None:
    study = named_study(arguments)
    study = _as_given(study, _given(arguments, study.table()))
    layout = layout_of(study)
    uses = tables.layout_table(layout).itertuples(index=False)
    print(" · ".join(f"{use.lower()}: {column}" for use, column in uses), end="\n\n")
    if not layout.by and study.comparison_choices.by is None:
        if possible := factor_columns(study.table(), study.columns):
            print(f"No groups are compared. To compare some, add --by with {quoted(possible)}.")
        # What was asked for belongs in the report too.
        study = replace(study, comparison_choices=replace(study.comparison_choices, by=()))
    comparison = comparison_of(study)
    _print_comparison(comparison)
    write_outputs(arguments, study, comparison)
