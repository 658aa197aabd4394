"""Texts that are nearly right, since those get furthest into a parser."""

import re
from contextlib import contextmanager

from hypothesis import settings
from hypothesis import strategies as st

from cfbsim.base.errors import InputError
from tests.support import IS_THOROUGH

NUMBERS = [
    "0", "-0", "1", "-1", "2", "24", "60", "100", "0.5", ".5", "5.", "1,5", "1,500", "1 500", "1_5", "1.2.3", "1e3", "1e308",
    "-1e308", "1e999", "1e-320", "nan", "inf", "0x10", "9" * 19, "9" * 40, "9" * 400, "５", "٣", "²", "½",
]  # fmt: skip
MARKS = [
    *" \t\n\0\x1b.,:;=<>≤+-−*%/\\()[]{}\"'#@_^$|，：（İß\u200b\u00a0",
    "",
    "..",
    "true",
    "干",
    "年",
]
_TOKEN = re.compile(r"\d+(?:\.\d+)?|[^\W\d]+|.", re.DOTALL)


def examples(count):
    """That many in CI, and 30 times as many under `make thorough`."""
    return settings(max_examples=count * (30 if IS_THOROUGH else 1))


@st.composite
def near(draw, *sound):
    """One of the `sound` texts, with a few of its words, numbers or marks changed."""
    known = sorted({token for text in sound for token in _TOKEN.findall(text)})
    pieces = st.one_of(*map(st.sampled_from, (NUMBERS, MARKS, known)), st.text(max_size=2))
    tokens = _TOKEN.findall(draw(st.sampled_from(sound)))
    for _ in range(draw(st.integers(0, 3))):
        numbers = [place for place, token in enumerate(tokens) if token[:1].isdigit()]
        if numbers and draw(st.booleans()):
            tokens[draw(st.sampled_from(numbers))] = draw(st.sampled_from(NUMBERS))
        else:
            place = draw(st.integers(0, len(tokens)))
            tokens[place : place + draw(st.integers(0, 1))] = [draw(pieces)]
    return "".join(tokens)


@contextmanager
def or_refused():
    """A refusal is made of cfbsim's own sentences. Python's end with no full stop."""
    try:
        yield
    except InputError as error:
        message = str(error)
    else:
        return
    assert message.endswith((".", "?")), message
