"""Family, site and the like: the columns that are constant within each core."""

from itertools import pairwise

import pyarrow as pa
import pyarrow.compute as pc

from fiberld_core.arrays import Indices
from fiberld_core.reading import vocabulary
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.table import Table


def _texts(cells: pa.Array) -> set[str]:
    return set(map(plain_name, pc.unique(cells).to_pylist())) - {""}


def _is_merged(values: list[str], column: pa.Array) -> bool:
    """Whether each value stands once, over all the cores that share it."""
    written = [value for value in values if value]
    once = pc.sum(pc.not_equal(column, "")).as_py() == len(written)
    changes = all(first != second for first, second in pairwise(written))
    return bool(values[0]) and once and changes and len(written) <= 0.7 * len(values)


def core_traits(
    table: Table, taken: list[int], members: list[Indices], name_column: int = 0
) -> tuple[list[dict[str, str]], list[str]]:
    """Each core's traits, and remarks on the columns that are filled down or not constant."""
    found: list[dict[str, str]] = [{} for _ in members]
    remarks = []
    for index, heading in enumerate(table.headings):
        if index in taken or not heading or not members:
            continue
        column, is_trait = table.column(index), vocabulary.is_trait(heading)
        changes = all(len(_texts(column.take(own[:50]))) > 1 for own in members[:5])
        if not changes:
            texts = [_texts(column.take(rows)) for rows in members]
            varying = sum(len(own) > 1 for own in texts)
            changes = varying > 0
            if varying <= len(texts) // 2 and any(texts):
                values = [next(iter(own)) if len(own) == 1 else "" for own in texts]
                if (is_trait or index < name_column) and _is_merged(values, column):
                    remarks.append(f"“{heading}” was filled down, as merged cells are.")
                    for place in range(1, len(values)):
                        values[place] = values[place] or values[place - 1]
                for value, known in zip(values, found, strict=True):
                    known[table.names[index]] = value
        if changes and (is_trait or table.names[index] in found[0]):
            remarks.append(
                f"“{heading}” changes within a core, and is left empty there. Check that no two "
                "cores share a name."
            )
    return found, remarks
