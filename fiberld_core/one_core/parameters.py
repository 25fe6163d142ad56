"""A model's parameters by the kind of cell that they describe."""

from fiberld_core.model.population import Population


def part_of(parameter: str) -> str:
    """The kind of cell that a parameter describes."""
    return parameter.partition("_")[2] or "fines"


def parameter_groups(population: Population) -> dict[str, list[str]]:
    """The names of the parameters of each kind of cell."""
    return {
        part: [name for name in population.names if part_of(name) == part]
        for part in population.parts
    }
