"""Says a finished error message again in another language.

Exceptions hold plain English, put together from fragments. So a message is parsed against the
templates of the catalogue, and the reading that explains the most of it wins. The head of
`zh/errors.toml` says how templates are written.
"""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from cfbsim.reports.glossary import catalogue

HOLE = re.compile(r"\{(\w+)([*+]?)(?::[^{}]*)?\}")
_NEEDLESS_SPACE = re.compile(
    "([。？：；，）]|[一-鿿](?= [一-鿿])) (?=(.))"
)  # unless it is the user's

# They bound the work, whatever a file holds.
_LONGEST_LINE, _MOST_STEPS = 3000, 100_000
_SHORTEST_NOTE_WITH_HOLES = 40  # a shorter one would match too much

Span = tuple[int, int]


class _Template(NamedTuple):
    literals: list[str]  # before, between and after the holes
    holes: list[str]
    translation: str
    weight: int  # its letters; none if it only joins other parts
    is_sentence: bool  # which may stand among other text, where a fragment must fill its place
    ends_line: bool


class _Reading(NamedTuple):
    weight: float
    text: str


def translate(text: str, language: str) -> str:
    """`text` in `language`. Names, values and whatever the catalogue lacks stay as they are."""
    if language == "en":
        return text
    return "\n".join(_line(line, language) for line in text.split("\n"))


@lru_cache(maxsize=256)  # a sweep repeats a few statuses
def _line(line: str, language: str) -> str:
    short, half = line, _LONGEST_LINE // 2
    if len(line) > _LONGEST_LINE:
        short = f"{line[:half]}…{line[-half:]}"
    found = _Parser(short, language).read(0, len(short))
    if not found.weight:
        return line
    return _NEEDLESS_SPACE.sub(
        lambda own: own[0] if own[0] + own[2] in line else own[1], found.text
    )


@cache
def _templates(language: str) -> list[_Template]:
    tables = catalogue(language)
    own = tables.get("error_parts", {}) | tables.get("errors", {})
    # Reasons and statuses are Notes, which the reports' table has already.
    notes = {
        english: translation
        for english, translation in tables["text"].items()
        if english[:1].islower()
        and ("{" not in english or len(english) >= _SHORTEST_NOTE_WITH_HOLES)
    }
    templates = []
    for english, translation in (notes | own).items():
        parts = HOLE.split(english)
        literals, is_note = parts[::3], english not in own
        weight = sum(map(str.isalpha, "".join(literals)))
        is_sentence = not is_note and bool(re.search(r"[.?]( ?\{\w+\})?$", english))
        templates.append(
            _Template(literals, parts[1::3], translation, weight, is_sentence, is_note)
        )
    return templates


class _Parser:
    """Finds the best reading of each stretch of one line."""

    def __init__(self, line: str, language: str) -> None:
        self._line = line
        self._words = catalogue(language).get("error_words", {})
        self._templates = [
            own for own in _templates(language) if all(part in line for part in own.literals)
        ]
        self._known: dict[Span, _Reading] = {}
        self._steps = 0

    def read(self, start: int, end: int, depth: int = 0) -> _Reading:
        if (start, end) in self._known:
            return self._known[start, end]
        piece = self._line[start:end]
        best = self._known[start, end] = _Reading(0, piece)
        self._steps += len(self._templates)
        if depth > 40 or self._steps > _MOST_STEPS:
            return best
        fitting = [own for own in self._templates if all(part in piece for part in own.literals)]
        if any(own.weight for own in fitting):
            end_of_text = start + len(piece.rstrip())
            start_of_text = min(end - len(piece.lstrip()), end_of_text)
            for template in sorted(fitting, key=lambda own: -own.weight):
                for spans in self._placings(template, start_of_text, end_of_text):
                    found = self._fill(template, spans, start, end, depth + 1)
                    best = found if found.weight > best.weight else best
        self._known[start, end] = best
        return best

    def _read_list(self, start: int, end: int, depth: int) -> _Reading:
        items = []
        for item in re.split("([,;] )", self._line[start:end]):
            found = self.read(start, start := start + len(item), depth)
            if not found.weight:
                words = [item] if item in self._words else re.split("( and | or )", item)
                found = _Reading(0, "".join(self._words.get(word, word) for word in words))
            items.append(found)
        return _Reading(sum(own.weight for own in items), "".join(own.text for own in items))

    def _placings(self, template: _Template, start: int, end: int) -> Iterator[list[Span]]:
        """Each way in which the template's literals can lie in the stretch."""
        line, last = self._line, len(template.literals) - 1
        if template.ends_line and end < len(line.rstrip(". ")):
            return

        def place(number: int, position: int) -> Iterator[list[Span]]:
            literal = template.literals[number]
            is_free = template.is_sentence and bool(literal)
            at = end - len(literal) if number == last and not is_free else position
            while position <= at and (at := line.find(literal, at, end)) >= 0:
                self._steps += 1
                stop = at + len(literal)
                if self._steps > _MOST_STEPS or (number == 0 and at > start and not is_free):
                    return
                starts_well = number > 0 or at == start or line[at - 1] == " "
                if starts_well and number < last:
                    yield from ([(at, stop), *rest] for rest in place(number + 1, stop))
                elif starts_well and (stop == end or line[stop] == " "):
                    yield [(at, stop)]
                at += 1

        for spans in place(0, start):
            # What a user wrote stands in quotes, and is no sentence of ours.
            first = next(at for at, stop in spans if stop > at)
            if not line.count('"', start, first) % 2 or line.count('"', start, end) % 2:
                yield spans

    def _fill(
        self, template: _Template, spans: list[Span], start: int, end: int, depth: int
    ) -> _Reading:
        gaps = {name: (spans[i][1], spans[i + 1][0]) for i, name in enumerate(template.holes)}
        parts = [self.read(start, spans[0][0], depth), self.read(spans[-1][1], end, depth)]

        def said(hole: re.Match[str]) -> str:
            first, last = gaps[hole[1]]
            if not hole[2]:
                return self._line[first:last]
            parts.append((self.read if hole[2] == "*" else self._read_list)(first, last, depth))
            return parts[-1].text

        text = parts[0].text + HOLE.sub(said, template.translation) + parts[1].text
        weight = template.weight + sum(part.weight for part in parts)
        # A join counts only for what it joins, and a little more so that its marks are used.
        return _Reading(weight + 0.01 * bool(weight), text)
