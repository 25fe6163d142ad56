"""A model's parameters as people read them: by kind of cell, and with plain names."""

from fiberld_core.drawing.style import PART_LABELS
from fiberld_core.model.population import Population

# By the first word of a parameter's name. The letters are the paper's.
_PLAIN_NAMES = {
    "eps": "share ε",
    "share": "share",
    "b": "scale b",
    "d": "power d",
    "k": "shape k",
    "mu": "log mean μ",
    "sigma": "log SD σ",
}


def part_of(parameter: str) -> str:
    """The kind of cell that a parameter describes."""
    return parameter.partition("_")[2] or "fines"


def parameter_groups(population: Population) -> dict[str, list[str]]:
    """The names of the parameters of each kind of cell."""
    return {
        part: [name for name in population.names if part_of(name) == part]
        for part in population.parts
    }


def short_name(parameter: str) -> str:
    """Such as "scale b", for where the kind of cell is clear."""
    return _PLAIN_NAMES[parameter.partition("_")[0]]


def plain_name(parameter: str) -> str:
    """Such as "Fibers, scale b"."""
    return f"{PART_LABELS[part_of(parameter)]}, {short_name(parameter)}"
