"""95 % prediction intervals from a calibration's spread and its residual scatter."""

import numpy as np

from cfbsim.base.compiled import Vector
from cfbsim.case.case import Case
from cfbsim.solver.batch import Chunk, Solved
from cfbsim.solver.layout import layout_of

_STEP = 0.02  # of a standard deviation


class Intervals:
    """Linear propagation: one extra solve of each point along each direction of the spread."""

    def __init__(self, case: Case) -> None:
        fit, layout = case.calibrated, layout_of(case)
        self._factor = fit.coverage_factor
        self.sensors = [
            sensor
            for sensor in dict.fromkeys(case.graph.sensors.values())
            if sensor.name in fit.scatter or sensor.field in ("bed", "gas_out")
        ]
        self._outputs = [layout.sensor_slot(sensor) for sensor in self.sensors]
        self._scatter = np.array(
            [fit.scatter.get(sensor.name, fit.other_temperatures) for sensor in self.sensors]
        )
        self._slots = [layout.key_slot(case.full_key(key)) for key in fit.parameters]
        self._is_logarithmic = np.array(fit.logarithmic)
        self._directions = np.zeros((len(fit.parameters) + 1, len(fit.parameters)))
        for number, row in enumerate(fit.spread):
            self._directions[1 : number + 2, number] = np.array(row) * _STEP

    def chunk(self, points: Chunk) -> Chunk:
        """The same points, each repeated for every direction."""
        extra = [slot for slot in self._slots if slot not in points.input_slots]
        slots = [*points.input_slots, *extra]
        inputs = np.hstack([points.inputs, np.tile(points.base[extra], (len(points.inputs), 1))])
        inputs = np.repeat(inputs[:, None, :], len(self._directions), axis=1)
        columns = [slots.index(slot) for slot in self._slots]
        values = inputs[:, :, columns]
        moved = values * np.exp(self._directions * self._is_logarithmic)
        inputs[:, :, columns] = moved + self._directions * ~self._is_logarithmic
        flat = inputs.reshape(-1, len(slots))
        return points._replace(input_slots=slots, inputs=flat, output_slots=self._outputs)

    def half_widths(self, solved: Solved) -> Vector:
        """In SI, a row for each sensor and a column for each point."""
        outputs = solved.outputs.reshape(len(self._outputs), -1, len(self._directions))
        variance = (((outputs[:, :, 1:] - outputs[:, :, :1]) / _STEP) ** 2).sum(axis=2)
        return np.asarray(self._factor * np.sqrt(variance + self._scatter[:, None] ** 2))
