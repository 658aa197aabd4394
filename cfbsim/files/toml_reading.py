"""Parses TOML within limits, and says its faults in plain words."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from cfbsim.base.errors import InputError

MOST_KEYS = 10_000
MOST_PARTS = 32  # of a dotted key, and levels of nesting

_TEXT_OR_COMMENT = re.compile(
    r'"""(?:\\.?|[^\\])*?(?:"{3,5}|\Z)|"(?:\\.|[^"\\\n])*+"?|'
    r"'''.*?(?:'{3,5}|\Z)|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MOST_PARTS}}}")


def too_many_parts(place: object) -> InputError:
    return InputError(f"{place} has a key with over the limit of {MOST_PARTS} parts. Correct it.")


def check_nesting(value: object, place: object, level: int = 0) -> None:
    """What passes can be walked by recursion, and printed."""
    if level > MOST_PARTS:
        raise _too_deep(place)
    if isinstance(value, dict | list | tuple):
        for inner in value.values() if isinstance(value, dict) else value:
            check_nesting(inner, place, level + 1)
    elif isinstance(value, int) and value.bit_length() > 1000:
        raise InputError(f"{place} has a number that is too large to be read.")


def _too_deep(place: object) -> InputError:
    return InputError(f"{place} is nested too deeply to be read.")


def loads(text: str, place: object) -> dict[str, Any]:
    """tomllib's time and memory grow with the square of a key's parts, so count those first."""
    bare = _TEXT_OR_COMMENT.sub(lambda found: "a" + "\n" * found[0].count("\n"), text)
    if found := _LONG_KEY.search(bare):
        line = bare.count("\n", 0, found.start()) + 1
        raise too_many_parts(f"{place}, line {line}" if isinstance(place, Path) else place)
    if bare.count("=") + len(re.findall(r"(?m)^[ \t]*+\[+[ \t]*+[^\W\d]", bare)) > MOST_KEYS:
        raise InputError(f"{place} has over the limit of {MOST_KEYS:,} keys.")
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise _too_deep(place) from None
    check_nesting(data, place)
    return data


def parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return loads(text, path)
    except ValueError as error:
        # Chinese input methods and word processors put in their own quotes, brackets and digits.
        if (ordinary := _with_ordinary_punctuation(text)) != text:
            return parse(ordinary, path)
        found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
        number = int(found[2]) if found else text.rstrip().count("\n") + 1
        line = text.split("\n")[number - 1].strip()[:100]
        remedy = 'Write key = value, with text and units in plain quotes: "326 t/h".'
        if re.search("overwrite|twice", str(error)):
            remedy = "Each key and each [table] may stand only once in a file."
        elif "\\" in line:
            remedy = "Write a path with / in place of \\, or in 'single quotes'."
        cause = found[1] if found else error
        raise InputError(
            f"{path}, line {number}: `{line}` is not TOML ({cause}). {remedy}"
        ) from None


def _with_ordinary_punctuation(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(str.maketrans("“”‘’【】", "\"\"''[]"))
