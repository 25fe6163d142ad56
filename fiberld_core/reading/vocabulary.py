"""What the words in a sheet mean. They only break ties that its numbers leave."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

MISSING: tuple[str, ...] = ("", "-", "--", "–", "—", ".", "?")
MISSING += ("na", "n/a", "n.a.", "nan", "null", "none", "nd", "n.d.", "#n/a", "<na>", "missing")
SUMMARIES: tuple[str, ...] = ("mean", "average", "avg", "mittelwert", "medel", "moyenne")
SUMMARIES += ("median", "count", "sd", "std", "stdev", "std dev", "std. dev.", "standard deviation")
SUMMARIES += ("min", "max", "minimum", "maximum", "sum", "total", "summe", "summa")
_MONTH = r"(?i:jan|feb|m[aä]r|mrz|apr|ma[yij]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])"
# What a spreadsheet makes of 1.5 or 1.25 where the decimal mark is a comma: 01. Mai, Jan 25.
SPACED_DATE = rf"(?:\d\d?\. [^\W\d]+\.?|\d\d? {_MONTH}|{_MONTH} \d\d)"

# The earlier a word stands, the likelier it names the core.
_CORE_WORDS: tuple[str, ...] = ("core", "sample", "specimen", "probe", "prov", "tree", "baum")
_CORE_WORDS += ("trad", "individual", "name", "label", "group")
_UNITS = {
    "µm": r"(?<![a-z])(μm|um|мкм|mi[ck]rons?|mi[ck]romet(er|r)\w*)\b|微米",
    "mm": r"(?<![a-z])(mm|мм|mill?imet(er|r)\w*)\b|毫米",
    "cm": r"\b(cm|см|[cz]entimet(er|r)\w*)\b",
    "pixels": r"\b(px|pi(x|ks)el\w*|пиксел\w*)\b",
    "eyepiece divisions": r"eyepiece|o[ck]ular|graticule|teilstrich"
    r"|\b(div(?! 0)|divisions?|skt|ticks)\b",
}
_POSITIONS = {
    "midpoint": r"\bmid|\bcent(er|re)\b|mitte",
    "lower": r"\b(lower|low|from|min|start|left|von)\b",
    "upper": r"\b(upper|high|to|max|end|right|bis)\b",
}


@lru_cache(4096)
def words(name: str) -> str:
    """A name in lower case and without accents; camelCase and snake_case become separate words."""
    spaced = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).lower()
    plain = "".join(character for character in spaced if not unicodedata.combining(character))
    return " ".join(re.findall(r"[^\W_]+|%", plain))


def _says(pattern: str) -> Callable[[str], bool]:
    """A test of whether a name's words match this pattern."""
    search = re.compile(pattern).search
    return lambda name: bool(search(words(name)))


_says_length = _says(
    r"length|lenght|lange\b|laenge|langd|lengd|længd|longueur|longitud|lunghezza|pituus|lengte"
    r"|comprimento|длина|\b(len|lc|fl|contour)\b"
)
is_other_measure = _says(
    r"width|breite|bredd|largeur|largura|ancho|leveys|thick|(?<!feret )diam|angle|curl|kink|perim"
    r"|coarse|circ|fibrill|wall|ratio|density|weight|elevation|altitude|centroid|coord|[μumc]m ?2\b"
    r"|\b(area|dbh|lumen|remarks?|comments?|notes?)\b"
)
# These head other numbers, but can also be part of a core's name, as in Ring 5.
_may_be_other = _says(
    r"height|\b(mean|min|max|sd|median|time|date|slice|ch)\b|\b(age|ring|year)\b(?! \d)"
)
is_other_cell = _says(r"vessel|gefa[sß]|vaisseau|parench|shive|putkilo|\b(vasos?|karl|rays?|vl)\b")
is_fiber = _says(r"fib(er|re|ra)|faser|tra(ch|k|qu)eid|kuitu|волок")
is_fines = _says(r"\b(fines?|finos?)\b|feinst|finmat|hieno")
is_projected = _says(r"proj[ei]|end to end|\b(lp|chord)\b")
# What changes while one core is measured.
is_part_of_core = _says(
    r"image|photo|foto|bild|picture|slide|frame|operator|observer|\b(img|field|slice|ch|time|date"
    r"|datum|file|source|run|user|unit|page|roi|status|quality|flag)\b"
)
is_replicate = _says(r"\b(rep|replicate)\b")
is_place_in_tree = _says(r"\b(ring|height|position|side|direction|radius|age|year|dis[ck])\b")
is_trait = _says(r"\b(family|site|block|plot|clone|provenance|stand|species|trial|rep)\b")
is_serial = _says(r"\b(id|no|nr|num|number|index|idx|row|obs|particle|unnamed|n)\b|^$")
is_percent = _says(r"%|\b(percent(age)?|pct|share|proportion|fraction|relative|rel|anteil)\b")
is_cumulative = _says(r"\b[ck]um")
is_weighted = _says(
    r"^(?!.*(unweight|number weight)).*"
    r"(weight|gewichtet|viktad|vektet|painotettu|ponder|взвеш|\b(lw|ww|mass|volume)\b)"
)
_says_count = _says(r"\b(counts?|freq|frequency|anzahl|antal|haufigkeit|effectif)\b")
_hints_at_count = _says(r"\b(n|number|cells|fib(er|re)s|particles)\b")
_is_filler = _says(r"^(cells?|contour|true|total|of|in|the|arc|cent(er|re)|line|\d+)$")


def is_other_quantity(name: str) -> bool:
    return is_other_measure(name) or _may_be_other(name)


def is_other_thing(name: str) -> bool:
    """Whether it names vessels, widths, counts or the like."""
    return is_other_cell(name) or is_other_measure(name) or is_count(name)


def is_length(name: str) -> bool:
    is_id = {"id", "index"} & set(words(name).split())
    return _says_length(name) and not is_other_quantity(name) and not is_id


def is_plain_length(name: str) -> bool:
    """Whether it has no further word, which might make it the length of something else."""
    known = (is_length, is_fiber, unit_in, _is_filler)
    return all(any(test(word) for test in known) for word in words(name).split())


def is_identifier(name: str) -> bool:
    """Whether it heads names or numbers. Tree 12, with a number of its own, heads lengths."""
    labels = is_serial(name) or core_rank(name) is not None or is_trait(name)
    return bool(name) and labels and not re.search(r"\d", name) and unit_in(name) is None


def core_rank(name: str) -> int | None:
    """How well a heading says "core": 0 is best, and None not at all."""
    stems = [re.sub(r"(?<=...)(id|no|nr)$", "", word) for word in words(name).split()]
    ranks = (rank for rank, word in enumerate(_CORE_WORDS) if word in stems and not is_trait(name))
    return next(ranks, len(_CORE_WORDS) if stems == ["id"] else None)


def unit_in(name: str) -> str | None:
    return next((unit for unit, pattern in _UNITS.items() if re.search(pattern, words(name))), None)


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit of any kind, and nothing else."""
    unit = r"[µμumnc]?m[²³23]?|microns?|%|°|deg(rees?)?|px|pixels?|pcs|1|-|#|mg/m"
    return bool(re.fullmatch(rf"[(\[]?(in )?({unit})?[)\]]?", cell.strip().lower()))


def is_error_value(cell: str) -> bool:
    """Whether it is what a spreadsheet or a program writes where a calculation failed."""
    return bool(re.fullmatch(r"#[A-ZÄÖÅ/0]+[!?]|#{3,}|Err:\d+|[-+]?[iI]nf(inity)?", cell))


def is_count(name: str) -> bool:
    return _says_count(name) and not is_other_quantity(name)


def may_be_count(name: str) -> bool:
    hinted = is_count(name) or is_percent(name) or _hints_at_count(name)
    return is_weighted(name) or (hinted and not is_other_quantity(name) and not is_length(name))


def is_length_weighted(name: str) -> bool:
    by_length = _says_length(name) or re.search(r"\blw\b|langen", words(name))
    by_mass = re.search(r"weight weight|length length|\b(ww|mass|volume)\b", words(name))
    return is_weighted(name) and bool(by_length) and not by_mass


def class_position(name: str) -> str | None:
    """Which point of its class a heading says that each number is."""
    return next((key for key, word in _POSITIONS.items() if re.search(word, words(name))), None)
