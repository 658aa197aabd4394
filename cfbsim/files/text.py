"""The one place where a user's file becomes text."""

import codecs
import re
from pathlib import Path

from cfbsim.base.errors import InputError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1250", "cp1253", "cp1254", "cp932", "cp949", "cp950", "cp1252"]
_SAMPLE = 200_000


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Give the path of one.")
        if path.stat().st_size > limit:
            raise InputError(f"{path} is over the limit of {limit / 1e6:g} MB for such a file.")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None


def decode(content: bytes, path: Path) -> str:
    """UTF-8, UTF-16, GBK or a Windows code page, with any line ends, as plain text."""
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(
            f"{path}, line {line}: the encoding is unclear. Save it as UTF-8."
        ) from None
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path} is not a text file. Check that it is the right one.")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def as_utf8(content: bytes, path: Path) -> bytes:
    """`decode` for a large table: one that is plain already is not copied."""
    if (
        content.isascii()
        and b"\0" not in content
        and content.count(b"\r") == content.count(b"\r\n")
    ):
        return content
    return decode(content, path).encode()


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:  # the empty halves of ASCII characters
        return "utf-16-be" if even > odd else "utf-16-le"
    if _decodes(content, "utf-8"):
        return "utf-8"
    foreign = b"\n".join(re.findall(rb"[^\n]*[\x80-\xff][^\n]*", content[:_SAMPLE])) or content
    runs = re.findall(rb"[\x80-\xff]+", foreign)
    if sum(len(run) for run in runs if _decodes(run, "utf-8")) > 0.7 * sum(map(len, runs)):
        return "utf-8"  # but for a damaged byte, which the error will locate
    # Common Chinese characters are pairs of high bytes; Western accents and ° stand alone.
    common = sum(
        2 * len(re.findall(rb"[\xa1-\xd7]", run[::2])) for run in runs if len(run) % 2 == 0
    )
    if common > 0.7 * sum(map(len, runs)) and _decodes(content, "gb18030"):
        return "gb18030"
    if sum(len(run) <= 2 for run in runs) >= 0.9 * len(runs) and _decodes(content, "cp1252"):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(foreign, cp_isolation=[*_CODE_PAGES, "gb18030"]).best()
    return best.encoding if best else "utf-8"


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
