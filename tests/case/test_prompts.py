"""A missing key is asked for in a sentence, with an example that the key accepts."""

import re
import tomllib

import pytest
from pydantic import TypeAdapter

import cfbsim
from cfbsim.base.errors import KeyProblem
from cfbsim.base.prompts import PROMPTS, prompt_for
from cfbsim.base.schema import Table
from cfbsim.case.calibration import FittedFuel
from cfbsim.case.controls import Control
from cfbsim.case.uncertainty import Uncertainty
from cfbsim.components.registry import BY_TYPE
from cfbsim.files.validation import nested_schema, validate
from cfbsim.plant.operating import Curve, LoadCurves
from cfbsim.studies.field_test import schema as field_test
from cfbsim.studies.history import tags
from cfbsim.studies.transient import scenario
from tests.support import CASES, shipped

PROMPT = re.compile(r"is missing\. Give (?:the|this|a) .+?, such as (.+?)\.(?: [A-Z].*)?$")


def descendants(schema):
    return {own for child in schema.__subclasses__() for own in (child, *descendants(child))}


def tables():
    """Every table that a file can hold, with the name under which its keys are asked for."""
    components = set(BY_TYPE.values())
    bases = {base for own in components for base in own.__mro__}
    others = descendants(Table) - bases - descendants(Curve) - {Curve}
    curves = [(name, nested_schema(LoadCurves, name)) for name in LoadCurves.model_fields]
    others -= {schema for _, schema in curves}
    others -= {Uncertainty}  # it borrows the names of other keys, and requires none
    others -= {FittedFuel}  # only `calibrate` writes it
    assert {tags.Tag, scenario.Change, field_test.Measurements, Control} <= others
    named = [(own.__name__.lower(), own) for own in others if own.__module__.startswith("cfbsim")]
    return [*BY_TYPE.items(), *curves, *sorted(named, key=str)]


def value_of(example):
    return tomllib.loads(f"value = {example}")["value"]


def test_every_required_key_has_a_prompt():
    for table, schema in tables():
        for name, field in schema.model_fields.items():
            if field.is_required() and name != "type":
                assert prompt_for(table, name), f"Add {table}.{name} to base/prompts.py."


def test_every_example_is_accepted_by_its_key():
    tried = {PROMPTS["inputs.operating.steam_flow"]}
    validate(tags.Tag, value_of(PROMPTS["inputs.operating.steam_flow"][1]), ())
    for table, schema in tables():
        for name, field in schema.model_fields.items():
            is_asked = not field.default or field.is_required()
            if is_asked and schema is not LoadCurves and (prompt := prompt_for(table, name)):
                if declared := schema.quantities().get(name):
                    declared.read(value_of(prompt[1]))
                else:
                    TypeAdapter(field.annotation).validate_python(value_of(prompt[1]))
                tried.add(prompt)
    assert tried == set(PROMPTS.values())


def test_the_spray_is_asked_for_in_a_sentence():
    with pytest.raises(KeyProblem) as problem:
        validate(BY_TYPE["attemperator"], {"type": "attemperator"}, ("spray",))
    assert problem.value.key == ("spray", "maximum")
    assert str(problem.value) == 'is missing. Give the largest spray flow, such as "20 t/h".'


@pytest.mark.parametrize("fins", ["spiral", "h", "membrane"])
def test_following_the_prompts_gives_a_valid_tube_bank(fins):
    data = {"type": "tube_bank", "fins": fins, "tubes": 100}
    for _ in range(20):
        try:
            validate(BY_TYPE["tube_bank"], data, ())
            break
        except KeyProblem as problem:
            data[problem.key[0]] = value_of(PROMPT.match(str(problem))[1])
    assert {"area", "tube_wall", "arrangement", "free_area", "fin_thickness"} <= data.keys()


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("reheat_440", "load_curves.reheat_pressure"),
        ("reheat_440", "load_curves.excess_air.half"),
        ("reheat_440", "operating.steam_pressure"),
        ("reheat_440", "operating.steam_temperature"),
        ("reheat_440", "reference.fuel"),
        ("reheat_440", "paths.gas"),
    ],
)
def test_a_case_asks_for_what_it_lacks(name, key):
    with pytest.raises(cfbsim.InputError, match=PROMPT):
        shipped(name).with_values({key: None})


def test_a_field_test_asks_for_what_it_lacks():
    values = {"test.reheat_temperature": "540 degC"}
    with pytest.raises(cfbsim.InputError, match=PROMPT):
        cfbsim.load_test(CASES / "test_cfb_440.toml", values)
