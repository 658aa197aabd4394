"""Names and keys in another language. What the glossary does not know stays as it was written."""

import re
from collections.abc import Mapping

from cfbsim.base.fields import suffix_of, unit_of
from cfbsim.base.notes import Name
from cfbsim.reports.content import Term

_NUMBERED = re.compile(r"(.+?)_?(\d+)")
_ROLES = ("measured", "u95", "residual")  # what a table's column may add to a sensor's name


class Glossary:
    """`names` has what starts a dotted name, such as a component, and `keys` what may follow."""

    def __init__(self, catalogue: Mapping[str, Mapping[str, str]]) -> None:
        self._names, self._keys = catalogue["names"], catalogue["keys"]

    def translate(self, text: Name | Term) -> str:
        if isinstance(text, Term):
            return self._key(text, text.within)
        return ", ".join(map(self._dotted, text.split(", ")))

    def _dotted(self, name: str) -> str:
        if whole := self._names.get(name) or self._names.get(_without_unit(name)):
            return whole
        first, *rest = parts = name.split(".")
        if first == "components" and rest:
            return self._dotted(".".join(rest))
        if first == "blend_pct":  # a fuel's name follows
            return f"{self._names[first]} {'.'.join(rest)}"
        words = [self._name(first), *map(self._key, rest, parts)]
        return name if words == parts else " ".join(words)

    def _name(self, name: str) -> str:
        numbered = _NUMBERED.fullmatch(name)
        if name not in self._names and numbered and numbered[1] in self._names:
            return f"{self._names[numbered[1]]} {numbered[2]}"
        return self._names.get(name, name)

    def _key(self, key: str, within: str) -> str:
        bare = _without_unit(key)
        for entry in (f"{within}.{key}", f"{within}.{bare}", key, bare):
            if entry in self._keys:
                return self._keys[entry]
        stem, _, role = bare.rpartition("_")
        if stem and role in _ROLES:
            return f"{self._key(stem, within)} {self._keys[role]}"
        return self._name(key)


def _without_unit(key: str) -> str:
    return key.removesuffix(suffix_of(unit_of(key)[0]))
