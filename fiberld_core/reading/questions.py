"""A question whose answers belong to two options."""

from collections.abc import Sequence

from fiberld_core.errors import Question


class WiderQuestion(Question):
    """Beside the `choices` for `option`, the option and choice in `other` answer it too."""

    def __init__(
        self,
        message: str,
        option: str = "",
        choices: Sequence[str] = (),
        other: tuple[str, str] = ("", ""),
    ) -> None:
        super().__init__(message, option, choices)
        self.other = other

    def with_hint(self, spelling: str) -> str:
        option, choice = self.other
        other = f"--{option.replace('_', '-')} " if spelling.startswith("-") else f"{option}="
        return f'{super().with_hint(spelling)} Or use {other}"{choice}".'
