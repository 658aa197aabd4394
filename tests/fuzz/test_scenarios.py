"""A scenario that is nearly right is taken, or refused with its place."""

from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cfbsim
from cfbsim.studies.transient.scenario import read_scenario, scenario_document
from cfbsim.studies.transient.simulation import rehearse
from tests.fuzz.texts import examples, near, or_refused
from tests.support import shipped

LINES = [
    "format = 1",
    'duration = "90 min"',
    'interval = "5 s"',
    'tolerance = "0.1 K"',
    "[[changes]]",
    'at = "5 min"',
    'over = "10 min"',
    'set = { "operating.steam_flow" = "-25%", fuel.moisture = "+=5 %" }',
    "[[changes]]",
    'at = "1 h"',
    'control = "manual"',
    "[changes.set]",
    "operating.fuel_flow = 0",
    '"operating.air_flow" = "*0.5"',
    '"economizer.factor" = 0.9',
    'dynamics = { feeders = "75 %" }',
]


@st.composite
def scenarios(draw):
    lines = LINES.copy()
    place = draw(st.integers(0, len(lines) - 1))
    lines[place] = draw(near(lines[place]) | st.sampled_from(LINES))
    return "\n".join(lines)


@cache
def boiler():
    return cfbsim.Stepper(shipped("industrial_75"))


@pytest.mark.statistical
@examples(100)
@given(scenarios())
def test_a_scenario_is_taken_or_its_fault_has_a_place(tmp_path, text):
    (path := tmp_path / "run.toml").write_text(text, encoding="utf-8", errors="replace")
    with or_refused():
        try:
            rehearse(boiler(), read_scenario(scenario_document(path), {}))
        except cfbsim.InputError as error:
            assert str(error).startswith(str(path))  # noqa: PT017
            raise
