"""The one record of a user's work, which the pages, the commands and the saved file share."""

import secrets
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import pandas as pd

from fiberld_core.comparison.choices import ComparisonChoices
from fiberld_core.estimation.settings import Settings
from fiberld_core.one_core.analysis import Analysis
from fiberld_core.reading.cores import Core
from fiberld_core.results.result import Result
from fiberld_core.results.together import USUAL_CORES
from fiberld_core.selection.choice import Truth
from fiberld_core.selection.choices import SelectionChoices
from fiberld_core.study.columns import (
    SHARED_ROLES,
    Column,
    Kind,
    Role,
    describing_columns,
    kind_for,
    propose_columns,
)
from fiberld_core.study.derived import Derived, same
from fiberld_core.study.fits import Fits, FitSet
from fiberld_core.study.inputs import Input
from fiberld_core.study.joining import Described, JoinKey, describe_cores
from fiberld_core.study.result_rows import rows_as_cores, with_traits
from fiberld_core.study.user_table import UserTable
from fiberld_core.trial.fitting import fit_cores
from fiberld_core.trial.outcomes import NOT_RUN, Outcome, Trial, Unfitted, status_of
from fiberld_core.trial.tables import results_table
from fiberld_core.trial.together import allows_together, fitter_together, training_digest

T = TypeVar("T")


def new_id() -> str:
    return secrets.token_hex(16)


@dataclass(frozen=True)
class SampleTruth:
    """What a simulated sample was made with."""

    cores: Mapping[str, Mapping[str, float]]  # each core's true statistics, by its name
    genetics: Truth | None = None


@dataclass(frozen=True, eq=False)
class Study:
    """One core or many, the table that describes their trees, the settings and the choices.

    A change makes a new Study, with `dataclasses.replace`. All versions of a study share their
    fits, which are filed under core and settings, so each version finds its own and no others.
    """

    name: str = ""
    id: str = field(default_factory=new_id)
    cores: tuple[Core, ...] = ()
    remarks: tuple[str, ...] = ()  # on how the cores were read
    tree_sheet: UserTable | None = None
    results: UserTable | None = None  # of cores fitted elsewhere; used only without cores
    join_key: JoinKey | None = None  # None leaves it to the names
    corrected_columns: tuple[Column, ...] = ()  # where the user differs from the proposal
    settings: Settings = field(default_factory=Settings)
    together: bool | None = None  # None leaves it to the number of cores
    kept: Mapping[str, tuple[Result, ...]] = field(default_factory=dict)  # by the core's digest
    selection_choices: SelectionChoices = field(default_factory=SelectionChoices)
    comparison_choices: ComparisonChoices = field(default_factory=ComparisonChoices)
    truth: SampleTruth | None = None
    inputs: tuple[Input, ...] = ()  # the files behind the data; they are not saved
    fits: Fits = field(default_factory=Fits, repr=False)
    _derived: Derived = field(default_factory=Derived, repr=False)

    @classmethod
    def of_trial(cls, trial: Trial, **fields: Any) -> "Study":
        """A study of these cores, which holds whatever fits they have."""
        kept = {
            outcome.core.digest: outcome.kept
            for outcome in trial.outcomes
            if isinstance(outcome, Analysis) and outcome.kept
        }
        fields = {"remarks": trial.remarks, "together": trial.together, "kept": kept, **fields}
        study = cls(cores=tuple(trial.cores), settings=trial.settings, **fields)
        fit_set = study.fit_set
        for outcome in trial.outcomes:
            fit_set.add(outcome)
        return study

    @classmethod
    def of_table(cls, results: UserTable, **fields: Any) -> "Study":
        """A study of results that were fitted elsewhere."""
        fields.setdefault("name", results.name)
        return cls(results=results, **fields)

    @property
    def has_data(self) -> bool:
        return bool(self.cores or self.tree_sheet or self.results)

    @property
    def is_empty(self) -> bool:
        """Whether it has neither data, nor a file that gave none."""
        return not (self.has_data or self.inputs)

    @property
    def is_sample(self) -> bool:
        return self.truth is not None

    def with_data_of(self, other: "Study") -> "Study":
        """This study's settings and choices, with the other's name, cores and tables."""
        data = ("name", "cores", "remarks", "tree_sheet", "results", "join_key", "inputs")
        return replace(self, **{name: getattr(other, name) for name in data})

    # The trees.

    @property
    def described(self) -> Described:
        """The cores with their trees' columns, and what did not match."""

        def joined() -> Described:
            cores: Sequence[Core] = self.cores
            if not cores and self.results and self.tree_sheet:
                cores = rows_as_cores(self.results.frame)
            return describe_cores(cores, self.tree_sheet, self.join_key)

        sources = same(self.cores), same(self.results), same(self.tree_sheet), self.join_key
        return self._derived.get("described", sources, joined)

    @property
    def described_cores(self) -> list[Core]:
        """The cores, each of which carries its tree's columns."""
        described = self.described
        return self._derived.get(
            "cores", same(described), lambda: described.attached_to(self.cores)
        )

    def describing_table(self) -> pd.DataFrame:
        """The columns of `table` that describe the trees. It needs no fit."""
        if not self.cores:
            return self.table()
        cores = self.described_cores

        def before_the_results() -> pd.DataFrame:
            table = results_table(Trial(Settings(), tuple(map(Unfitted, cores))))
            return table[describing_columns(table)]

        return self._derived.get("describing", same(cores), before_the_results)

    @property
    def columns(self) -> tuple[Column, ...]:
        """Each describing column with its kind and role: as the user set them, or as proposed."""
        table = self.describing_table()
        proposed = self._derived.get("proposed", same(table), lambda: propose_columns(table))
        corrected = {column.name: column for column in self.corrected_columns}
        taken = {corrected[name].role for name in table if name in corrected} - SHARED_ROLES

        def as_used(column: Column) -> Column:
            if column.name in corrected:
                return corrected[column.name]
            if column.role in taken:
                return Column(column.name, kind_for(Role.NONE, table[column.name]), Role.NONE)
            return column

        return tuple(map(as_used, proposed))

    def named(self, role: Role) -> tuple[str, ...]:
        """The names of the columns that have this role."""
        return tuple(column.name for column in self.columns if column.role is role)

    def with_column(self, name: str, role: Role, kind: Kind | None = None) -> "Study":
        """The study with this column in this role, which any other column with it gives up."""
        column = Column(name, kind or kind_for(role, self.describing_table()[name]), role)
        others = (
            other
            for other in self.corrected_columns
            if other.name != name and (other.role is not role or role in SHARED_ROLES)
        )
        return replace(self, corrected_columns=(*others, column))

    # The fits.

    @property
    def is_together(self) -> bool:
        """Whether the cores borrow shape from each other."""
        wanted = len(self.cores) >= USUAL_CORES if self.together is None else self.together
        return wanted and allows_together(self.settings)

    @property
    def fit_set(self) -> FitSet:
        """The fits that belong to the present cores and settings."""
        digest = ""
        if self.is_together:
            sources = same(self.cores), self.settings
            digest = self._derived.get(
                "training", sources, lambda: training_digest(self.cores, self.settings)
            )
        return self.fits.made_with(self.settings, digest)

    @property
    def revision(self) -> int:
        """It grows whenever a fit is added."""
        return self.fit_set.revision

    def keep(self, outcome: Outcome) -> None:
        """Files an outcome that was made with the present cores and settings."""
        self.fit_set.add(outcome)

    @property
    def is_fitted(self) -> bool:
        outcomes = self.fit_set.outcomes
        return all(core.digest in outcomes for core in self.cores)

    def fit(self, n_jobs: int | None = None) -> "Study":
        """Fits the cores that have no outcome yet, waits for them, and returns the study."""
        fit_set = self.fit_set
        waiting = [core for core in self.cores if status_of(fit_set.outcome_of(core)) == NOT_RUN]
        is_learning = self.is_together and waiting
        fitter = fitter_together(self.cores, self.settings, n_jobs) if is_learning else None
        for outcome in fit_cores(waiting, self.settings, n_jobs, fitter=fitter):
            fit_set.add(outcome)
        return self

    def _with_kept(self, core: Core, outcome: Outcome) -> Outcome:
        kept = self.kept.get(core.digest, ())
        if isinstance(outcome, Analysis) and outcome.kept is not kept:
            return replace(outcome, kept=kept)
        return outcome

    def outcomes(self) -> tuple[Outcome, ...]:
        """Each core as it was read, with its fit and its kept fits if it has any."""
        fit_set = self.fit_set
        return tuple(self._with_kept(core, fit_set.outcome_of(core)) for core in self.cores)

    def trial(self) -> Trial:
        """The outcomes so far, of cores that carry their trees' columns."""
        fit_set, described, together = self.fit_set, self.described, self.is_together

        def assembled() -> Trial:
            outcomes = tuple(map(fit_set.outcome_of, self.cores, self.described_cores))
            return Trial(self.settings, outcomes, (*self.remarks, *described.remarks), together)

        sources = same(fit_set), fit_set.revision, same(described), self.remarks
        return self._derived.get("trial", sources, assembled)

    def table(self) -> pd.DataFrame:
        """A row for each core, with its describing columns and its results. Do not alter it."""
        if self.cores:
            trial = self.trial()
            return self._derived.get("table", same(trial), lambda: results_table(trial))
        return self._derived.get("results", same(self.described), self._results_with_sheet)

    def _results_with_sheet(self) -> pd.DataFrame:
        if self.results is None:
            return pd.DataFrame()
        if self.described.key is None:
            return self.results.frame
        return with_traits(self.results.frame, self.described.traits)

    def memo(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The value computed before under this key, as long as `table` is the same."""
        return self._derived.get(("memo", key), same(self.table()), compute)

    def memoized(self, key: Hashable) -> Any:
        """What `memo` holds under this key, or None."""
        return self._derived.peek(("memo", key), same(self.table()))
