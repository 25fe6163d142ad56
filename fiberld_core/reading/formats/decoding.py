"""From bytes to text."""

import codecs
import re
import unicodedata

from fiberld_core.errors import DataError, SettingsError

_MARKS = {
    "UTF-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "UTF-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def _likely_encodings(content: bytes) -> list[str]:
    for name, marks in _MARKS.items():
        if content.startswith(marks):
            return [name]
    head = content[:2000]
    for name, high_bytes in (("UTF-16-LE", head[1::2]), ("UTF-16-BE", head[::2])):
        if high_bytes.count(0) > 0.35 * len(head) and head.count(0) < 0.6 * len(head):
            return [name]
    # Digits are the same in every code page; only names depend on this last guess.
    return ["UTF-8", "Windows-1252", "Latin-1"]


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text with plain line ends, and the name of its encoding."""
    for name in [encoding] if encoding else _likely_encodings(content):
        try:
            text = content.decode(name)
        except LookupError:
            raise SettingsError(f"There is no encoding {name!r}. Try utf-8 or cp1250.") from None
        except UnicodeError:
            continue
        # An accent can be stored in two ways, which must not make two names.
        text = unicodedata.normalize("NFC", text.rstrip("\x00\x1a").replace("\ufeff", ""))
        if _CONTROL.search(text[:100_000]) or "\x00" in text:
            raise DataError("This is a binary or damaged file. Save the lengths as CSV or Excel.")
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), name
    raise DataError(f"The file is damaged, or is not {name} text. Save it again as UTF-8.")
