"""A Python script that repeats a selection."""

from fiberld_core.documents.scripts import RESULTS_FILE, reading_code
from fiberld_core.selection.choice import Selection
from fiberld_core.selection.genetics.specification import GeneticModel


def _fitting_code(name: str, model: GeneticModel) -> str:
    arguments = "".join(f"    {key}={value!r},\n" for key, value in model.stated().items())
    return f"{name} = fl.breeding_values(\n    table,\n{arguments})"


def selection_snippet(selection: Selection) -> str:
    """The script. It reads RESULTS_FILE, which is `csv_file(selection.table)`."""
    held = {f"held_{number}": trait for number, trait in enumerate(selection.hold, 1)}
    limits = [f"top={selection.top}"]
    limits += [f"per_family={selection.per_family}"] if selection.per_family else []
    limits += [f"hold=[{', '.join(held)}]"] if held else []
    lines = [
        "import pandas as pd",
        "import fiberld_core as fl",
        "",
        reading_code(RESULTS_FILE, selection.table),
        _fitting_code("result", selection.values.model),
        "print(result, *result.notes, sep='\\n')",
        *(_fitting_code(name, selection.others[trait].model) for name, trait in held.items()),
        f"selected = result.best({', '.join(limits)})",
        "print(selected)",
    ]
    return "\n".join(lines) + "\n"
