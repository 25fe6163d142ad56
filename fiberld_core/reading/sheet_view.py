"""The top and the end of a sheet, with the role that the plan gives each cell."""

from dataclasses import dataclass
from html import escape

import numpy as np

from fiberld_core.reading.account import Reason
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.plan import Plan, Role, TablePlan

_TOP, _END, _COLUMNS = 7, 4, 40


def _in_table(plan: TablePlan, row: int, column: int) -> Role | None:
    table = plan.table
    if row == table.header or row in table.under:
        return Role.HEADER
    if row in table.above:
        return Role.TITLE
    if not table.rows[0] <= row <= table.rows[-1]:
        return None
    reasons = plan.reasons[:, row - table.rows[0]]
    if column in plan.columns:
        reasons = reasons[[plan.columns.index(column)]]
    if (reasons == Reason.USED).any():
        return plan.roles.get(column, Role.OTHER)
    return Role.SUMMARY if (reasons == Reason.SUMMARY).any() else Role.LEFT_OUT


def role_of(plan: Plan, grid: Grid, row: int, column: int) -> Role:
    for own in plan.tables:
        if own.table.grid is grid and (role := _in_table(own, row, column)):
            return role
    return Role.OTHER


@dataclass(frozen=True)
class SheetView:
    """Without a plan, as while a question is open, the cells have no roles."""

    grid: Grid
    plan: Plan | None = None

    def _shown_rows(self) -> list[int]:
        filled = np.flatnonzero(self.grid.widths)
        starts = (
            [int(own.table.rows[0]) for own in self.plan.tables[:3] if own.table.grid is self.grid]
            if self.plan
            else []
        )
        around = [row for start in starts for row in range(max(start - 3, 0), start + 2)]
        rows = {*filled[:_TOP].tolist(), *filled[-_END:].tolist(), *around}
        return sorted(row for row in rows if row < len(self.grid))

    def _row(self, row: int, width: int) -> str:
        cells = (self.grid.row(row) + [""] * width)[:width]
        roles = [role_of(self.plan, self.grid, row, c) if self.plan else None for c in range(width)]
        whole = {role for role, cell in zip(roles, cells, strict=True) if cell and role}
        said = next(
            (r.value for r in (Role.HEADER, Role.TITLE, Role.SUMMARY, Role.LEFT_OUT) if r in whole),
            "",
        )
        body = "".join(
            f'<td class="{role.name.lower() if role and cell else ""}">{escape(cell[:40])}</td>'
            for role, cell in zip(roles, cells, strict=True)
        )
        return f'<tr><th scope="row">{self.grid.lines[row]} {said}</th>{body}</tr>'

    def html(self) -> str:
        """Roles are told by words at the top and the side, as well as by colour."""
        rows = self._shown_rows()
        width = min(int(self.grid.widths[rows].max(initial=1)), _COLUMNS)
        roles = self.plan.tables[0].roles if self.plan else {}
        heads = "".join(
            f'<th scope="col">{roles.get(c, Role.OTHER).value if self.plan else c + 1}</th>'
            for c in range(width)
        )
        gap = f'<tr><th scope="row">⋮</th><td colspan="{width}"></td></tr>'
        body = "".join(
            (gap if row > before + 1 else "") + self._row(row, width)
            for before, row in zip([rows[0] if rows else 0, *rows], rows, strict=False)
        )
        head = f'<thead><tr><th scope="col">Line</th>{heads}</tr></thead>'
        return f"<table>{head}<tbody>{body}</tbody></table>"
