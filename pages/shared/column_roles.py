"""The one table in which the role of each describing column is shown and changed."""

import streamlit as st

from fiberld_core.study.columns import Role
from pages.shared import display
from pages.state.actions import action
from pages.state.visitor import visitor

_ROLES = {role: role.label for role in Role}
_EXAMPLES = 3
_HELP = (
    "Compare and Select use each column in its role. The roles are guessed from the headings, so "
    "check them. A column that is not used is still tested, and you are told if it matters."
)


def _set_role(name: str, key: str) -> None:
    role = st.session_state[key]
    visitor().change(lambda study: study.with_column(name, role))


def roles_editor() -> None:
    study = visitor().study
    table = study.describing_table()
    st.caption(_HELP)
    with st.container(gap="xsmall", key="roles"):
        for column in study.columns:
            name = column.name
            values = [value for value in table[name].dropna().unique() if value != ""]
            # The key holds the role, so that the widget follows a change made elsewhere.
            key = f"role.{study.id}.{name}.{column.role}"
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                display.tag("Core name" if name == "sample" else name, width=150, bold=True)
                st.selectbox(
                    f"Role of {display.literal(name)}",
                    list(_ROLES),
                    list(_ROLES).index(column.role),
                    _ROLES.__getitem__,
                    key=key,
                    on_change=action(_set_role, name, key),
                    label_visibility="collapsed",
                    width=180,
                )
                examples = ", ".join(map(str, values[:_EXAMPLES]))
                more = f" … ({len(values):,} values)" if len(values) > _EXAMPLES else ""
                display.tag(examples + more)
