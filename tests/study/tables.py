"""Tree sheets and cores, built in code."""

from dataclasses import replace

from fiberld_core.reading.cores import Core
from fiberld_core.reading.source import Source
from fiberld_core.study.table_cells import column_texts
from fiberld_core.study.user_table import read_user_table


def source(text, name="trees.csv"):
    """In `text`, " / " ends a line."""
    return Source(name, text if isinstance(text, bytes) else text.replace(" / ", "\n").encode())


def table(text, **options):
    return read_user_table(source(text), **options)


def cores(names, **columns):
    names = names.split() if isinstance(names, str) else names
    return [
        replace(Core.unreadable(name, ""), traits={k: v.split()[row] for k, v in columns.items()})
        for row, name in enumerate(names)
    ]


def shown(frame, name):
    """A column as one line of text, with _ for a missing cell."""
    return " ".join(cell or "_" for cell in column_texts(frame[name]))
