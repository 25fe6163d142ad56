"""What the words in a header mean."""

import re
import unicodedata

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
_OTHER_QUANTITY = re.compile(
    r"width|breite|bredd|largeur|thick|diam|angle|curl|kink|perim|coarse|circ|fibrill|height|wall"
    r"|ratio|density|weight|\b(area|mean|min|max|sd|median|time|date|age|ring|year|slice|ch)\b"
    r"|\b(remark|comment|note)s?\b"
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
    "µm": re.compile(r"\b(μm|um|microns?|micromet(er|re)s?|mikrometer)\b"),
    "mm": re.compile(r"\b(mm|millimet(er|re)s?)\b"),
    "cm": re.compile(r"\bcm\b"),
    "pixels": re.compile(r"\b(px|pixels?)\b"),
}
_ANY_UNIT = re.compile(
    r"[(\[]?(in )?([μumnc]?m[²³23]?|microns?|%|°|deg(rees?)?|px|pixels?|pcs|1|-|#|mg/m)?[)\]]?"
)
_COUNT = re.compile(r"\b(counts?|freq|frequency|anzahl|antal|haufigkeit|effectif)\b")
_MAYBE_COUNT = re.compile(r"\b(n|number|cells|fib(er|re)s|particles)\b")
_PERCENT = re.compile(r"%|\b(percent(age)?|pct|share|proportion|fraction|relative|rel|anteil)\b")
_WEIGHTED = re.compile(r"weight|gewichtet|viktad|\b(lw|ww|mass|volume)\b")
_POSITIONS = {
    "midpoint": re.compile(r"\bmid|\bcent(er|re)\b|mitte"),
    "lower": re.compile(r"\b(lower|low|from|min|start|left|von)\b"),
    "upper": re.compile(r"\b(upper|high|to|max|end|right|bis)\b"),
}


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
    return bool(_OTHER_QUANTITY.search(words(name)))


def is_identifier(name: str) -> bool:
    """A name with a number of its own, like Tree 12, heads that tree's lengths instead."""
    labels = bool(_SERIAL.search(words(name))) or core_rank(name) is not None or is_trait(name)
    return labels and not re.search(r"\d", name) and unit_in(name) is None


def core_rank(name: str) -> int | None:
    own = words(name).split()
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


def is_cumulative(name: str) -> bool:
    return bool(re.search(r"\b[ck]um", words(name)))


def may_be_count(name: str) -> bool:
    if is_weighted(name):
        return True
    hinted = is_count(name) or is_percent(name) or bool(_MAYBE_COUNT.search(words(name)))
    return hinted and not is_other_quantity(name) and not is_length(name)


def class_position(name: str) -> str | None:
    return next((key for key, pattern in _POSITIONS.items() if pattern.search(words(name))), None)
