"""Runs a table through its schema, and says its faults in an engineer's words."""

from collections.abc import Iterable
from typing import Any, TypeVar, get_args

from pydantic import ValidationError

from cfbsim.base import units
from cfbsim.base.errors import KeyProblem, read_each, suggest
from cfbsim.base.prompts import missing
from cfbsim.base.schema import Quantity, Table
from cfbsim.base.units import Kind
from cfbsim.files.document import Data, Key

T = TypeVar("T", bound=Table)

_WRONG_TYPE = {
    "int_type": "must be a whole number.",
    "tuple_type": 'must be a list, as in ["a", "b"].',
    "model_type": "must be a table, as in { key = value }.",
    "dict_type": "must be a table, as in { key = value }.",
    "string_type": "must be text in quotes.",
    "bool_type": "must be true or false.",
    "bool_parsing": "must be true or false.",
}


def validate(schema: type[T], data: object, key: Key) -> T:
    try:
        return schema.model_validate(as_table(data, key))
    except ValidationError as failure:
        errors = sorted(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    # A misspelt key also shows as a missing one, and the unknown key is the better clue.
    misspelt = {error["loc"][:-1] for error in errors if error["type"] == "extra_forbidden"}
    problems: dict[Key, KeyProblem] = {}
    for error in errors:
        if error["type"] != "missing" or error["loc"][:-1] not in misspelt:
            problem = _problem(error, schema, key)
            problems.setdefault(problem.key, problem)
    first, *others = problems.values()
    raise KeyProblem(first.key, str(first), others)


def _problem(error: Any, schema: type[Table], key: Key) -> KeyProblem:
    place = tuple(part for part in error["loc"] if isinstance(part, str))
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, KeyProblem):
        return KeyProblem((*key, *place, *cause.key), str(cause))
    if error["type"] == "missing":
        return KeyProblem((*key, *place), missing(str(error["input"].get("type", "")), *place))
    message = str(cause) if cause else _describe(error, _owner(schema, place), place[-1])
    return KeyProblem((*key, *place), message)


def as_table(data: object, key: Key) -> Data:
    if not isinstance(data, dict):
        raise KeyProblem(key, f"must be a table. Write [{'.'.join(key)}] and its keys below.")
    return data


def check_keys(data: Data, known: Iterable[str], key: Key = (), also: Any = ()) -> None:
    known = list(known)
    offered = known + (list(also) if isinstance(also, dict) else [])

    def check(name: str) -> None:
        if name not in known:
            raise KeyProblem((*key, name), f"is not a known key. {suggest(name, offered)}")

    read_each(check, data)


def read_value(declared: Quantity, written: object, key: Key) -> float:
    try:
        return declared.read(written)
    except ValueError as error:
        raise KeyProblem(key, str(error)) from None


def read_difference(kind: Kind, value: float, written: object, key: Key) -> float:
    """An uncertainty of `value`: in its unit, or in percent of it if it is no percentage."""
    if str(written).endswith("%") and kind not in (units.PERCENT, units.TEMPERATURE):
        return abs(value) * read_value(Quantity(units.PERCENT, "0 %", "100 %"), written, key)
    own = units.difference_of(kind)
    declared = Quantity(own, own.write(0), own.write(max(abs(value), 1.0)), small_percent=True)
    return read_value(declared, written, key)


def nested_schema(schema: type[Table], name: str) -> type[Table] | None:
    annotation = schema.model_fields[name].annotation if name in schema.model_fields else None
    for candidate in (annotation, *get_args(annotation)):
        if isinstance(candidate, type) and issubclass(candidate, Table):
            return candidate
    return None


def _owner(schema: type[Table], place: Key) -> type[Table]:
    for name in place[:-1]:
        schema = nested_schema(schema, name) or schema
    return schema


def _describe(error: Any, schema: type[Table], name: str) -> str:
    if error["type"] == "extra_forbidden":
        return f"is not a known key. {suggest(name, schema.model_fields)}"
    if error["type"] in _WRONG_TYPE:
        return _WRONG_TYPE[error["type"]]
    return f"cannot be used: it {error['msg'].removeprefix('Input ')}.".replace("a valid", "a")
