"""Simulated files as a laboratory would send them, and what a visitor downloads of the results."""

import numpy as np
import pandas as pd

from tests.woods import WOODS


def core_file(folder, tree, cells=600, scale=1.0, r=2.5):
    lengths = scale * WOODS["spruce"].simulate(cells, r, seed=tree)
    path = folder / f"T{tree:03}.csv"
    np.savetxt(path, lengths, "%.2f", header="length", comments="")
    return path


def tree_sheet(folder, trees, name="trees.csv", family="F"):
    """Its rows are shuffled, so that the counter before Tree would give the wrong families."""
    order = np.random.default_rng(0).permutation(list(trees))
    rows = [f"{row},T{tree:03},{family}{tree % 6}" for row, tree in enumerate(order, 1)]
    (folder / name).write_text("\n".join(["No,Tree,Family", *rows]), encoding="utf-8")
    return folder / name


def ranking_table(visitor, folder):
    book = visitor.download("Download the ranking", folder)
    return pd.read_excel(book, "Cores", index_col="sample", engine="openpyxl")
