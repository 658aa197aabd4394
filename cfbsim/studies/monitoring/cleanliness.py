"""Each surface's conductance as the measurements show it, over what the model expects.

The model's sensitivities carry every heat balance of the boiler. Inverting them finds the
conductances that reproduce a row's readings. So a fouled surface is not blamed on its neighbours,
and a temperature that has no sensor follows from the other side's balance.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from cfbsim.base.compiled import Mask, Vector
from cfbsim.estimation.directions import one_at_a_time
from cfbsim.estimation.vdi2048 import COVERAGE
from cfbsim.studies.monitoring.diagnosis import Diagnosis
from cfbsim.studies.monitoring.model import HistoryModel, bands_of

_SMALL, _LARGE = 1e-3, -0.5  # steps in the logarithm, for the slope and for the curvature
# Prior σ of the logarithm. A wide one leaves the answer to the readings.
_WIDE, _NARROW = 3.0, 0.3
_LEAST_RESOLUTION = 0.85  # the share of a surface's own change that the readings put on it


class _Response(NamedTuple):
    """Each has a row for each sensor, in that sensor's σ."""

    surfaces: Vector
    at_large_step: Vector
    inputs: Vector


class _Gain(NamedTuple):
    """Each has a row for each surface."""

    matrix: Vector  # from misses in σ to logarithms
    curvature: Vector  # NaN where the surface is not resolved
    sigma: Vector


class Estimator:
    def __init__(self, model: HistoryModel, diagnosis: Diagnosis) -> None:
        self._model, self._diagnosis = model, diagnosis
        names = [surface.name for surface in model.surfaces]
        self._priors = np.array([_NARROW if model.is_hidden(name) else _WIDE for name in names])
        # A far-off sensor may feel a surface too, but then any error of the model would as well.
        upstream = model.case.graph.upstream
        self._sees = np.array(
            [
                [name in (s.component, upstream.get(s.component or "")) for s in model.sensors]
                for name in names
            ],
            bool,
        )
        self._responses: dict[int, _Response] = {}
        self._gains: dict[tuple[int, bytes], _Gain] = {}
        self.surfaces: dict[str, int] = {}
        if model.usual_band is not None and model.sensors:
            ever_read = ~np.isnan(model.history.highest) & model.tells_fouling
            is_resolved = np.isfinite(self._gain(model.usual_band, ever_read).curvature)
            self.surfaces = {name: n for n, name in enumerate(names) if is_resolved[n]}

    def _response(self, band: int) -> _Response:
        if band not in self._responses:
            model, count = self._model, len(self._model.surfaces)
            moves = [*model.surfaces, *model.inputs]
            small = _SMALL * one_at_a_time(len(moves))
            scores = np.vstack([small, _LARGE * np.eye(count, len(moves))])
            (outputs,) = model.varied(model.at_bands([band]), moves, scores)
            changes = (outputs[:, 1:] - outputs[:, :1]) / model.sigmas[:, None]
            slopes = np.nan_to_num(changes[:, : len(moves)] / _SMALL)
            self._responses[band] = _Response(
                slopes[:, :count], changes[:, len(moves) :], slopes[:, count:]
            )
        return self._responses[band]

    def _gain(self, band: int, is_read: Mask) -> _Gain:
        key = band, is_read.tobytes()
        if key not in self._gains:
            response = self._response(band)
            slopes, inputs = (
                part * is_read[:, None] for part in (response.surfaces, response.inputs)
            )
            loose = inputs * self._model.looseness
            weighted = np.linalg.solve(np.eye(len(slopes)) + loose @ loose.T, slopes).T
            gain = np.linalg.solve(weighted @ slopes + np.diag(self._priors**-2), weighted)
            resolution = np.diag(gain @ slopes)
            gain /= np.maximum(resolution, _LEAST_RESOLUTION)[:, None]
            is_resolved = (resolution >= _LEAST_RESOLUTION) & (self._sees @ is_read)
            curvature = np.nan_to_num((np.diag(gain @ response.at_large_step) - _LARGE) / _LARGE**2)
            gain = gain @ self._diagnosis.correction(slopes, inputs, is_read)
            sigma = np.linalg.norm(np.hstack([gain, gain @ inputs]), axis=1)
            self._gains[key] = _Gain(gain, np.where(is_resolved, curvature, np.nan), sigma)
        return self._gains[key]

    def logarithms(self, load: Vector, excess: Vector) -> tuple[Vector, Vector]:
        """From measured less predicted, to ln(cleanliness) and its 95 % half-width, by surface."""
        misses, bands = excess / self._model.sigmas, bands_of(load)
        found, widths = np.full((2, len(load), len(self.surfaces)), np.nan)
        if not self.surfaces:
            return found, widths
        is_read, wanted = ~np.isnan(misses), list(self.surfaces.values())
        groups = pl.DataFrame(np.column_stack([bands, np.packbits(is_read, axis=1)]))
        for members in groups.with_row_index().group_by(groups.columns).agg("index")["index"]:
            rows = members.to_numpy()
            if is_read[rows[0]].any():
                gain = self._gain(int(bands[rows[0]]), is_read[rows[0]])
                linear = np.nan_to_num(misses[rows]) @ gain.matrix[wanted].T
                # The root of linear = x + curvature x², which tends to `linear` without curvature.
                root = np.sqrt(np.maximum(1 + 4 * gain.curvature[wanted] * linear, 0.0))
                found[rows] = np.clip(2 * linear / (1 + root), -3.0, 3.0)
                widths[rows] = COVERAGE * gain.sigma[wanted]
        return found, widths
