"""Reads the manual as a user would follow it.

A fenced block with a title is a file to write. A line that starts with `cfbsim` in a shell block is
a command to run. A `text` block quotes what the last command printed.
"""

import re
import shlex

from tests.support import ROOT

PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/**/*.md")])
_FENCED = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)
_NUMBER = re.compile(r"(\d+(?:\.\d+)?)")


def fenced(page):
    """The language, the title and the text of each block."""
    return _FENCED.findall((ROOT / page).read_text(encoding="utf-8"))


def blocks(page, language):
    return [(title, text) for own, title, text in fenced(page) if own == language]


def commands(language, text):
    """The arguments of each call of cfbsim in a block."""
    if language == "bat":
        text = text.replace("\\", "/").replace("py -m cfbsim", "cfbsim")
    lines = text.splitlines() if language in ("sh", "bat") else []
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("cfbsim ")]


def unprinted(quote, printed):
    """The first quoted line that does not follow in its turn. A quote may skip lines."""
    lines = iter(printed.splitlines())
    for quoted in quote.splitlines():
        if quoted.strip() and not any(_reads_as(quoted, line) for line in lines):
            return quoted
    return None


def _reads_as(quoted, line):
    ours, theirs = (_NUMBER.split(" ".join(own.split())) for own in (quoted, line))
    return ours[::2] == theirs[::2] and all(map(_is_near, ours[1::2], theirs[1::2]))


def _is_near(quoted, printed):
    """Another processor may round the last digit the other way. Small counts are exact."""
    decimals = len(quoted.partition(".")[2])
    slack = 1.5 * 10**-decimals if decimals else 0.002 * float(quoted)
    return abs(float(quoted) - float(printed)) <= slack
