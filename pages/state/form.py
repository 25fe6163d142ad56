"""Values that outlive their widgets, and that code can set."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from fiberld_core.errors import typed_number
from pages.state.actions import action


class Form:
    """A value that was never set is None."""

    def __init__(self, name: str, **defaults: Any) -> None:
        self._name, self._defaults, self._round = name, defaults, 0
        self.values = dict(defaults)

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)

    def update(self, values: Mapping[str, Any]) -> None:
        self.values.update(values)
        # New keys make the browser take the new values.
        self._round += 1

    def reset(self, values: Mapping[str, Any] | None = None) -> None:
        self.values = dict(self._defaults)
        self.update(values or {})

    def bound(self, name: str, then: Callable[[Any], None] | None = None) -> dict[str, Any]:
        """The arguments that tie a widget to a value. `then` stores it in another way."""
        key = f"{self._name}.{name}.{self._round}"

        def store() -> None:
            if then:
                then(st.session_state[key])
            else:
                self.values[name] = st.session_state[key]

        return {"key": key, "on_change": action(store)}

    def field(self, widget: Callable[..., Any], name: str, label: str, **options: Any) -> Any:
        return widget(label, value=self[name], **self.bound(name), **options)

    def text(self, name: str, label: str, **options: Any) -> None:
        st.text_input(label, self[name] or "", autocomplete="off", **self.bound(name), **options)

    def number(self, name: str, label: str) -> float | None:
        """The number in a text field, which unlike st.number_input can be emptied again."""
        return typed_number(label, self[name] or "")

    def choice(
        self,
        widget: Callable[..., Any],
        name: str,
        label: str,
        choices: Mapping[Any, str],
        then: Callable[[Any], None] | None = None,
        **options: Any,
    ) -> Any:
        """With st.radio or st.selectbox."""
        listed = list(choices)
        place = listed.index(self[name]) if self[name] in listed else 0
        bound = self.bound(name, then)
        return widget(label, listed, place, choices.__getitem__, **bound, **options)

    def buttons(self, name: str, label: str, choices: Mapping[str, str], **options: Any) -> Any:
        arguments = {"default": self[name], "required": True, "format_func": choices.__getitem__}
        return st.segmented_control(
            label, list(choices), **arguments, **self.bound(name), **options
        )
