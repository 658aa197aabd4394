"""Runs a table through its schema, and says its faults in an engineer's words."""

from collections.abc import Iterable
from typing import Any, TypeVar, get_args, get_origin

from pydantic import ValidationError

from cfbsim.base import units
from cfbsim.base.errors import KeyProblem, ValueProblem, read_each, suggest
from cfbsim.base.notes import OR, Note, foreign, listed
from cfbsim.base.prompts import missing
from cfbsim.base.schema import Quantity, Table
from cfbsim.base.units import Kind
from cfbsim.files.document import Data, Key

T = TypeVar("T", bound=Table)

_NO_TABLE = Note("must be a table, as in {{ key = value }}.")
_NO_BOOLEAN = Note("must be true or false.")
# By pydantic's type of error.
_WRONG_TYPE = {
    "int_type": Note("must be a whole number."),
    "tuple_type": Note('must be a list, as in ["a", "b"].'),
    "model_type": _NO_TABLE,
    "dict_type": _NO_TABLE,
    "string_type": Note("must be text in quotes."),
    "bool_type": _NO_BOOLEAN,
    "bool_parsing": _NO_BOOLEAN,
    "list_type": Note("cannot be used: it should be a list."),
    "float_type": Note("cannot be used: it should be a number."),
    "finite_number": Note("cannot be used: it should be a finite number."),
    "float_parsing": Note(
        "cannot be used: it should be a number, unable to parse string as a number."
    ),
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
    raise KeyProblem(first.key, first.note, others)


def _problem(error: Any, schema: type[Table], key: Key) -> KeyProblem:
    place = tuple(part for part in error["loc"] if isinstance(part, str))
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, KeyProblem):
        return KeyProblem((*key, *place, *cause.key), cause.note)
    if error["type"] == "missing" and not isinstance(error["input"], dict):
        return KeyProblem((*key, *place), Note("is too short a list."))
    if error["type"] == "missing":
        return KeyProblem((*key, *place), missing(str(error["input"].get("type", "")), *place))
    fault = _note_of(cause) if cause else _describe(error, _owner(schema, place), place[-1])
    return KeyProblem((*key, *place), fault)


def _note_of(error: ValueError) -> Note:
    return error.note if isinstance(error, ValueProblem) else foreign(str(error))


def as_table(data: object, key: Key) -> Data:
    if not isinstance(data, dict):
        raise KeyProblem(
            key, Note("must be a table. Write [{table}] and its keys below.", table=".".join(key))
        )
    return data


def check_keys(data: Data, known: Iterable[str], key: Key = (), also: Any = ()) -> None:
    known = list(known)
    offered = known + (list(also) if isinstance(also, dict) else [])

    def check(name: str) -> None:
        if name not in known:
            raise KeyProblem((*key, name), _unknown_key(name, offered))

    read_each(check, data)


def read_value(declared: Quantity, written: object, key: Key) -> float:
    try:
        return declared.read(written)
    except ValueError as error:
        raise KeyProblem(key, _note_of(error)) from None


def read_difference(kind: Kind, value: float, written: object, key: Key) -> float:
    """An uncertainty of `value`: in its unit, or in percent of it if it is no percentage."""
    if str(written).endswith("%") and kind not in (units.PERCENT, units.TEMPERATURE):
        return abs(value) * read_value(Quantity(units.PERCENT, "0 %", "100 %"), written, key)
    difference = units.difference_of(kind)
    low, high = difference.write(0), difference.write(max(abs(value), 1.0))
    return read_value(Quantity(difference, low, high, small_percent=True), written, key)


def nested_schema(schema: type[Table], name: str) -> type[Table] | None:
    annotation = schema.model_fields[name].annotation if name in schema.model_fields else None
    for candidate in (annotation, *get_args(annotation)):
        if isinstance(candidate, type) and issubclass(candidate, Table):
            return candidate
    return None


def single_schema(schema: type[Table], name: str) -> type[Table] | None:
    """As `nested_schema`, but not where the user names several such tables."""
    inner = nested_schema(schema, name)
    return inner if inner and get_origin(schema.model_fields[name].annotation) is not dict else None


def _owner(schema: type[Table], place: Key) -> type[Table]:
    for name in place[:-1]:
        schema = nested_schema(schema, name) or schema
    return schema


def _unknown_key(name: str, known: Iterable[str]) -> Note:
    return Note("is not a known key. {suggestion}", suggestion=suggest(name, known))


def _describe(error: Any, schema: type[Table], name: str) -> Note:
    match error["type"], error.get("ctx"):
        case "extra_forbidden", _:
            return _unknown_key(name, schema.model_fields)
        case "literal_error", {"expected": expected}:
            choices = listed(expected.split(" or "), OR)
            return Note("cannot be used: it should be {choices}.", choices=choices)
        case "greater_than_equal", {"ge": least}:
            return Note(
                "cannot be used: it should be greater than or equal to {least}.", least=least
            )
        case "less_than_equal", {"le": most}:
            return Note("cannot be used: it should be less than or equal to {most}.", most=most)
    reason = foreign(error["msg"].removeprefix("Input ").replace("a valid", "a"))
    return _WRONG_TYPE.get(error["type"]) or Note("cannot be used: it {reason}.", reason=reason)
