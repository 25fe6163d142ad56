"""Ordinary sheets whose numbers stay the same while their words are drawn at random."""

from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from fiberld_core.errors import DataError, Question
from tests.reading.files import reading, workbook
from tests.reading.sheets import as_text

LAYOUTS = (
    *("single", "measures", "long", "merged", "nested", "shuffled", "columns", "pairs", "rows"),
    *("stacked", "titled", "sheets", "means", "halves", "classes"),
)
RANDOM_WORDS = [
    *("L", "R", "Max", "No", "Min", "N", "S", "W", "ID", "SD", "X", "Mean", "Total", "Control"),
    *("T1_L", "T1_R", "T2_L", "12a", "A1", "B-2", "M1", "M2", "Top", "Base", "Ring 5", "Tree"),
    *("7", "12", "45", "101", "102", "365", "2005", "2010", "2015", "0042"),
    *("样品", "长", "Δείγμα", "μήκος", "Образец", "Ель", "عينة", "試料", "시료", "Näyte", "Próbka"),
]


@dataclass
class Sheet:
    sheets: dict
    cores: list  # of lengths in mm; for classes, of counts


def build(layout, seed, word_seed=None):
    """Without a `word_seed`, the sheet is in plain English."""
    rng = np.random.default_rng(seed)
    drawn = iter(np.random.default_rng(word_seed).permutation(RANDOM_WORDS).tolist())

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def word(english):
        return english if word_seed is None else next(drawn)

    unit, factor, digits = pick(("mm", 1, 2), ("mm", 1, 3), ("µm", 1000, 0), ("µm", 1000, 1))
    count = 1 if layout in ("single", "measures", "halves") else pick(2, 3, 4, 4, 6)
    level, scatter = rng.uniform(0.9, 2.8), pick(0.03, 0.1, 0.2)
    sizes = pick(20, 25, 30, 50) + rng.integers(pick(1, 9), size=count)
    cores = [
        (factor * level * rng.uniform(1 - scatter, 1 + scatter) * rng.gamma(45, 1 / 45, size))
        .round(digits)
        .tolist()
        for size in sizes
    ]
    truth = [np.array(lengths) / factor for lengths in cores]
    names = [word(f"T{number + 1}") for number in range(count)]
    named = list(zip(names, cores, strict=True))
    has_units = pick(True, True, True, False)
    length = word("Length") + (f" ({unit})" if has_units else "")
    # Over a lone column, a number that could be one of its lengths is no heading to anyone.
    while length.isdecimal() and min(cores[0]) / 4 < int(length) < 4 * max(cores[0]):
        length = word("Length")
    width, wall = (word(name) + (" (µm)" if has_units else "") for name in ("Width", "Wall"))
    tree, number, family = word("Tree"), word("No"), word("Family")
    is_numbered, more = pick(True, False), pick(0, 0, 1, 2)
    more = 2 if layout == "measures" else more if has_units or layout == "pairs" else 0
    header = [*([number] if is_numbered else []), length, *[width, wall][:more]]

    def cells(lengths):
        others = rng.normal([28, 4.5], [3, 0.6], (len(lengths), 2)).round(1).tolist()
        return [
            [*([at + 1] if is_numbered else []), x, *others[at][:more]]
            for at, x in enumerate(lengths)
        ]

    def side_by_side(columns):
        return [list(row) for row in zip_longest(*columns, fillvalue="")]

    wide = [names, *side_by_side(cores)]
    if is_numbered:
        wide = [[at or number, *row] for at, row in enumerate(wide)]
    rows, sheets = [], None
    if layout in ("single", "measures"):
        rows = [header, *cells(cores[0])]
    elif layout in ("long", "merged", "shuffled"):
        for name, lengths in named:
            is_merged = layout == "merged"
            rows += [["" if at and is_merged else name, *r] for at, r in enumerate(cells(lengths))]
        if layout == "shuffled":
            rows = [rows[at] for at in rng.permutation(len(rows))]
        rows.insert(0, [tree, *header])
    elif layout == "nested":
        rows = [[family, tree, *header]]
        for at, lengths in enumerate(cores):
            rows += [[names[at // 2], at % 2 + 1, *row] for row in cells(lengths)]
    elif layout == "columns":
        rows = wide
    elif layout == "pairs":
        widths = [rng.normal(28, 3, len(lengths)).round(1).tolist() for lengths in cores]
        rows = [[cell for name in names for cell in (name, "")], [length, width] * count]
        rows += side_by_side([c for pair in zip(cores, widths, strict=True) for c in pair])
    elif layout == "rows":
        stem = word("M")
        rows = [[tree, *(f"{stem} {at + 1}" for at in range(max(sizes)))]]
        rows += [[name, *lengths] for name, lengths in named]
    elif layout == "stacked":
        for name, lengths in named:
            rows += [[f"{tree} {name}"], header, *cells(lengths), []]
    elif layout == "titled":
        rows = [header]
        for name, lengths in named:
            rows += [[f"{tree} {name}"], *cells(lengths)]
    elif layout == "sheets":
        sheets = {name: [header, *cells(lengths)] for name, lengths in named}
    elif layout == "means":
        means = [[name, round(float(np.mean(lengths)), digits)] for name, lengths in named]
        sheets = {word("Summary"): [[tree, length], *means], word("Cells"): wide}
    elif layout == "halves":
        numbered, half = list(enumerate(cores[0], 1)), (len(cores[0]) + 1) // 2
        pairs = zip_longest(numbered[:half], numbered[half:], fillvalue=())
        rows = [[number, length, "", number, length], *([*a, "", *b] for a, b in pairs)]
    elif layout == "classes":
        edges = np.arange(0, 6.1, 0.25)
        truth = [np.histogram(rng.gamma(2, level / 3, 900), edges)[0] for _ in cores]
        marks = [f"{low * factor:g}-{(low + 0.25) * factor:g}" for low in edges[:-1]]
        rows = [[length, *names], *side_by_side([marks, *(c.tolist() for c in truth)])]
    title = pick([], [], [["Fiber study 2024"], []])
    return Sheet(sheets or {"Data": title + rows}, truth)


def verdict(sheet, form=";"):
    """Whether the sheet is read "right", "asked" about, "refused" or "misread"."""
    is_text = len(sheet.sheets) == 1
    content = as_text(sheet.sheets["Data"], form) if is_text else workbook("xls", sheet.sheets)
    try:
        cores = reading(content, many=True).cores
    except DataError as error:
        return "asked" if isinstance(error, Question) else "refused"
    if any(core.problem for core in cores):
        return "refused"
    found = sorted(sorted(core.values[core.reasons == 0].round(6)) for core in cores)
    expected = sorted(sorted(np.round(lengths, 6)) for lengths in sheet.cores)
    return "right" if found == expected else "misread"
