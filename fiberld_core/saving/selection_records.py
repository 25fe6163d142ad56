"""The selection in a saved file of version 2, which kept its own roles for the columns."""

from fiberld_core.errors import whole_number
from fiberld_core.saving.records import Record
from fiberld_core.selection.genetics.specification import GeneticModel
from fiberld_core.study.genetic_model import with_genetic_model
from fiberld_core.study.record import Study
from fiberld_core.study.selecting import choosing


def with_saved_selection(study: Study, record: Record) -> Study:
    """The study with the saved model and limits, which give the saved list again."""
    top, limit = whole_number("top", record["top"], 1), record["per_family"]
    limit = None if limit is None else whole_number("per_family", limit, 1)
    study = with_genetic_model(study, GeneticModel(**record["roles"]))
    return choosing(study, top=top, per_family=limit)
