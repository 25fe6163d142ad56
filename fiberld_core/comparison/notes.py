"""The wording of a comparison's notes. `verdict`, `fixed_terms` and `units` decide on them."""

from collections.abc import Sequence

from fiberld_core.notes import Note
from fiberld_core.reading.names import listed, quoted


def _rows(labels: Sequence[str]) -> str:
    return "1 row" if len(labels) == 1 else f"{len(labels):,} rows"


def without_value(labels: Sequence[str], is_many: bool) -> Note:
    return Note(
        "left_out",
        "caution" if is_many else "info",
        f"Left out for lack of a value or a standard error: {_rows(labels)} ({listed(labels)}).",
        "If they differ from the rest, the means are biased." if is_many else "",
    )


def undescribed(column: str, labels: Sequence[str]) -> Note:
    return Note(
        "empty_cells",
        "caution",
        f"Left out because “{column}” is empty: {_rows(labels)} ({listed(labels)}).",
        "Fill in those cells to use them.",
    )


def cautioned_fits(labels: Sequence[str], is_many: bool) -> Note:
    return Note(
        "cautioned_fits",
        "caution" if is_many else "info",
        f"Used although the core's own fit has a caution: {_rows(labels)} ({listed(labels)}).",
        "Read those cores' notes: a fault that they share carries over." if is_many else "",
    )


def look_alike_levels(column: str, names: Sequence[str]) -> Note:
    return Note(
        "look_alike_levels",
        "caution",
        f"In “{column}”, {quoted(names)} are spelled almost alike, but count as different.",
        "If they are the same, spell them the same.",
    )


def no_interaction(first: str, second: str, missing: int, combinations: int) -> Note:
    return Note(
        "no_interaction",
        "caution",
        f"Of the {combinations:,} combinations of “{first}” and “{second}”, {missing:,} had no "
        "tree. So the effect of each is assumed to be the same whatever the other.",
        "To do without that assumption, compare by one column that names the combinations.",
    )


def constant(column: str) -> Note:
    return Note("constant", "info", f"“{column}” is the same in every row, and is not used.")


def not_adjusted(column: str) -> Note:
    return Note(
        "not_adjusted",
        "caution",
        f"“{column}” cannot be told from the other columns of the model, so nothing is adjusted "
        "for it. The differences include any effect that it has.",
    )


def confounded(plural: str) -> Note:
    return Note(
        "confounded",
        "caution",
        f"What is compared was not spread over the same {plural}. So some differences include the "
        f"difference between those {plural}.",
    )


def unreplicated(factor: str, levels: Sequence[str], noun: str, is_many: bool) -> Note:
    return Note(
        "unreplicated",
        "caution" if is_many else "info",
        f"In “{factor}”, there is only one {noun} of {quoted(levels)}, which cannot be tested on "
        "its own. Its interval assumes that it varies as the other groups do.",
    )


def one_tree() -> Note:
    return Note(
        "one_tree",
        "info",
        "All cores are from one tree. The intervals hold for that tree, and not for others.",
    )


def borrowed_shape() -> Note:
    return Note(
        "borrowed_shape",
        "caution",
        "The cores were fitted together, which pulls this statistic of each toward the others'. "
        "So differences in it are understated.",
        "Fit each core alone: switch off “Fit the cores together” on the Ranking page.",
    )


def strays(labels: Sequence[str]) -> Note:
    return Note(
        "strays",
        "caution",
        f"Far from all comparable values: {listed(labels)}.",
        "Check for a typing error, another unit or a mixed-up core.",
    )


def copied_rows(labels: Sequence[str]) -> Note:
    return Note(
        "copied_rows",
        "caution",
        f"An exact copy of an earlier row, and counted again: {listed(labels)}.",
        "Remove the copies.",
    )


def hidden_plots(column: str, factor: str) -> Note:
    return Note(
        "hidden_plots",
        "caution",
        f"Trees with the same “{column}” resemble each other and have the same “{factor}”, but "
        "were counted as independent. So the intervals are too narrow.",
        f"Use “{column}” as the plot, or as a random effect.",
    )


def related_names(examples: Sequence[str], factor: str) -> Note:
    return Note(
        "related_names",
        "caution",
        f"Rows with names such as {' and '.join(examples)} resemble each other and have the same "
        f"“{factor}”, but were counted as independent trees. So the intervals are too narrow.",
        "If they are cores of one tree, or trees of one plot, add a column that names it.",
    )


def merged_groups(column: str, outer: str) -> Note:
    return Note(
        "merged_groups",
        "caution",
        f"The names in “{column}” recur in each “{outer}”, and all of one name count as one group.",
        "If they are numbered afresh there, give each a name of its own.",
    )


def unused_layout(column: str, role: str) -> Note:
    return Note(
        "unused_layout",
        "caution",
        f"“{column}” seems to name the {role}, but is not used. Rows that share a {role} were "
        "counted as independent, which can show differences that are not there.",
        f"Add {role}={column!r}.",
    )


def not_converged() -> Note:
    return Note(
        "not_converged",
        "caution",
        "The search for the variances did not settle, so the intervals are uncertain.",
        "Try without the random effects that you can spare.",
    )
