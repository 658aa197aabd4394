"""A TOML file merged with those that it extends, remembering where each value came from."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cfbsim.base.errors import InputError, KeyProblem, listing
from cfbsim.base.notes import Note
from cfbsim.files.opening import read_bytes
from cfbsim.files.places import at_line, key_fault
from cfbsim.files.text import Decoder
from cfbsim.files.toml_reading import MOST_PARTS, check_nesting, parse, too_many_parts

FORMAT = 1
MOST_BYTES, MOST_FILES = 1_000_000, 32

Key = tuple[str, ...]
Data = dict[str, Any]
FilePath = str | PathLike[str]

_PART = r"""(?:"[^"]*"|'[^']*'|[\w-]+)"""
_DOTTED = rf"{_PART}(?:\s*\.\s*{_PART})*"
_HEADER = re.compile(rf"\s*\[+\s*({_DOTTED})\s*\]+\s*(?:#(.*))?$")
_ASSIGNMENT = re.compile(rf"""\s*({_DOTTED})\s*=(?:"[^"]*"|'[^']*'|[^#"'])*(?:#(.*))?""")


Alternatives = Mapping[str, tuple[tuple[str, str], ...]]


def _no_alternatives(_: Data) -> Alternatives:
    return {}


class Rules(NamedTuple):
    """How the tables of one kind of file merge."""

    replaced_whole: tuple[str, ...] = ()
    dotted: tuple[Key, ...] = ()  # tables whose keys hold dots, with or without quotes
    # By table, the keys that displace each other. That may depend on what the whole file describes.
    alternatives: Callable[[Data], Alternatives] = _no_alternatives


class Origin(NamedTuple):
    path: Path
    line: int
    comment: str


@dataclass(frozen=True)
class Layer:
    """One file."""

    path: Path  # as the user typed it
    text: str
    data: Data
    notes: tuple[Note, ...] = ()  # on how it was decoded
    extends: bool = False
    working_folder: Path = Path()  # when it was read

    @cached_property
    def origins(self) -> dict[str, Origin]:
        """The line of each dotted key. TOML parsers do not keep it.

        The tables of a list are numbered from 1, as in `changes.2.at`.
        """
        found: dict[str, Origin] = {}
        table, counts = "", Counter[str]()
        for number, line in enumerate(self.text.split("\n"), 1):
            if match := _HEADER.match(line):
                head, dot, rest = _joined(match[1]).partition(".")
                counts[head] += not dot and line.lstrip().startswith("[[")
                table = key = (
                    f"{head}.{counts[head]}{dot}{rest}" if counts[head] else head + dot + rest
                )
                if counts[head]:
                    found.setdefault(head, Origin(self.path, number, ""))
            elif match := _ASSIGNMENT.match(line):
                key = f"{table}.{_joined(match[1])}".lstrip(".")
            else:
                continue
            found.setdefault(key, Origin(self.path, number, (match[2] or "").strip()))
        return found


@dataclass(frozen=True)
class Document:
    data: Data
    layers: tuple[Layer, ...]  # later wins
    rules: Rules
    overridden: tuple[Key, ...] = ()

    @property
    def path(self) -> Path:
        return self.layers[-1].path

    @property
    def files(self) -> list[Path]:
        """Absolute, so that they are still found from another working folder."""
        return [layer.working_folder / layer.path for layer in self.layers]

    @property
    def notes(self) -> list[Note]:
        return [note for layer in self.layers for note in layer.notes]

    def get(self, key: Key) -> Any:
        return _dig(self.data, key)

    def split(self, dotted: str) -> Key:
        parts = tuple(part.strip("\"' ") for part in dotted.split("."))
        if len(parts) > MOST_PARTS:
            raise too_many_parts(f'"{dotted[:40]}…"')
        for table in self.rules.dotted:
            if parts[: len(table)] == table and len(parts) > len(table):
                return (*table, ".".join(parts[len(table) :]))
        return parts

    def with_values(self, values: Mapping[Key, object]) -> "Document":
        """A copy in which each key has its new value, or is gone if that is None."""
        data = self.data
        for key, value in values.items():
            check_nesting(value, ".".join(key))
            data = _with_value(data, key, _own_copy(value))
        alternatives = self.rules.alternatives(data)
        for key, value in values.items():
            for rival in _rivals(alternatives, key) if value is not None else ():
                if rival not in values:  # both at once is a contradiction, which the schema names
                    data = _with_value(data, rival, None)
        return replace(self, data=data, overridden=(*self.overridden, *values))

    @property
    def changes(self) -> Data:
        """What was set since it was read, as a file that extends it would hold that."""
        data: Data = {}
        for key in self.overridden:
            key = key[:1] if key[0] in self.rules.replaced_whole else key
            data = _with_value(data, key, self.get(key))
        return data

    def rivals(self, key: Key) -> list[Key]:
        """The keys that say the same thing in another way."""
        return _rivals(self.rules.alternatives(self.data), key)

    def is_overridden(self, key: Key) -> bool:
        return any(key[: len(changed)] == changed for changed in self.overridden)

    def origin(self, key: Key) -> Origin | None:
        """Where `key` is written, or else the nearest table that should hold it."""
        for length in range(len(key), 0, -1):
            for layer in reversed(self.layers):
                if _dig(layer.data, key[:length]) is not None:
                    for shorter in range(length, 0, -1):
                        if origin := layer.origins.get(".".join(key[:shorter])):
                            return origin
                if key[0] in self.rules.replaced_whole and key[0] in layer.data:
                    break
        return None

    def is_default(self, key: Key, default: object) -> bool:
        """Whether the value is `default`, and its line says `# default`, as `show` writes it."""
        is_usual = self.get(key) == default and not self.is_overridden(key)
        origin = self.origin(key) if is_usual else None
        return origin is not None and origin.comment in ("default", "assumed default")

    def is_assumed(self, key: Key) -> bool:
        """Whether the value's line, or its table's, carries the comment `# assumed`."""
        origin = None if self.is_overridden(key) else self.origin(key)
        if not origin:
            return False
        layer = next(layer for layer in self.layers if layer.path == origin.path)
        table = layer.origins.get(".".join(key[:-1]), origin)
        return (origin.comment or table.comment).lower().startswith(("assumed", "假设", "假定"))

    @contextmanager
    def blaming(self) -> Iterator[None]:
        """Turn a KeyProblem into an InputError that names the file, the line and the value."""
        try:
            yield
        except KeyProblem as problem:
            raise listing([self.explain(each.key, each.note) for each in problem.every]) from None

    def explain(self, key: Key, fault: str) -> Note:
        """`fault` completes a sentence that starts with the key and its value."""
        value = self.get(key)
        is_scalar = isinstance(value, str | int | float)
        shown = json.dumps(value, ensure_ascii=False)[:80] if is_scalar else None
        return key_fault(self.place(key), ".".join(key), shown, fault)

    def place(self, key: Key) -> str:
        if self.is_overridden(key) or any(key == set_[: len(key)] for set_ in self.overridden):
            return Note("{file}, as changed", file=self.path)
        if origin := self.origin(key):
            return at_line(origin.path, origin.line)
        return str(self.path)


def read_document(path: FilePath, rules: Rules, text: str | None = None) -> Document:
    """With `text`, as if the file held that."""
    if not isinstance(path, str | PathLike):
        raise InputError(
            Note("A {type} cannot be used here. Give a file's path.", type=type(path).__name__)
        )
    layers: list[Layer] = []
    _read_layers(Path(path), rules, (), layers, text)

    def merged(alternatives: Alternatives) -> Data:
        data: Data = {}
        for layer in layers:
            data = _merged(data, layer.data, (), rules, alternatives)
        return data

    return Document(merged(rules.alternatives(merged({}))), tuple(layers), rules)


def document_of(text: str, name: str, rules: Rules) -> Document:
    """Of a text that no file holds yet, and that extends none."""
    data = parse(text, Path(name))
    _check_format(data.pop("format", None))
    return Document(data, (Layer(Path(name), text, data),), rules)


def document_from(values: Mapping[str, object], name: str, rules: Rules) -> Document:
    """Of keys that a program gives in place of a file."""
    check_nesting(values, name)
    data: Any = _own_copy(values)
    document = Document(data, (Layer(Path(name), "", data),), rules)
    with document.blaming():
        _check_format(data.pop("format", FORMAT))
    return document


def _read_layers(
    path: Path, rules: Rules, heirs: tuple[Path, ...], layers: list[Layer], text: str | None = None
) -> None:
    decoder = Decoder(str(path))
    text = text or decoder.whole(read_bytes(path, MOST_BYTES))
    data = parse(text, path)
    alone = Document(dict(data), (Layer(path, text, dict(data)),), rules)
    parents = data.pop("extends", [])
    parents = [parents] if isinstance(parents, str) else parents
    with alone.blaming():
        _check_format(data.pop("format", None))
        if not isinstance(parents, list) or not all(isinstance(name, str) for name in parents):
            raise KeyProblem("extends", Note('must list files, as in extends = ["boiler.toml"].'))
        heirs = (*heirs, path.resolve())
        for name in parents:
            parent = path.parent / name.replace("\\", "/")
            if not _is_file(parent):
                raise KeyProblem(
                    "extends",
                    Note("names {path}, which is no file. Correct the path.", path=parent),
                )
            if parent.resolve() in heirs:
                chain = " → ".join(file.name for file in (*heirs, parent))
                raise KeyProblem(
                    "extends", Note("goes round in a loop: {chain}. Remove one link.", chain=chain)
                )
            if len(heirs) > 1 and any(parent.samefile(layer.path) for layer in layers):
                continue  # a shared base would undo the files that came between
            if len(layers) + len(heirs) >= MOST_FILES:
                raise KeyProblem(
                    "extends",
                    Note("brings in more than the limit of {limit} files.", limit=MOST_FILES),
                )
            _read_layers(parent, rules, heirs, layers)
    for table in rules.dotted:
        if isinstance(nested := _dig(data, table), dict):
            data = _with_value(data, table, dict(flattened(nested)))
    folder = Path() if path.is_absolute() else Path.cwd()
    layers.append(Layer(path, text, data, tuple(decoder.notes), bool(parents), folder))


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _check_format(version: object) -> None:
    if version is None:
        raise KeyProblem(
            "format", Note("is missing. Make format = {format} the first line.", format=FORMAT)
        )
    if type(version) is not int or version != FORMAT:
        raise KeyProblem(
            "format", Note("is not known here: this cfbsim reads format = {format}.", format=FORMAT)
        )


def _joined(dotted: str) -> str:
    return ".".join(part.strip("\"'") for part in re.findall(_PART, dotted))


def _dig(data: Any, key: Key) -> Any:
    for part in key:
        if isinstance(data, list) and part.isdecimal() and 0 < int(part) <= len(data):
            data = data[int(part) - 1]
        else:
            data = data.get(part) if isinstance(data, dict) else None
    return data


def flattened(table: Data, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A table holds the rest of a dotted key, unless its own key is dotted already."""
    for name, value in table.items():
        key = prefix + name
        if isinstance(value, dict) and value and not _is_leaf(key, value):
            yield from flattened(value, f"{key}.")
        else:
            yield key, value


def _is_leaf(key: str, table: Data) -> bool:
    return "." in key and not any(isinstance(value, dict) for value in table.values())


def _own_copy(value: object) -> object:
    """In the types that a file gives, and sharing nothing that the caller could change."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {name: _own_copy(inner) for name, inner in value.items() if inner is not None}
    return list(map(_own_copy, value)) if isinstance(value, list | tuple) else value


def _with_value(data: Data, key: Key, value: object) -> Data:
    changed = dict(data)
    if len(key) > 1:
        inner = data.get(key[0])
        if isinstance(inner, dict) or value is not None:
            changed[key[0]] = _with_value(inner if isinstance(inner, dict) else {}, key[1:], value)
    elif value is None:
        changed.pop(key[0], None)
    else:
        changed[key[0]] = value
    return changed


def _rivals(alternatives: Alternatives, key: Key) -> list[Key]:
    pairs = alternatives.get(key[0], ()) if len(key) == 2 else ()
    return [
        (key[0], other) for pair in pairs if key[1] in pair for other in pair if other != key[1]
    ]


def _merged(base: Data, later: Data, table: Key, rules: Rules, alternatives: Alternatives) -> Data:
    displaced = {rival[-1] for name in later for rival in _rivals(alternatives, (*table, name))}
    merged = {name: value for name, value in base.items() if name not in displaced}
    for name, value in later.items():
        key, old = (*table, name), merged.get(name)
        if (
            isinstance(value, dict)
            and isinstance(old, dict)
            and not (not table and name in rules.replaced_whole)
            and value.get("type", old.get("type")) == old.get("type", value.get("type"))
        ):
            value = _merged(old, value, key, rules, alternatives)
        merged[name] = value
    return merged
