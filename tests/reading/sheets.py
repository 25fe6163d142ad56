"""Sheets as laboratories keep them, built from known cores, in words that the reader never saw."""

from dataclasses import dataclass

import numpy as np

WORDS = {
    "tree": ["Tree", "Puu", "Drzewo", "Árvore", "Code", "树"],
    "length": ["Length", "Długość", "Délka", "Fiber length", "Hossz", "长度"],
    "family": ["Family", "Perhe", "Rodzina"],
    "number": ["No", "Lp.", "Č.", ""],
    "summary": [
        ["Mean", "St.dev", "SE", "CV", "n"],
        ["Keskiarvo", "Hajonta", "Virhe", "Vaihtelu", "Kpl"],
        ["Średnia", "Odch. std.", "Błąd", "Zmienność", "Liczba"],
        ["", "", "", "", ""],
    ],
}
NAMES = [
    ["A1", "B2", "C3", "D4", "E5", "F6"],
    ["SD-2", "CH-3", "MN-1", "WI-4", "ID-7", "NO-1"],
    ["N", "E", "S", "W", "NE", "SW"],
    ["Ring 5", "Ring 10", "Ring 15", "Ring 20", "Ring 25", "Ring 30"],
    ["Sävar 1", "Sävar 2", "Sävar 3", "Sävar 4", "Sävar 5", "Sävar 6"],
    ["101", "102", "103", "104", "105", "106"],
]
LAYOUTS = ("single", "long", "nested", "columns", "pairs", "rows", "stacked", "sheets", "kinds")


@dataclass
class Built:
    sheets: dict
    cores: list  # of lengths in mm


def build(layout, seed):
    rng = np.random.default_rng(seed)

    def pick(choices):
        return choices[rng.integers(len(choices))]

    unit, count = pick(["mm", "µm"]), 1 if layout == "single" else rng.integers(2, 7)
    factor, digits = (1, pick([2, 3])) if unit == "mm" else (1000, pick([0, 1]))
    level, sizes = (
        rng.uniform(0.9, 2.8),
        rng.integers(20, 60) + rng.integers(pick([1, 9]), size=count),
    )
    cores = [
        (factor * level * rng.uniform(0.85, 1.15) * rng.normal(1, 0.13, size))
        .round(digits)
        .tolist()
        for size in sizes
    ]
    word = {key: pick(choices) for key, choices in WORDS.items()}
    names, heading = pick(NAMES)[:count], f"{word['length']} ({unit})"
    closing, gap, numbered = pick([0, 0, 2, 3, 5]), pick([[], [[]]]), pick([True, False])

    def statistics(x):
        mean, sd = float(np.mean(x)), float(np.std(x, ddof=1))
        places = digits + 1
        found = [round(mean, places), round(sd, places), round(sd / len(x) ** 0.5, places)]
        return [*found, round(100 * sd / mean, 1), len(x)][:closing]

    def table(header, columns, labelled=numbered):
        longest = max(map(len, columns))
        rows = [
            [column[at] if at < len(column) else "" for column in columns] for at in range(longest)
        ]
        ends = [list(row) for row in zip(*map(statistics, columns), strict=True)]
        if labelled:
            rows = [[at, *row] for at, row in enumerate(rows, 1)]
            ends = [[label, *row] for label, row in zip(word["summary"], ends, strict=False)]
            header = [[word["number"], *header[0]], *header[1:]]
        return [*header, *rows, *(gap if ends else []), *ends]

    def widths(lengths):
        return rng.normal(30, 3, len(lengths)).round(1).tolist()

    title = pick([[], [["Fiber study 2024: 5 mm cores"], []]])
    if layout == "single":
        rows = table([[heading]], cores)
    elif layout in ("long", "nested"):
        merged, rows = pick([True, False]), [[word["family"], word["tree"], heading]]
        for place, lengths in enumerate(cores):
            label = [f"F{place // 2}", place % 2 + 1 if layout == "nested" else names[place]]
            rows += [[*(["", ""] if merged and at else label), x] for at, x in enumerate(lengths)]
            if not merged:
                ends = zip(word["summary"], statistics(lengths), strict=False)
                rows += [["", text, x] for text, x in ends]
    elif layout == "columns":
        families = pick([[], [[word["family"], *(place // 2 + 1 for place in range(count))]]])
        rows = table([names, *(families if numbered else [])], cores)
    elif layout == "pairs":
        upper = [cell for name in names for cell in (name, "")]
        lower = [heading, "Width (µm)"] * count
        rows = table(
            [upper, lower], [x for lengths in cores for x in (lengths, widths(lengths))], False
        )
    elif layout == "rows":
        rows = [[word["tree"], *(f"M{at + 1}" for at in range(max(map(len, cores))))]]
        rows += [[name, *lengths] for name, lengths in zip(names, cores, strict=True)]
    elif layout == "stacked":
        rows, form = [], pick([lambda n: [f"{word['tree']} {n}"], lambda n: [word["tree"], n]])
        for name, lengths in zip(names, cores, strict=True):
            rows += [form(name), *table([[heading]], [lengths]), []]
    elif layout == "kinds":
        rows = [[word["tree"], "Type", heading]]
        for name, lengths in zip(names, cores, strict=True):
            for x in lengths:
                rows += [
                    [name, "Fibre", x],
                    *[[name, "Vessel", round(x / 3, digits)]] * pick([0, 1]),
                ]
    truth = [np.array(lengths) / factor for lengths in cores]
    if layout == "sheets":
        sheets = {
            name: title + table([[heading]], [lengths])
            for name, lengths in zip(names, cores, strict=True)
        }
        return Built(sheets, truth)
    return Built({"Data": title + rows}, truth)


def as_text(rows, delimiter=";"):
    def cell(value):
        written = f"{value:.10g}" if isinstance(value, float) else str(value)
        return (
            written.replace(".", ",") if delimiter == ";" and isinstance(value, float) else written
        )

    return "\n".join(delimiter.join(map(cell, row)) for row in rows)
