"""What a laboratory's heading says: the item, its basis and its unit."""

import math
import re
from typing import NamedTuple

from cfbsim.base import units
from cfbsim.case.fuels.prices import is_price
from cfbsim.combustion.deposits import AshAnalysis
from cfbsim.files.headers import heading_key

TEXT_KEYS = ("name", "label", "date", "basis", "kind", "remark", "note")
SHARE_KEYS = ("min_share", "max_share")
HEAT_KEYS = ("lhv", "hhv", "bomb")
OF_ASH, OF_FUEL = "ash", "fuel"  # what an oxide may have in place of a basis

# The symbols are those of GB/T 483 and 213, and of ISO and ASTM reports.
_NAMES = {
    "name": "name|fuel|fuelname|coal|sample|名称|燃料|燃料名称|煤种|煤样",
    "label": "coalname|sampleid|samplename|material|item|parameter"  # a name, if there is no other
    "|样品|样品名称|样品编号|试样|项目",
    "date": "date|sampledate|samplingdate|日期|采样日期|化验日期",
    "basis": "basis|reportingbasis|reportedbasis|analysisbasis|基准|基|分析基准",
    "kind": "kind|rank",
    "C": "c|ct|carbon|totalcarbon|碳",
    "H": "h|h2|hydrogen|氢",
    "O": "o|o2|oxygen|氧",
    "N": "n|n2|nitrogen|氮",
    "S": "s|st|ts|sulfur|sulphur|totalsulfur|totalsulphur|硫|全硫|硫分",
    "Cl": "cl|cl2|chlorine|氯",
    "ash": "ash|a|灰|灰分",
    "moisture": "moisture|m|w|mc|water|水分",
    "total_moisture": "totalmoisture|moisturetotal|tm|mt|wt|全水分|全水",
    "moisture_ad": "im|inherentmoisture|residualmoisture|moistureinanalysissample"
    "|分析水|分析水分|内水",
    "volatiles": "volatiles|volatilematter|volatile|v|vm|挥发分",
    "fixed_carbon": "fixedcarbon|fc|cfix|固定碳",
    "lhv": "lhv|ncv|lcv|qnet|qnetv|qnetp|qvnet|qpnet|qdw|lowerheatingvalue|netheatingvalue"
    "|netcalorificvalue|lowercalorificvalue|netcv|低位发热量|低位热值|恒容低位发热量|恒压低位发热量",
    "hhv": "hhv|gcv|hcv|qgr|qgrv|qvgr|qgw|higherheatingvalue|grossheatingvalue"
    "|grosscalorificvalue|highercalorificvalue|grosscv|高位发热量|高位热值|恒容高位发热量",
    "bomb": "qb|qdt|bombcalorificvalue|bombheatingvalue|弹筒发热量|弹筒热值",
} | {oxide: oxide.lower() for oxide in AshAnalysis.model_fields}
_SHARES = {
    "min_share": r"(?:min|minimum|least)share|最[小低](?:掺烧)?比例",
    "max_share": r"(?:max|maximum|most)share|最[大高](?:掺烧)?比例",
}
# Not 粒度 or "top size": those are the largest lumps.
_PARTICLES = {
    "size": r"(?:median|crushing|crushed|particle|fuel)*size|d50"
    r"|(?:入炉|破碎|燃料)?(?:中位)?粒径|中位径",
    "soft_ash_share": r"softash(?:share)?|软灰(?:份额|比例)",
    "reactivity": r"(?:char)?reactivity(?:factor)?|(?:焦炭)?反应活?性(?:系数|因子)?",
}
_LENGTH = re.compile(r"(?:\bin )?(?<![a-z])([mcuμ]?m|micron|in|inch|[毫厘微]米)[)\]]?$")
_KEYS = {name: key for key, names in _NAMES.items() for name in names.split("|")}
_BASES = {
    name: basis
    for basis, names in {
        "daf": "daf|maf|waf|dryashfree|dryandashfree|moistureandashfree|干燥无灰基|可燃基",
        "ad": "ad|adb|airdried|airdry|asdetermined|asanalysed|asanalyzed|空气干燥基|空干基|分析基",
        "ar": "ar|arb|wb|wet|asreceived|asrecd|asfired|收到基|应用基",
        "dry": "dry|d|db|dm|mf|wf|drymatter|moisturefree|干燥基|干基",
    }.items()
    for name in names.split("|")
}
_DOUBLED_BASES = {
    word + symbol: basis
    for word, basis in _BASES.items()
    for symbol in _BASES
    if _BASES[symbol] == basis and len(symbol) <= 3 and word not in ("d", "ad", "ar")
}
# But "Dry Creek" is a mine, and "dry bottom" a furnace.
_WORDS = re.compile(
    r"\b(?:daf|adb|arb)\b|(?<=\()(?:ar|ad|db)(?=\))"
    r"|\bdry\b(?![ -](?!weight|wt|mass|solid|sample|analys|coal|fuel|ash|except|unless)[a-z])"
)
_PHRASES = re.compile(
    "|".join(
        sorted(
            (name for name in _BASES if len(name) > 3 or not name.isascii()), key=len, reverse=True
        )
    )
    + "|drybasis"
)
_UNIT = re.compile(
    r"(?:wt|weight|mass|ma)[ ._-]*%|%(?:[ _]?\(?(?:m/m|w/w|wt|by (?:weight|mass))(?![a-z])\)?)?|‰"
    r"|(?<![a-z])(?:ppmw?|(?:mass[ _])?frac(?:tion)?)(?![a-z])"
    r"|(?:[kmg]?j|k?cal|[km]wh|btu|[mμu]?g|[千大]?卡|[千兆]?焦|kg) ?"
    r"(?:(?:[/_]|_?per[ _]) ?(?:kg|lbm?|g|t|千?克|公斤)(?![a-z])|[·⋅*. ] ?(?:kg|g)\^?-1)"
    r"|[千大]卡"
)
_PERCENT_WORD = re.compile(r"(?:pct|per ?cent(?:age)?|g/100 ?g)(?![a-z])|百分比|百分数")
_SAME_UNITS = {"kg/kg": "fraction", "g/g": "fraction", "卡/克": "cal/g", "焦/克": "j/g"}
_SAME_UNITS |= {"‰": "g/kg", "mg/g": "g/kg"} | dict.fromkeys(("μg/g", "ug/g", "g/t", "ppmw"), "ppm")
_SAME_UNITS |= {"毫米": "mm", "厘米": "cm", "微米": "um"}
# Where a scale may start or end. Two spaces are left where a unit stood.
_BESIDE_SCALE = re.compile(
    r"[()\[\]]|,(?!\d)|/(?=10)|  |(?=[x×*] ?\d)|(?<![x×*]) (?=[\d']\S* *(?:  |$))"
)
_OF_WHAT = re.compile(r"(?<![a-z])(?:of|in)[ _](?:the )?(?:ash|fuel|coal|sample)\b|[灰煤]中")
_OF_DRY_MATTER = re.compile(
    r"(?:(?<=%)|(?<=/kg)) ?(?:of )?(?:ds|ts|dm|dry (?:weight|wt|mass|solids|fuel|coal))\b"
)
_TRACE_METALS = ("cd", "v", "w")  # in mg/kg; else they are dry carbon, volatiles and water
_WITH_WATER = re.compile(r"incl(?:\.|uding|udes)? ?(?:moisture|water)")
_FILLER = re.compile(
    r"excl(?:\.|uding|udes)? ?(?:moisture|water)|(?:by )?diff(?:\.|erence)?|\*"
    r"|(?:at )?\b(?:550|815) ?°?c\b"  # of ashing
    r"|(?:at )?constant (?:volume|pressure)"
    r"|\bcontent\b|\bon\b|\bin$|含量|质量分数|元素|^[wω](?=\()"
)


class Heading(NamedTuple):
    key: str
    basis: str | None = None
    unit: str = ""
    has_water: bool = False  # an H or O that includes the moisture's, as ASTM reports may


_TRADED_HEATS = {  # Nar is also nitrogen
    kind + basis: Heading(key, basis)
    for kind, key in (("g", "hhv"), ("n", "lhv"))
    for basis in ("ar", "ad")
}
HEAT_REMARKS = _TRADED_HEATS | {"gross": Heading("hhv"), "net": Heading("lhv")}


def squeezed(text: str) -> str:
    return re.sub(r"[\s_,.:/'()\[\]-]", "", heading_key(text))


def read_unit(text: str) -> tuple[str, str]:
    """The text without its unit, and the unit."""
    text = _OF_DRY_MATTER.sub(" dry", _PERCENT_WORD.sub("%", heading_key(text)))
    if not (found := _UNIT.search(text)):
        return text, ""
    unit = "%" if "%" in found[0] else re.sub("[ _]?per[ _]|_", "/", found[0])
    unit = "fraction" if "frac" in unit else _SAME_UNITS.get(unit, unit)
    return f"{text[: found.start()]}  {text[found.end() :]}".strip(), unit


def read_scaled_unit(text: str) -> tuple[str, str]:
    """As `read_unit`, for a header, where a unit may have a scale such as "1000" or "×10⁻²"."""
    rest, unit = read_unit(text)
    for part in _BESIDE_SCALE.split(rest[: units.LONGEST_TEXT]):
        scale, more = units.split_scale(part)
        if scale != 1 and not more:
            return rest.replace(part, " ", 1), f"x10^{math.log10(scale):.0f} {unit}".strip()
    return rest, unit


def read_whole(text: str) -> tuple[str, str | None]:
    """The text without words such as "of ash", and OF_ASH or OF_FUEL."""
    if not (found := _OF_WHAT.search(text)):
        return text, None
    return text.replace(found[0], " "), OF_ASH if found[0].endswith(("ash", "灰中")) else OF_FUEL


def read_basis(text: str) -> str | None:
    """Of a cell such as "ar", "Dry basis", "% daf" or "收到基(ar)"."""
    name = squeezed(read_unit(text)[0]).replace("basis", "")
    return _BASES.get(name) or _DOUBLED_BASES.get(name)


def mentioned_basis(text: str) -> str | None:
    """Of a cell, or of a title such as "Ultimate analysis (dry basis)" that names just one."""
    words = _WORDS.findall(heading_key(text))
    found = {_BASES.get(phrase, "dry") for phrase in _PHRASES.findall(squeezed(text)) or words}
    return read_basis(text) or (found.pop() if len(found) == 1 else None)


def stated_basis(text: str) -> str | None:
    """Of a name, a tab or a remark. It must say "basis", since "dry" may describe a stockpile."""
    return mentioned_basis(text) if "basis" in text.lower() or "基" in text else None


def read_heading(heading: str) -> Heading | None:
    """Such as "C", "Aar (%)", "Qnet,v,ar/(MJ/kg)", "Ash (wt% dry)" or "收到基碳 Car"."""
    if len(heading_key(heading)) > units.LONGEST_TEXT:
        return None
    if is_price(heading):
        return Heading("price")
    # Beside its Chinese name, Ad is the symbol of the dry ash, and not "air dried".
    text, unit = read_scaled_unit(re.sub(r"(灰分?\W*)Ad(?![a-z])", r"\1d", heading))
    for key, pattern in _SHARES.items():
        if re.fullmatch(pattern, squeezed(text)):
            return Heading(key, unit=unit)
    if found := _read_particle_heading(text, unit):
        return found
    rest, whole = read_whole(text)
    if whole and (oxide := _KEYS.get(squeezed(rest))) in AshAnalysis.model_fields:
        return Heading(oxide or "", whole, unit)
    name = squeezed(_FILLER.sub("", _WITH_WATER.sub("", text)))
    if name in _TRACE_METALS and unit in ("mg/kg", "ppm"):
        return None
    if name in _TRADED_HEATS and units.possible_units(units.SPECIFIC_ENERGY, unit):
        return _TRADED_HEATS[name]._replace(unit=unit)
    found = _read_name(name) or _read_bilingual_name(name) or _read_doubled_name(text)
    return found and found._replace(unit=unit, has_water=bool(_WITH_WATER.search(text)))


def read_length_unit(text: str) -> tuple[str, str]:
    """As `read_unit`, for a size."""
    found = _LENGTH.search(text := heading_key(text))
    return (text[: found.start()], _SAME_UNITS.get(found[1], found[1])) if found else (text, "")


def _read_particle_heading(text: str, unit: str) -> Heading | None:
    """A reactivity in percent is a laboratory's test with CO2, and no factor."""
    rest, length = read_length_unit(text)
    for key, pattern in _PARTICLES.items():
        suits = not (length and key != "size") and not (unit and key != "soft_ash_share")
        if suits and re.fullmatch(f"(?:{pattern}){{1,3}}", squeezed(rest)):
            return Heading(key, unit=length or unit)
    return None


def _read_bilingual_name(name: str) -> Heading | None:
    latin, chinese = (_read_name(re.sub(other, "", name)) for other in (r"[^a-z\d]", r"[a-z\d]"))
    return agreed(latin, chinese) if latin and chinese else None


def _read_doubled_name(text: str) -> Heading | None:
    """A word and its symbol, as in "Carbon (Cad)"."""
    for gap in re.finditer(r"[(,]| (?=\S+$)", text):
        word, symbol = (
            _read_name(squeezed(part)) for part in (text[: gap.start()], text[gap.end() :])
        )
        if word and symbol:
            return agreed(word, symbol)
    return None


def agreed(first: Heading, second: Heading) -> Heading | None:
    """Two names of one item. Either may give its basis, or say which moisture it is."""
    if first.key == "moisture" and "moisture" in second.key:
        first = first._replace(key=second.key)
    is_same = first.key == second.key or (second.key == "moisture" and "moisture" in first.key)
    if not is_same or (first.basis and second.basis and first.basis != second.basis):
        return None
    return first._replace(basis=first.basis or second.basis, unit=first.unit or second.unit)


def _read_name(name: str) -> Heading | None:
    if name in _KEYS:
        return Heading(_KEYS[name])
    name = name.replace("basis", "")
    for word, basis in _BASES.items():
        inner = name.replace(word, "", 1) if name.startswith(("q", "恒")) else name  # Qar,net
        for rest in (name.removesuffix(word), name.removeprefix(word), inner):
            if rest != name and (key := _KEYS.get(rest)) and key not in TEXT_KEYS:
                return Heading(key, basis)
    return None
