"""A question about a file, which a second option may answer too."""

from collections.abc import Sequence

from fiberld_core.errors import Question


class FileQuestion(Question):
    """Beside the `choices` for `option`, the option and choice in `other` answer it, if given."""

    def __init__(
        self, message: str, option: str = "", choices: Sequence[str] = (), other: tuple = ()
    ) -> None:
        super().__init__(message, option, choices)
        self.other = other

    def with_hint(self, spelling: str) -> str:
        if not self.other:
            return super().with_hint(spelling)
        option, choice = self.other
        other = f"--{option.replace('_', '-')} " if spelling.startswith("-") else f"{option}="
        return f'{super().with_hint(spelling)} Or use {other}"{choice}".'
