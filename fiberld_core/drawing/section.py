"""The outline of a section, seen end on, and a small sketch of it."""

import numpy as np

from fiberld_core.arrays import Array
from fiberld_core.drawing.style import BLUE, BROWN, GREY
from fiberld_core.model.sections import Section

# Across, middle and length of the fibers in the sketch, whose frame runs from −1 to 1.
_FIBERS = [
    (-0.85, 0.1, 0.9),
    (-0.6, -0.45, 0.8),
    (-0.36, 0.5, 0.9),
    (-0.12, -0.1, 0.8),
    (0.12, -0.55, 0.8),
    (0.36, 0.15, 0.9),
    (0.6, 0.55, 0.7),
    (0.85, -0.3, 0.9),
]


def outline(section: Section, view: float) -> tuple[Array, Array]:
    """The section's edge as a closed line, within a square that reaches `view` from the centre."""
    across = min(section.half_width, view) * np.cos(np.linspace(0, np.pi, 61)) * (1 - 1e-9)
    half = np.minimum(section.half_height_at(across), view)
    return np.r_[across, across[::-1], across[0]], np.r_[half, -half[::-1], half[0]]


def sketch(section: Section) -> str:
    """As SVG: fibers stand upright, and what the section takes of them is strong."""
    view = max(0.68 * section.height, 1.1 * section.half_width) if section.cuts else 1.0
    points = " ".join(f"{x:.3f},{y:.3f}" for x, y in np.transpose(outline(section, view)) / view)

    def fibers(look: str) -> str:
        lines = "".join(f"M{x} {y - length / 2:.2f}v{length}" for x, y, length in _FIBERS)
        return f'<path d="{lines}" stroke-width=".06" {look}/>'

    pale, strong = f'stroke="{GREY}" opacity=".5"', f'stroke="{BLUE}" clip-path="url(#in)"'
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-1.05 -1.05 2.1 2.1">'
        f'<clipPath id="in"><polygon points="{points}"/></clipPath>{fibers(pale)}{fibers(strong)}'
        f'<polygon points="{points}" fill="{BROWN}" fill-opacity=".1" stroke="{BROWN}" '
        'stroke-width=".05"/></svg>'
    )
