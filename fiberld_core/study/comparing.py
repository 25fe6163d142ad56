"""The comparison that a study's roles and choices call for."""

from dataclasses import replace

from fiberld_core.comparison import notes
from fiberld_core.comparison.analysis import compare_table
from fiberld_core.comparison.layout import Layout
from fiberld_core.comparison.other_trait import OtherTrait, other_trait
from fiberld_core.comparison.result import Comparison
from fiberld_core.comparison.snippet import comparison_snippet
from fiberld_core.comparison.wording import FIBER_LENGTHS
from fiberld_core.errors import FiberLDError
from fiberld_core.results.estimates import STATISTICS
from fiberld_core.results.result import borrows_shape
from fiberld_core.study.columns import Role
from fiberld_core.study.comparison_layout import merged_kin_notes, proposed_layout
from fiberld_core.study.record import Study


def layout_of(study: Study) -> Layout:
    """What is compared, and how. Raises a DataError if nothing was measured."""
    columns, choices = study.columns, study.comparison_choices
    return study.memo(
        ("layout", columns, choices), lambda: proposed_layout(study.table(), columns, choices)
    )


def can_compare(study: Study) -> bool:
    """Whether the study has groups to compare, or rings to follow. It may still lack replicates."""
    try:
        layout = layout_of(study)
    except FiberLDError:
        return False
    return len(study.table()) > 1 and bool(layout.by or layout.ring)


def comparison_of(study: Study) -> Comparison:
    """Raises a FiberLDError that says why, if the layout cannot answer the question."""
    layout = layout_of(study)

    def compared() -> Comparison:
        comparison = compare_table(study.table(), layout)
        remarks = merged_kin_notes(study.table(), study.columns, layout)
        is_shape = layout.trait in STATISTICS and layout.trait not in FIBER_LENGTHS
        if is_shape and any(borrows_shape(analysis.fit) for analysis in study.trial().ranked):
            remarks.append(notes.borrowed_shape())
        return replace(comparison, notes=(*remarks, *comparison.notes))

    return study.memo(("comparison", layout, study.columns), compared)


def other_trait_columns(study: Study) -> list[str]:
    """The trees' other traits, such as height and density, to plot the compared one against."""
    numeric, trait = study.table().select_dtypes("number"), layout_of(study).trait
    return [name for name in study.named(Role.TRAIT) if name in numeric and name != trait]


def other_trait_of(study: Study) -> OtherTrait | None:
    """The chosen other trait, or else the first; None if the trees have none."""
    columns, chosen = other_trait_columns(study), study.comparison_choices.against
    if not columns:
        return None
    return other_trait(comparison_of(study), chosen if chosen in columns else columns[0])


def comparison_script(study: Study) -> str:
    """Python that repeats the comparison, from the download of the study's table."""
    return comparison_snippet(study.table(), layout_of(study))
