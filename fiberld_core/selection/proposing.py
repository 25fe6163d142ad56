"""The likely roles of a table's columns. They are always shown, and can be changed."""

import re
from dataclasses import replace

import pandas as pd

from fiberld_core.reading import vocabulary
from fiberld_core.selection.roles import Roles

# Earlier roles claim a column first, so that "mother tree" is no tree.
_WORDS = {
    "mother": r"mother|mum|mom|dam|female|mutter\w*|moder\w*|mor|madre|mere|mae|emo|мать",
    "father": r"father|dad|sire|male|vater\w*|fader\w*|far|padre|pere|pai|isa|отец",
    "clone": r"clone?|klon|klooni|genotype|клон",
    "family": r"fam|famil\w*|progeny|perhe|rod|rodzina|семья",
    "block": r"block|bloc|blok|blokk|bloque|bloco|blk|bl|rep|replicat\w*|lohko|блок",
    "site": r"site|location|trial|lokal|standort|ort|sitio|local|lieu|paikka|участок",
    "tree": r"tree|self|individual|ramet|baum|trad|tre|arbre|arbol|arvore|puu|drzewo|дерево",
}
_COVARIATE = re.compile(r"\b(rings?|jahrring|arsring|cerne|anillo|age|alter)\b")
_ERROR = re.compile(r"\b(se|sem|stderr|standard error|std error)\b")


def describing_columns(table: pd.DataFrame) -> list[str]:
    """In a trial's own table, the columns before its results."""
    columns = list(table.columns)
    return columns[: columns.index("n")] if _is_ours(table) else columns


def trait_columns(table: pd.DataFrame) -> list[str]:
    numeric = list(table.select_dtypes("number").columns)
    if not _is_ours(table):
        return numeric
    results = [name for name in numeric if f"{name}_lower" in numeric or name.startswith("raw_")]
    return [*results, *(name for name in describing_columns(table) if name in numeric)]


def _is_ours(table: pd.DataFrame) -> bool:
    return {"sample", "n", "status", "fiber_mean_lower"} <= set(table.columns)


def error_column(table: pd.DataFrame, trait: str) -> str | None:
    if f"{trait}_se" in table.columns:
        return f"{trait}_se"
    errors = [name for name in table.columns if _is_error(name)]
    return errors[0] if len(errors) == 1 and trait == _trait(table) else None


def _is_error(name: str) -> bool:
    return bool(_ERROR.search(vocabulary.words(name)))


def _trait(table: pd.DataFrame) -> str:
    """Empty where several could be meant."""
    if "fiber_mean" in table.columns:
        return "fiber_mean"
    measured = [name for name in table.select_dtypes("float").columns if not _is_error(name)]
    lengths = list(filter(vocabulary.is_length, measured)) or measured
    return lengths[0] if len(lengths) == 1 else ""


def _tree(table: pd.DataFrame, found: dict[str, str], free: list[str]) -> tuple[str, ...]:
    if "tree" not in found:
        unique = (name for name in free if table[name].is_unique and table[name].dtype.kind != "f")
        return ("sample",) if "sample" in free else tuple(unique)[:1]
    # Trees are often numbered afresh in each family, site or block.
    named = [found["tree"]]
    for role in ("family", "clone", "mother", "father", "site", "block"):
        if role in found and table.groupby(named)[found[role]].nunique().max() > 1:
            named.insert(-1, found[role])
    return tuple(named)


def proposed_roles(table: pd.DataFrame) -> Roles:
    trait, found = _trait(table), dict[str, str]()
    se = error_column(table, trait) if trait else None
    free = [name for name in describing_columns(table) if name not in (trait, se)]
    for role, pattern in _WORDS.items():
        matching = [name for name in free if re.search(rf"\b({pattern})\b", vocabulary.words(name))]
        if matching := [name for name in matching if table[name].notna().any()]:
            found[role] = min(matching, key=len)
            free.remove(found[role])
    tree = _tree(table, found, free)
    fixed = [
        name
        for name in free
        if _COVARIATE.search(vocabulary.words(name)) and table[name].nunique() > 1
    ]
    single: dict = {role: column for role, column in found.items() if role != "tree"}
    return replace(Roles(trait, se, tree, fixed=tuple(fixed)), **single)
