"""Values that outlive their widgets, and that code can set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

import streamlit as st

from fiberld_core.errors import typed_number
from pages.state.actions import action

_serial_numbers = count()


@dataclass
class _Widget:
    key: str
    value: Any  # what it holds in the browser


class Form:
    """A value that was never set is None."""

    def __init__(self, name: str, **defaults: Any) -> None:
        self._name, self._defaults = name, defaults
        self._widgets: dict[str, _Widget] = {}
        self.values = dict(defaults)

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)

    def update(self, values: Mapping[str, Any]) -> None:
        self.values.update(values)

    def reset(self, values: Mapping[str, Any] | None = None) -> None:
        self.values = {**self._defaults, **(values or {})}

    def bound(
        self, name: str, shown: Any, then: Callable[[Any], None] | None = None
    ) -> dict[str, Any]:
        """The arguments that tie a widget, which is to hold `shown`, to the value of this name.

        `then` stores the visitor's input in another way.
        """
        if name not in self._widgets or self._widgets[name].value != shown:
            # Only a new key makes the browser take a value. Every other widget keeps its key, and
            # with it the keyboard's focus and an open list.
            self._widgets[name] = _Widget(f"{self._name}.{name}.{next(_serial_numbers)}", shown)
        widget = self._widgets[name]

        def store() -> None:
            widget.value = st.session_state[widget.key]
            if then:
                then(widget.value)
            else:
                self.values[name] = widget.value

        return {"key": widget.key, "on_change": action(store)}

    def field(self, widget: Callable[..., Any], name: str, label: str, **options: Any) -> Any:
        return widget(label, value=self[name], **self.bound(name, self[name]), **options)

    def text(self, name: str, label: str, **options: Any) -> None:
        text = self[name] or ""
        st.text_input(label, text, autocomplete="off", **self.bound(name, text), **options)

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
        bound = self.bound(name, listed[place], then)
        return widget(label, listed, place, choices.__getitem__, **bound, **options)

    def buttons(self, name: str, label: str, choices: Mapping[str, str], **options: Any) -> Any:
        arguments = {"default": self[name], "required": True, "format_func": choices.__getitem__}
        return st.segmented_control(
            label, list(choices), **arguments, **self.bound(name, self[name]), **options
        )
