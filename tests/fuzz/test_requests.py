"""Whatever a request holds, it is read or refused."""

import json
from contextlib import suppress
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cfbsim.base.errors import CfbsimError
from cfbsim.reports.style import Style
from cfbsim.web.requests import MOST_BYTES, Refusal, body_length, values_of
from cfbsim.web.session import Session
from tests.fuzz.texts import examples
from tests.support import shipped

CASE = shipped("reheat_440")
HOST = "Host", "127.0.0.1:8765"

texts = st.text(st.characters(), max_size=8) | st.sampled_from(
    ["+5%", "*1e308", "300 t/h", "1e999 K", "furnace", "tube_bank", "-=5 K", "\ud800"]
)
anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | texts,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(texts, inner, max_size=3),
    max_leaves=5,
)


def keys_in(table, prefix=""):
    for name, value in table.items():
        yield prefix + name
        if isinstance(value, dict):
            yield from keys_in(value, f"{prefix}{name}.")


@cache
def session():
    return Session(CASE, Style())


@examples(100)
@given(st.binary(max_size=40) | anything.map(lambda own: json.dumps({"set": own}).encode()))
def test_a_body_is_refused_or_holds_what_a_file_could(body):
    with suppress(Refusal):
        json.dumps(values_of(body, "set"), allow_nan=False, ensure_ascii=False).encode()


@examples(100)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["Host", "ORIGIN", "Content-Length", "Transfer-Encoding", "Accept"]),
            texts | st.integers().map(str) | st.sampled_from([HOST[1], f"http://{HOST[1]}", "²"]),
        ),
        max_size=3,
    )
)
def test_headers_that_pass_are_ours(more):
    with suppress(Refusal):
        assert 0 <= body_length([HOST, *more], 8765) <= MOST_BYTES
        assert all(name != "Host" for name, _ in more)
        assert all(value == f"http://{HOST[1]}" for name, value in more if name == "ORIGIN")


KEYS = [*keys_in(CASE.document.data), "extends", "format", "fuel.blend", "calibrated", "measured"]


@examples(300)
@given(st.dictionaries(st.sampled_from(KEYS) | texts, anything, min_size=1, max_size=2))
def test_any_setting_is_solved_or_named_as_wrong(values):
    with suppress(CfbsimError):
        result = session().solve(values_of(json.dumps({"set": values}).encode(), "set"))
        assert json.loads(json.dumps(result, allow_nan=False))["converged"]


CONTROLS = ["load", "fuel", "second_fuel", "blend", "excess_air", "fouling.platen", "fouling.x"]


@examples(100)
@given(st.dictionaries(st.sampled_from(CONTROLS), st.integers(-1, 100) | anything, max_size=3))
def test_any_position_is_shown_or_named_as_wrong(moved):
    with suppress(CfbsimError):
        assert session().view(values_of(json.dumps({"controls": moved}).encode(), "controls"))


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[]",
        b'{"sett": {}}',
        b'{"set": 1}',
        b'{"set": {"components": {"x": null}}}',
        b'{"set": {"a": NaN}}',
        b'{"set": {"a": 1e999}}',
        b'{"set": {"name": "\\ud800"}}',
        b'{"set": {"' + b"a." * 5000 + b'": 1}}',
        b"[" * 50_000,
        b"\xff",
    ],
    ids=lambda body: repr(body[:24]),
)
def test_these_bodies_are_refused(body):
    with pytest.raises(Refusal):
        values_of(body, "set")
