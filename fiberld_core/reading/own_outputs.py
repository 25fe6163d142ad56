"""Recognising the files that fiberLD itself has written, which hold no cores."""

import io
import re
import zipfile

_TABLE_HEADER = re.compile(
    rb"(\xef\xbb\xbf)?(sample[,;].*fiber_mean_se.*length_unit\r?\n|tree[,;]breeding_value[,;]"
    rb"|kind[,;]factor[,;]level[,;]less[,;])"
)
_SHEETS = [(b"Cores", b"Columns", b"Fiber curves"), (b"Selected", b"Genetic model")]
_SHEETS += [(b"Means", b"About the comparison")]
_PROGRESS = re.compile(rb'\n\["[0-9a-f]{64}"')


def is_own_output(content: bytes) -> bool:
    """A trial's table or progress file, a selection, a comparison, a report or a saved study."""
    if content.startswith(b"<!doctype html>"):
        return b"<footer>fiberLD for Python" in content[-2000:]
    if not content.startswith(b"PK"):
        return bool(_TABLE_HEADER.match(content) or _PROGRESS.match(content))
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "analysis.json" in archive.namelist():
                return "values.bin" in archive.namelist()
            with archive.open("xl/workbook.xml") as sheets:
                listed = sheets.read(100_000)
    except Exception:  # a damaged zip fails in many ways, and is not ours in any of them
        return False
    return any(all(b'name="%s"' % name in listed for name in names) for names in _SHEETS)
