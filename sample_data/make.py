"""Writes the simulated samples, their truth and Start's picture: python -m sample_data.make"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import fiberld_core as fl
from fiberld_core.arrays import Array
from fiberld_core.estimation.settings import Settings
from fiberld_core.model.sections import RoundCore
from fiberld_core.model.tree import tree_values
from fiberld_core.model.wood import MIXED_WOOD, PRESETS, Wood
from fiberld_core.teaching.figures import borer_figure
from fiberld_core.teaching.lesson import Lesson

# The parameters of the paper's simulated spruce.
SPRUCE = (0.32, 0.001, 0.2757, 5.022, 2.4, 3.3, 1.5)
# Fibers of 1 mm, and vessel elements of 0.4 mm.
HARDWOOD = (0.35, 0.07, 1.0, 1.4, 0.9, 3.3, 1.8, 0.14, 0.36, 3.3, 1.8)
RADIUS = 2.5
CORE = RoundCore(RADIUS)
_CLASS_WIDTH = 0.1
_TRIAL_TRUTH = ("fiber_mean", "fiber_sd", "fines_share")
# File, title, description, and the arguments of `simulate`.
_CORES: list[tuple[str, str, str, dict[str, Any]]] = [
    (
        "spruce_ofa.csv",
        "Spruce, OFA",
        "3,000 simulated cells from a 5 mm core, as an optical fiber analyser sees them.",
        {"par": SPRUCE, "n": 3000, "seed": 6},
    ),
    (
        "spruce_microscopy.csv",
        "Spruce, microscope",
        "300 simulated uncut fibers from a 5 mm core.",
        {"par": SPRUCE[4:], "n": 300, "data_type": "microscopy", "seed": 2},
    ),
    (
        "spruce_rounded.csv",
        "Rounded, with a limit",
        "5,000 simulated cells, rounded to 0.05 mm, with nothing under 0.2 mm.",
        {"par": SPRUCE, "n": 5000, "seed": 3, "min_length": 0.2, "resolution": 0.05},
    ),
    (
        "spruce_classes.csv",
        "Length classes",
        "10,000 simulated cells, counted in classes of 0.1 mm; the last class is open.",
        {"par": SPRUCE, "n": 10_000, "seed": 4},
    ),
    (
        "hardwood_vessels.csv",
        "Hardwood with vessels",
        "20,000 simulated cells, rounded to 0.01 mm. One in ten is a vessel element.",
        {"par": HARDWOOD, "n": 20_000, "seed": 1, "resolution": 0.01, "third_group": "vessels"},
    ),
]


@dataclass(frozen=True)
class Tree:
    """A simulated tree: its true statistics, and the lengths measured in its core."""

    name: str
    family: str
    site: str
    truth: dict[str, float]
    lengths: Array


def simulated_trial(
    families: int, trees: int, cells: int, seed: int, fines: tuple[float, float] = (0.2, 0.55)
) -> Iterator[Tree]:
    """Families differ by an SD of 0.15 mm, and their trees by 0.12 mm."""
    rng = np.random.default_rng(seed)
    for family in range(1, families + 1):
        family_mean = rng.normal(2.5, 0.15)
        for number in range(1, trees + 1):
            mean = rng.normal(family_mean, 0.12)
            theta = Wood(mean, 0.26 * mean, rng.uniform(*fines)).theta(MIXED_WOOD, CORE)
            par = MIXED_WOOD.paper_values(theta)
            lengths = fl.simulate(par, cells, RADIUS, seed=int(rng.integers(2**31)))
            site, truth = ("North", "South")[number % 2], tree_values(MIXED_WOOD, theta, CORE)
            yield Tree(f"F{family}-T{number}", f"F{family}", site, truth, lengths)


def _in_classes(lengths: Array) -> pd.DataFrame:
    edges = np.append(_CLASS_WIDTH * np.arange(41), np.inf)
    upper = np.where(np.isinf(edges[1:]), np.nan, edges[1:])
    counts = np.histogram(lengths, edges)[0]
    return pd.DataFrame({"length_from_mm": edges[:-1], "length_to_mm": upper, "count": counts})


def _rounded(truth: dict[str, float]) -> dict[str, float]:
    return {name: round(value, 4) for name, value in truth.items()}


def borer_picture_json() -> str:
    """The figure on the dashboard's first page, with its coordinates to a thousandth of a mm."""

    def as_list(values: Array) -> list[float | None]:
        return [None if np.isnan(value) else round(float(value), 3) for value in values]

    figure = borer_figure(Lesson(PRESETS["Softwood"], CORE))
    traces = [trace.to_plotly_json() for trace in figure.data]
    layout = figure.layout.to_plotly_json() | {"template": "none"}
    return json.dumps({"data": traces, "layout": layout}, default=as_list, sort_keys=True) + "\n"


def write_samples(folder: Path) -> None:
    (folder / "borer_picture.json").write_text(borer_picture_json(), "utf-8", newline="\n")

    def write(file: str, table: pd.DataFrame) -> None:
        table.to_csv(folder / file, index=False, float_format="%.6g", lineterminator="\n")

    cores = []
    for file, title, description, given in _CORES:
        lengths, data_type = fl.simulate(r=RADIUS, **given), given.get("data_type", "ofa")
        table = pd.DataFrame({"length_mm": lengths})
        write(file, _in_classes(lengths) if "classes" in file else table)
        population = Settings(data_type, third_group=given.get("third_group")).population
        truth = tree_values(population, population.theta_from(given["par"]), CORE)
        about = {"file": file, "title": title, "description": description, "data_type": data_type}
        cores.append(about | {"r": RADIUS, "simulated_with": given, "truth": _rounded(truth)})
    design: dict[str, Any] = {"families": 5, "trees": 4, "cells": 1500, "seed": 5}
    trees = list(simulated_trial(**design))
    columns = (
        {"core": tree.name, "family": tree.family, "site": tree.site, "length_mm": tree.lengths}
        for tree in trees
    )
    write("trial.csv", pd.concat(map(pd.DataFrame, columns)))
    trial = {
        "file": "trial.csv",
        "title": "Sample trial",
        "description": "20 simulated cores of 1,500 cells: five families on two sites.",
        "data_type": "ofa",
        "r": RADIUS,
        "simulated_with": design,
        "truth": {
            tree.name: _rounded({key: tree.truth[key] for key in _TRIAL_TRUTH}) for tree in trees
        },
    }
    catalogue = {"command": "python -m sample_data.make", "cores": cores, "trial": trial}
    text = json.dumps(catalogue, indent=1) + "\n"
    (folder / "truth.json").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write_samples(Path(__file__).parent)
