"""A solved point in SI, for those who compute with it. `Result` is what users get."""

from functools import cached_property
from typing import Self

from cfbsim.base.compiled import Vector
from cfbsim.case.case import Case
from cfbsim.case.sensors import Sensor
from cfbsim.plant.state import Plant
from cfbsim.results.keys import column_slots
from cfbsim.results.limits import Checked
from cfbsim.results.review import verdicts
from cfbsim.solver.batch import Chunk, solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.points import ONE_EMPTY_ROW, new_work


class Solution:
    """`work` is the solver's work array, as the solve left it."""

    def __init__(self, case: Case, buffer: Vector, work: Vector | None = None) -> None:
        self._case, self._layout, self._buffer, self.work = case, layout_of(case), buffer, work

    def __reduce__(self) -> tuple[type[Self], tuple[Case, Vector, Vector | None]]:
        """Without `plant`, which is a view of the buffer."""
        return type(self), (self._case, self._buffer, self.work)

    @property
    def buffer(self) -> Vector:
        """For the solver, to start from."""
        return self._buffer

    def reading(self, sensor: Sensor) -> float:
        return self._buffer.item(self._layout.sensor_slot(sensor))

    def field(self, dotted: str) -> float:
        """A field of the whole boiler's state, such as "firing.fuel_flow"."""
        return self._buffer.item(self._layout.slot(None, dotted))

    @cached_property
    def columns(self) -> dict[str, float]:
        """By the keys of a sweep's columns, but in SI. NaN where an input is lacking."""
        return {key: self._buffer[slot] for key, slot in column_slots(self._case).items()}

    @cached_property
    def plant(self) -> Plant:
        return self._layout.snapshot(self._buffer)

    @cached_property
    def verdicts(self) -> list[Checked]:
        return verdicts(self._case, self.plant)

    def as_start(self) -> Chunk:
        """For a batch of points nearby, which begins here with a measured Jacobian."""
        return Chunk(self._layout, self._buffer, [], ONE_EMPTY_ROW, [], work=self._probed.copy())

    @cached_property
    def _probed(self) -> Vector:
        layout, buffer = self._layout, self._buffer
        work = new_work(layout.arrays(buffer)) if self.work is None else self.work.copy()
        solve_chunk(Chunk(layout, buffer, [], ONE_EMPTY_ROW, [], work=work, probes=True))
        return work
