"""What a historian's quality codes mean."""

import re
from collections.abc import Collection, Iterable

import polars as pl

from cfbsim.base.errors import InputError
from cfbsim.files.headers import heading_key

_GOOD = re.compile(r"(?:good|ok|valid|normal|true|gut)(?![a-z])|g$|好|良好|正常|有效|优")
_BAD = re.compile(r"(?:bad|uncertain|questionable|invalid|false)|[bu]$|坏|差|异常|无效|故障|不")
_OPC_GOOD = range(192, 220)


def code_of(cell: object) -> str:
    return re.sub(r"^(-?\d+)\.0*$", r"\1", heading_key(str(cell)))


def _is_opc_good(code: str) -> bool:
    return code in ("0xc0", "0x00c0") or (code.isdecimal() and int(code[:9]) in _OPC_GOOD)


def looks_like_quality(sample: pl.Series, heading: str = "") -> bool:
    """A heading such as "status" may mean other things, and no heading says even less."""
    codes = {code_of(cell) for cell in sample.unique()}
    is_plain = [code.startswith(("good", "bad", "uncertain", "好", "坏")) for code in codes]
    if not heading:
        return bool(codes) and all(is_plain)
    says_so = re.search("qual|valid|质量|品质", heading.lower())
    return bool(says_so) or any(is_plain) or (any(map(_is_opc_good, codes)) and len(codes) < 8)


def bad_codes(codes: Collection[str], good: Iterable[object], place: str) -> set[str]:
    """Of all the codes that an export uses. An empty cell counts as good."""
    used = {code for code in codes if code}
    if stated := set(map(code_of, good)):
        return used - stated
    if known := {code for code in used if _GOOD.match(code) or _is_opc_good(code)}:
        return used - known
    unknown = {code for code in used if not _BAD.match(code)}
    if len(unknown) > 1:  # 0 is good to some historians and bad to others
        raise InputError(
            f"{place} has the quality codes {', '.join(sorted(unknown)[:8])}, which makers use "
            "differently. Under [table] in the tags, list the good ones: good = [0]."
        )
    return used - unknown
