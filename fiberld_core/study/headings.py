"""What the headings of a tree sheet mean, in the languages that foresters write them in.

Each meaning has a list of words. A final * stands for any ending, and _ for a space.
"""

import re
from functools import lru_cache

from fiberld_core.reading import vocabulary

# A heading takes the first meaning that fits, so that "mother tree" and "tree height" are no trees.
_WORDS = {
    "error": "se sem stderr standard_error std_error standardfehler medelfel",
    "remark": """remark* comment* note notes bemerk* anmerk* kommentar* anmarkning* remarque*
        observacion* observacoes huomautus* uwagi примечан* 备注 備考""",
    "place": "x y row col column lat lon long latitude longitude easting northing reihe rad",
    "treatment": """treatment* treat trt tmt thinning thinned fertili* spacing irrigat* pruning
        planting_density stand_density stocking dose nitrogen regime silvicultur* weeding
        behandl* variante durchforst* dungung pflanzverband verband gallring* godsl* forband
        tynning traitement* eclaircie espacement tratam* raleo clareo desbaste espaciamiento
        espacamento adubacao trattament* diradamento kasittely harvennus lannoitus wariant
        trzebiez nawozenie обработка вариант удобрени* 处理 間伐 间伐 施肥 処理""",
    "trait": """height* ht dbh diam* density volume width* thickness weight mass biomass stiffness
        moe mfa pilodyn velocity straightness growth yield lignin cellulose length* phe pheno*
        trait* hohe baumhohe bhd durchmesser *dichte *breite volumen hojd tradhojd hoyde densitet
        volym *bredd hauteur densite circonference altura dap densidad* altezza pituus korkeus
        lapimitta tiheys wysokosc piersnica gestosc высота диаметр плотность 树高 樹高 胸径 密度""",
    "mother": """mother* mum mom dam female maternal seed_parent parent_1 parent1 mutter* moder*
        mor madre mere mae emo emopuu aiti matka мать 母本 母樹 母树""",
    "father": """father* dad sire male paternal pollen_parent parent_2 parent2 vater* fader* far
        padre pere pai isa ojciec отец 父本""",
    "clone": "clon clone clones klon klone klooni genotyp* genet ortet клон 无性系 クローン",
    "family": """fam famil* famigl* progeny progenie cross nachkommenschaft avkomma perhe rod
        rodzina семья 家系""",
    "provenance": """provenan* provenien* prov gg genetic_group* origin seed_source population
        pop race subrace herkunft harkomst procedencia origen origem alkupera pochodzenie
        происхождение 种源 産地""",
    "batch": """batch* lab laboratory laboratoire laboratorio labor charge run operator analyst
        observer technician maceration lot lote omgang era partia партия 批次""",
    "ring": """ring rings ring_no cambial_age age pith jahrring* alter kambialalter markabstand
        arsring* arring* alder cerne* moelle anillo* edad medula anel idade anello vuosilusto lusto
        ika sloj wiek кольцо возраст 年轮 年輪 formation""",
    "section": "segment* section year jahr ar annee ano anno vuosi rok год",
    "plot": """plot plots subplot* mainplot wholeplot splitplot parzelle* teilparzelle parcell*
        parcela* subparcela placette ruta yta provyta koeala ruutu poletko делянка 小区 样地""",
    "block": """block blocks bloc blok blokk bloque bloco blocco blk bl rep repl replicat*
        wiederholung wdh upprepning repetic* repetition lohko toisto блок повторность
        区组 ブロック""",
    "site": """site sites location locality loc trial environment lokal lokalitet forsok standort
        ort versuch* sitio localidad local ensayo lieu essai sito localita paikka koe stanowisko
        участок 地点 試験地""",
    "tree": """tree trees self individual* indiv ind ramet stem plant baum stamm trad tre træ
        arbre individu arbol arvore individuo albero boom puu drzewo strom дерево 树号 树 樹 個体
        单株""",
    "core": """sample specimen core probe bohrkern borrkarna echantillon carotte muestra amostra
        campione nayte probka образец керн 样品 样本 試料 file filename""",
    "identifier": "id ident identifier identity name code tag label namn nom nombre nome 编号",
    "counter": "no nr n num number nummer numero serial index idx obs lfd lopnr 序号",
}
# The meanings of the columns that name a row, and of those that put trees into groups.
NAMINGS = frozenset({"tree", "core", "identifier"})
GROUPINGS = frozenset(
    {"family", "mother", "father", "clone", "provenance"}
    | {"site", "block", "plot", "treatment", "batch"}
)
_SUMMARY = re.compile(
    r"means?|averages?|avg|median|sd|s d|se|sem|cv|stdev|std( dev)?|standard (deviation|error)"
    r"|variance|min(imum)?|max(imum)?|sum|(sub)?totals?|count|n|mittel(wert)?|summe|gesamt\w*"
    r"|standardabweichung|stabw|medel(varde)?|summa|totalt|gjennomsnitt|moyenne|ecart type|somme"
    r"|media|promedio|totale|keskiarvo|yhteensa|srednia|razem|среднее|итого|平均值?|合计|合計"
)
_WHOLE_TRIAL = re.compile(r"grand|overall|all|trees|trial|of|for|the|%")
_UNKNOWN = re.compile(r"unknown|unk|unbekannt|okand|ukjent|inconnue?|desconocid[oa]|tuntematon")
# Endings that only say that the column holds labels, as in "treeid" and "Baumnr".
_LABEL_ENDING = r"(?:id|no|nr|num|nummer|number|numero|code|name)?\d*"
# Chinese and Japanese put no spaces between words.
_UNSPACED = re.compile(r"[\u3040-\u9fff]")
# "Tree in plot" is a tree, and "spacing in m" a spacing.
_QUALIFIER = re.compile(r" (in|within|per|im|inom|dans|en) .*")


def _pattern(entry: str) -> str:
    word = vocabulary.words(entry)
    if _UNSPACED.match(word):
        return word
    start = r"\w*" if entry.startswith("*") else r"\b"
    return start + word + (r"\w*" if entry.endswith("*") else rf"{_LABEL_ENDING}\b")


@lru_cache(1)
def _patterns() -> dict[str, re.Pattern[str]]:
    return {
        meaning: re.compile("|".join(map(_pattern, entries.split())))
        for meaning, entries in _WORDS.items()
    }


@lru_cache(4096)
def meaning_of(heading: str) -> str | None:
    """What a heading names, such as "family" or "trait"; None if its words are unknown."""
    words = _QUALIFIER.sub("", vocabulary.words(heading))
    for meaning, pattern in _patterns().items():
        # These short words mean something only alone: "phe X" and "site x family" are no places.
        matches = pattern.fullmatch if meaning in ("place", "counter") else pattern.search
        if matches(words):
            return meaning
    if vocabulary.is_length(heading):
        return "trait"
    return "counter" if all(_patterns()["counter"].fullmatch(w) for w in words.split()) else None


@lru_cache(4096)
def is_summary_word(cell: str) -> bool:
    """Whether a cell says "Mean", "Grand total", "Family 12 mean" or the like."""
    words = vocabulary.words(cell)
    if _SUMMARY.fullmatch(words):
        return True
    # Within a longer name, such as "SD 12", abbreviations mean nothing.
    long_words = [word for word in words.split() if len(word) > len("max")]
    rest = [word for word in words.split() if not _SUMMARY.fullmatch(word)]
    return any(map(_SUMMARY.fullmatch, long_words)) and all(
        _WHOLE_TRIAL.fullmatch(word) or meaning_of(word) or re.search(r"\d", word) for word in rest
    )


def names_length(heading: str) -> bool:
    """Whether a heading names the lengths of cells, or their mean."""
    words = vocabulary.words(heading)
    without_mean = " ".join(word for word in words.split() if not _SUMMARY.fullmatch(word))
    is_length = words == "fiber mean" or vocabulary.is_length(without_mean)
    return is_length and meaning_of(heading) != "error"


def is_unknown_word(cell: str) -> bool:
    return bool(_UNKNOWN.fullmatch(vocabulary.words(cell)))
