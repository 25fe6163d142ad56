"""The top and the end of a sheet as HTML, with the role that the plan gives each cell."""

from html import escape

import numpy as np

from fiberld_core.reading.account import Reason
from fiberld_core.reading.grid import Grid
from fiberld_core.reading.plan import Role, TablePlan

_TOP, _END, _COLUMNS = 7, 4, 40  # how many are shown
_ROW_ROLES = (Role.HEADER, Role.TITLE, Role.SUMMARY, Role.LEFT_OUT)


def role_of(plans: list[TablePlan], row: int, column: int) -> Role:
    """What a cell is taken for, by the plans of its sheet."""
    for plan in plans:
        table = plan.table
        if row == table.header or row in table.under or row in table.above:
            return Role.TITLE if row in table.above else Role.HEADER
        if table.rows[0] <= row <= table.rows[-1]:
            places = [plan.columns.index(column)] if column in plan.columns else slice(None)
            reasons = plan.reasons[places, row - table.rows[0]]
            if Reason.USED in reasons:
                return plan.roles.get(column, Role.OTHER)
            return Role.SUMMARY if Reason.SUMMARY in reasons else Role.LEFT_OUT
    return Role.OTHER


def _row_html(grid: Grid, plans: list[TablePlan], row: int, width: int) -> str:
    cells = (grid.row(row) + [""] * width)[:width]
    roles = [role_of(plans, row, at) if plans and cell else None for at, cell in enumerate(cells)]
    label = next((role.value for role in _ROW_ROLES if role in roles), "")
    styled = zip((role.name.lower() if role else "" for role in roles), cells, strict=True)
    body = "".join(f'<td class="{style}">{escape(cell[:40])}</td>' for style, cell in styled)
    return f'<tr><th scope="row">{grid.lines[row]} {label}</th>{body}</tr>'


def sheet_html(grid: Grid, plans: list[TablePlan]) -> str:
    """Roles are told by words as well as by colour. Under a question, there are no plans."""
    filled, starts = np.flatnonzero(grid.widths), [plan.table.rows[0] for plan in plans[:3]]
    around = [row for start in starts for row in range(max(start - 3, 0), start + 2)]
    rows = sorted(row for row in {*filled[:_TOP], *filled[-_END:], *around} if row < len(grid))
    width = min(int(grid.widths[rows].max(initial=1)), _COLUMNS)
    heads = [plans[0].roles.get(at, Role.OTHER).value if plans else at + 1 for at in range(width)]
    head = "".join(f'<th scope="col">{text}</th>' for text in ["Line", *heads])
    gap, body = f'<tr><th scope="row">⋮</th><td colspan="{width}"></td></tr>', ""
    for row in rows:
        body += gap if body and row - 1 not in rows else ""
        body += _row_html(grid, plans, row, width)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
