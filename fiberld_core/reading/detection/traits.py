"""Family, site and the like: the columns that are constant within each core."""

from collections.abc import Mapping
from itertools import pairwise

import pyarrow as pa
import pyarrow.compute as pc

from fiberld_core.arrays import Indices
from fiberld_core.reading import vocabulary
from fiberld_core.reading.names import plain_name
from fiberld_core.reading.plan import Role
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
    table: Table, roles: Mapping[int, Role], ignored: list[int], cores: dict[str, Indices]
) -> tuple[list[dict[str, str]], list[str]]:
    """Each core's traits, and remarks on the columns that are filled down or not constant."""
    names, members = [i for i, role in roles.items() if role is Role.NAME], list(cores.values())
    # The parts of a combined name, such as the family, are traits too.
    taken = ignored + [index for index in roles if len(names) < 2 or index not in names]
    found: list[dict[str, str]] = [{} for _ in members]
    remarks = []
    for index, heading in enumerate(table.headings):
        if index in taken or not heading or not members:
            continue
        column, is_trait = table.column(index), vocabulary.is_trait(heading)
        changes = all(len(_texts(column.take(rows[:50]))) > 1 for rows in members[:5])
        if not changes:
            texts = [_texts(column.take(rows)) for rows in members]
            varying = sum(len(seen) > 1 for seen in texts)
            changes = varying > 0
            if varying <= len(texts) // 2 and any(texts):
                values = [next(iter(seen)) if len(seen) == 1 else "" for seen in texts]
                if (is_trait or index < max(names, default=0)) and _is_merged(values, column):
                    remarks.append(f"“{heading}” was filled down, as merged cells are.")
                    for place in range(1, len(values)):
                        values[place] = values[place] or values[place - 1]
                for value, known in zip(values, found, strict=True):
                    known[table.names[index]] = value
        if changes and (is_trait or table.names[index] in found[0]):
            remark = f"“{heading}” changes within a core, and is left empty there."
            remarks.append(f"{remark} Check that no two cores share a name.")
    return found, remarks
