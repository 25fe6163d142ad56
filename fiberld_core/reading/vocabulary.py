"""What the words in a header mean. They only break ties that a table's structure leaves."""

import re
import unicodedata
from functools import lru_cache

MISSING = (
    "",
    "na",
    "n/a",
    "n.a.",
    "nan",
    "null",
    "none",
    "nd",
    "n.d.",
    "-",
    "--",
    "–",
    "—",
    ".",
    "?",
    "#n/a",
    "<na>",
    "missing",
)
SUMMARIES = (
    "mean",
    "average",
    "avg",
    "median",
    "sd",
    "std",
    "stdev",
    "std dev",
    "std. dev.",
    "standard deviation",
    "min",
    "max",
    "minimum",
    "maximum",
    "sum",
    "total",
    "count",
    "mittelwert",
    "summe",
    "medel",
    "summa",
    "moyenne",
)
_MONTH = r"(?i:jan|feb|m[aä]r|mrz|apr|ma[yij]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])"
# What a spreadsheet makes of 1.5 or 1.25 where the decimal mark is a comma: 01. Mai, Jan 25.
SPACED_DATE = rf"(?:\d\d?\. [^\W\d]+\.?|\d\d? {_MONTH}|{_MONTH} \d\d)"

_LENGTH = re.compile(
    r"length|lenght|lange\b|laenge|langd|lengd|længd|longueur|longitud|lunghezza|pituus|lengte"
    r"|comprimento|длина|\b(len|l|lc|fl|contour)\b"
)
_OTHER_MEASURE = re.compile(
    r"width|breite|bredd|largeur|largura|ancho|leveys|thick|diam|angle|curl|kink|perim|coarse|circ"
    r"|fibrill|wall|ratio|density|weight|elevation|altitude|\b(area|dbh|lumen)\b"
    r"|\b(remark|comment|note)s?\b"
)
# These head other numbers, but can also be part of a core's name.
_OTHER_OR_NAME = re.compile(r"height|\b(mean|min|max|sd|median|time|date|age|ring|year|slice|ch)\b")
_OTHER_CELLS = re.compile(
    r"vessel|gefa(ss|ß)|vaisseau|parench|shive|putkilo|\b(vasos?|karl|rays?|vl)\b"
)
_FIBERS = re.compile(r"fib(er|re|ra)|faser|tra(ch|k|qu)eid|kuitu|волок")
_FINES = re.compile(r"\b(fines?|finos?)\b|feinst|finmat|hieno")
_PROJECTED = re.compile(r"proj[ei]|end to end|\b(lp|chord)\b")
_PLAIN_LENGTH = re.compile(r"cells?|contour|true|total|of|in|the|arc|cent(er|re)|line|\d+")
_PART_OF_CORE = re.compile(
    r"image|photo|foto|bild|picture|slide|frame|operator|observer|\b(img|field|slice|ch|time|date"
    r"|datum|file|source|run|rep|replicate|user|unit|page|roi|status|quality|flag)\b"
)
_PLACE_IN_TREE = re.compile(r"\b(ring|height|position|side|direction|radius|age|year|dis[ck])\b")
_DIVISIONS = re.compile(
    r"eyepiece|o[ck]ular|graticule|teilstrich|\b(div(?! 0)|divisions?|skt|ticks)\b"
)
_SERIAL = re.compile(r"\b(id|no|nr|num|number|index|idx|row|obs|particle|unnamed|n)\b|^$")
# The earlier a word stands, the likelier it names the core.
_CORE_WORDS = (
    "core",
    "sample",
    "specimen",
    "probe",
    "prov",
    "tree",
    "baum",
    "trad",
    "individual",
    "name",
    "label",
    "group",
    "id",
)
_TRAIT = re.compile(r"\b(family|site|block|plot|clone|provenance|stand|species|trial|rep)\b")
_UNITS = {
    "µm": re.compile(r"\b(μm|um|мкм|mi[ck]rons?|mi[ck]romet(er|r)\w*)\b"),
    "mm": re.compile(r"\b(mm|мм|mill?imet(er|r)\w*)\b"),
    "cm": re.compile(r"\b(cm|см|[cz]entimet(er|r)\w*)\b"),
    "pixels": re.compile(r"\b(px|pi(x|ks)el\w*|пиксел\w*)\b"),
    "eyepiece divisions": _DIVISIONS,
}
_ANY_UNIT = re.compile(
    r"[(\[]?(in )?([μumnc]?m[²³23]?|microns?|%|°|deg(rees?)?|px|pixels?|pcs|1|-|#|mg/m)?[)\]]?"
)
_COUNT = re.compile(r"\b(counts?|freq|frequency|anzahl|antal|haufigkeit|effectif)\b")
_MAYBE_COUNT = re.compile(r"\b(n|number|cells|fib(er|re)s|particles)\b")
_PERCENT = re.compile(r"%|\b(percent(age)?|pct|share|proportion|fraction|relative|rel|anteil)\b")
_WEIGHTED = re.compile(
    r"weight|gewichtet|viktad|vektet|painotettu|ponder|взвеш|\b(lw|ww|mass|volume)\b"
)
_POSITIONS = {
    "midpoint": re.compile(r"\bmid|\bcent(er|re)\b|mitte"),
    "lower": re.compile(r"\b(lower|low|from|min|start|left|von)\b"),
    "upper": re.compile(r"\b(upper|high|to|max|end|right|bis)\b"),
}


@lru_cache(4096)
def words(name: str) -> str:
    """Lower case and without accents; camelCase and snake_case become separate words."""
    spaced = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).lower()
    plain = "".join(character for character in spaced if not unicodedata.combining(character))
    return " ".join(re.findall(r"[^\W_]+|%", plain))


def is_length(name: str) -> bool:
    return bool(_LENGTH.search(words(name))) and not is_other_quantity(name) and not _is_id(name)


def _is_id(name: str) -> bool:
    return bool(re.search(r"\b(id|index)\b", words(name)))


def is_other_quantity(name: str) -> bool:
    return is_other_measure(name) or bool(_OTHER_OR_NAME.search(words(name)))


def is_other_measure(name: str) -> bool:
    return bool(_OTHER_MEASURE.search(words(name)))


def is_other_cell(name: str) -> bool:
    return bool(_OTHER_CELLS.search(words(name)))


def is_fiber(name: str) -> bool:
    return bool(_FIBERS.search(words(name)))


def is_fines(name: str) -> bool:
    return bool(_FINES.search(words(name)))


def is_projected(name: str) -> bool:
    return bool(_PROJECTED.search(words(name)))


def is_plain_length(name: str) -> bool:
    """Without a further word, which might make it the length of something else."""
    known = (is_length, is_fiber, unit_in, _PLAIN_LENGTH.fullmatch)
    only_known = all(any(test(word) for test in known) for word in words(name).split())
    return only_known and not is_other_cell(name)


def is_part_of_core(name: str) -> bool:
    """What changes while one core is measured, such as the image."""
    return bool(_PART_OF_CORE.search(words(name)))


def is_place_in_tree(name: str) -> bool:
    return bool(_PLACE_IN_TREE.search(words(name)))


def is_identifier(name: str) -> bool:
    """A name with a number of its own, like Tree 12, heads that tree's lengths instead."""
    labels = bool(_SERIAL.search(words(name))) or core_rank(name) is not None or is_trait(name)
    return labels and not re.search(r"\d", name) and unit_in(name) is None


def core_rank(name: str) -> int | None:
    own = [re.sub(r"(?<=...)(id|no|nr)$", "", word) for word in words(name).split()]
    if is_trait(name) or (own != ["id"] and not set(own) & set(_CORE_WORDS[:-1])):
        return None
    return next(rank for rank, word in enumerate(_CORE_WORDS) if word in own)


def is_trait(name: str) -> bool:
    return bool(_TRAIT.search(words(name)))


def unit_in(name: str) -> str | None:
    return next((unit for unit, pattern in _UNITS.items() if pattern.search(words(name))), None)


def is_unit(cell: str) -> bool:
    return bool(_ANY_UNIT.fullmatch(cell.strip().lower().replace("µ", "μ")))


def is_error_value(cell: str) -> bool:
    """What a spreadsheet or a program writes where a calculation failed."""
    return bool(re.fullmatch(r"#[A-ZÄÖÅ/0]+[!?]|#{3,}|Err:\d+|[-+]?[iI]nf(inity)?", cell))


def is_count(name: str) -> bool:
    return bool(_COUNT.search(words(name))) and not is_other_quantity(name)


def is_percent(name: str) -> bool:
    return bool(_PERCENT.search(words(name)))


def is_weighted(name: str) -> bool:
    return bool(_WEIGHTED.search(words(name))) and not re.search(
        "unweight|number weight", words(name)
    )


def is_length_weighted(name: str) -> bool:
    by_length = _LENGTH.search(words(name)) or re.search(r"\blw\b|langen", words(name))
    by_mass = re.search(r"weight weight|length length|\b(ww|mass|volume)\b", words(name))
    return is_weighted(name) and bool(by_length) and not by_mass


def is_cumulative(name: str) -> bool:
    return bool(re.search(r"\b[ck]um", words(name)))


def may_be_count(name: str) -> bool:
    if is_weighted(name):
        return True
    hinted = is_count(name) or is_percent(name) or bool(_MAYBE_COUNT.search(words(name)))
    return hinted and not is_other_quantity(name) and not is_length(name)


def class_position(name: str) -> str | None:
    return next((key for key, pattern in _POSITIONS.items() if pattern.search(words(name))), None)
