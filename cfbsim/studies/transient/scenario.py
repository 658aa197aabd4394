"""A scenario file: how long a run lasts, and what changes when. It is only data."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from cfbsim.base.errors import InputError, KeyProblem, Problems
from cfbsim.base.notes import Note
from cfbsim.base.schema import Table, option, quantity
from cfbsim.base.units import DURATION, TEMPERATURE_DIFFERENCE
from cfbsim.combustion.fuel import Fuel
from cfbsim.files.document import (
    Document,
    FilePath,
    Key,
    Rules,
    document_from,
    flattened,
    read_document,
)
from cfbsim.files.places import moved_to
from cfbsim.files.validation import validate

Control = Literal["automatic", "manual"]

TOLERANCE, TOLERANCES = 0.1, (1e-3, 2.0)  # K
LONGEST = 60 * 86400.0  # s
MOST_ROWS, MOST_CHANGES = 2_000_000, 2000
_LONGEST = f"{LONGEST / 3600:g} h"


class Change(Table):
    """One entry of `[[changes]]`."""

    at: float = quantity(DURATION, "0 s", _LONGEST, "When it begins", required=True)
    over: float = quantity(DURATION, "0 s", _LONGEST, "The length of a ramp; 0 is a step", "0 s")
    control: Control | None = option("Switch to this mode, before anything is set", None)
    set: dict[str, Any] = option('Keys as `--set` takes them. "-25%" is of the start', {})

    def check(self) -> None:
        if not self.set and not self.control:
            raise KeyProblem(
                "set", Note('is missing. Write set = {{ "operating.steam_flow" = "-25%" }}.')
            )

    @property
    def values(self) -> dict[str, Any]:
        """By dotted keys, quoted or not. A `fuel` that is complete takes the old one's place."""
        whole = {}
        with suppress(KeyProblem):
            validate(Fuel, self.set.get("fuel"), ())
            whole["fuel"] = self.set["fuel"]
        return whole | dict(flattened({k: v for k, v in self.set.items() if k not in whole}))


class Settings(Table):
    """The keys at the top of a scenario."""

    name: str = option("For the report", "")
    duration: float = quantity(
        DURATION, "1 s", _LONGEST, "Of the run; by default, of its table", required=True
    )
    interval: float = quantity(
        DURATION, "0.01 s", "24 h", "Of the rows; the solver chooses its own steps", "5 s"
    )
    control: Control = option("Whether fuel and air hold the pressure", "automatic")
    tolerance: float = quantity(
        TEMPERATURE_DIFFERENCE,
        f"{TOLERANCES[0]:g} K",
        f"{TOLERANCES[1]:g} K",
        "The error that one step may make",
        f"{TOLERANCE:g} K",
    )
    table: Any = option("See `[table]`", None)
    changes: Any = option("See `[[changes]]`", [])

    @property
    def rows(self) -> int:
        """One at the start, one after each interval, and one at the end."""
        return math.ceil(round(self.duration / self.interval, 6)) + 1

    def check(self) -> None:
        if self.rows > MOST_ROWS:
            fault = Note(
                "gives {rows:,} rows, and the limit is {limit:,}. Make the interval longer.",
                rows=self.rows,
                limit=MOST_ROWS,
            )
            raise KeyProblem("interval", fault)
        if not isinstance(self.changes, list):
            raise KeyProblem("changes", Note("must be a list. Write [[changes]] above each one."))
        if len(self.changes) > MOST_CHANGES:
            fault = Note("has more than the limit of {limit} entries.", limit=MOST_CHANGES)
            raise KeyProblem("changes", fault)


@dataclass(frozen=True)
class Scenario:
    settings: Settings
    changes: dict[Key, Change]  # by their keys in the file, in the order of time
    document: Document

    def with_rows(self, duration: float, interval: float) -> "Scenario":
        settings = self.settings.model_copy(update={"duration": duration, "interval": interval})
        return replace(self, settings=settings)

    @contextmanager
    def blaming(self, key: Key) -> Iterator[None]:
        """Give a change's line to the errors that the case finds in it."""
        try:
            yield
        except InputError as error:
            change = self.changes[key]
            name = next((name for name in change.values if name in str(error)), "")
            parts = [name] if name in change.set else name.split(".")
            place = self.document.place((*key, "set", *parts))
            raise InputError(moved_to(place, error.note)) from None


def scenario_document(source: FilePath | Mapping[str, object]) -> Document:
    """From a file, or from a mapping with a file's keys."""
    if isinstance(source, Mapping):
        return document_from(source, "scenario", Rules())
    return read_document(source, Rules())


def read_scenario(document: Document, defaults: Mapping[str, object]) -> Scenario:
    data = {**defaults, **document.data}
    with document.blaming():
        settings = validate(Settings, data, ())
        problems, changes = Problems(), {}
        for number, written in enumerate(settings.changes, 1):
            with problems.gathering():
                key: Key = "changes", str(number)
                changes[key] = change = validate(Change, written, key)
                if change.at > settings.duration:
                    fault = Note(
                        "is after the end of the run, at {end}. Make the duration longer.",
                        end=data["duration"],
                    )
                    raise KeyProblem((*key, "at"), fault)
        problems.raise_any()
    return Scenario(settings, dict(sorted(changes.items(), key=lambda each: each[1].at)), document)
