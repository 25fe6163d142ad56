"""The roles and the choice of one selection. Each trial, and each table of results, has its own."""

from dataclasses import asdict, fields, replace
from typing import Any

import pandas as pd

from fiberld_core.selection.choice import Selection, Truth, usual_top
from fiberld_core.selection.genetics.values import estimate_values
from fiberld_core.selection.proposing import describing_columns, error_column, proposed_roles
from fiberld_core.selection.roles import Roles
from fiberld_core.trial.outcomes import Trial
from fiberld_core.trial.tables import results_table
from pages.state.form import Form
from pages.state.visitor import Memo


class SelectSpace:
    def __init__(self, name: str, table: pd.DataFrame | None = None) -> None:
        self.form, self.view = Form(f"{name}-roles"), Form(f"{name}-view", listed="chosen")
        self.trial: Trial | None = None
        self.truth: Truth | None = None
        self.table = pd.DataFrame()
        self._proposed: Roles | None = None
        self._values = Memo(4)
        if table is not None:
            self._take(table)

    def _take(self, table: pd.DataFrame) -> None:
        """The user's roles stay for as long as their columns do."""
        roles = self.roles if self._proposed else None
        is_same = describing_columns(table) == describing_columns(self.table)
        self.table, self._values = table, Memo(4)
        if roles and set(roles.columns) <= set(table) and (is_same or roles != self._proposed):
            return
        self._proposed = proposed_roles(table)
        self.form.reset(asdict(self._proposed))

    def follow(self, trial: Trial) -> None:
        if trial is not self.trial:
            self.trial = trial
            self._take(results_table(trial))

    def open(self, selection: Selection) -> None:
        self.trial = selection.trial
        self._take(selection.table)
        self.form.reset(asdict(selection.values.roles))
        self.view.update({"top": selection.top, "per_family": selection.per_family})
        self._values.put(selection.values.roles, selection.values)

    @property
    def roles(self) -> Roles:
        given: dict[str, Any] = {field.name: self.form[field.name] for field in fields(Roles)}
        given["trait"] = given["trait"] or ""
        return Roles(**given)

    def choose_trait(self, trait: str) -> None:
        self.form.update({"trait": trait, "se": error_column(self.table, trait) if trait else None})

    @property
    def is_fitted(self) -> bool:
        return self._proposed is not None and self.roles in self._values

    def selection(self) -> Selection:
        """Only a change of roles refits."""
        roles = self.roles
        values = self._values.get(roles, lambda: estimate_values(self.table, roles))
        found = Selection(self.table, values, self.view["top"] or usual_top(values))
        truth = self.truth if roles.trait == "fiber_mean" else None
        return replace(found, per_family=self.view["per_family"], trial=self.trial, truth=truth)
