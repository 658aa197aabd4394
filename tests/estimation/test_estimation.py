"""The statistics, against a standard's example and against plain linear algebra."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal import lfilter

from cfbsim.estimation import causes, series
from cfbsim.estimation.fitting import Fit
from cfbsim.estimation.noise import Noise
from cfbsim.estimation.vdi2048 import COVERAGE, Adjustment

# The example of VDI 2048: each flow as read and as reconciled, with its 95 % half-widths.
STEAM_CYCLE = {
    "FDKEL": (46.241, 2.5, 44.696, 1.611), "FDKELL": (45.668, 2.5, 44.123, 1.611),
    "SPL": (44.575, 0.535, 44.643, 0.425), "SPLL": (44.319, 0.532, 44.386, 0.424),
    "V": (0.525, 0.105, 0.524, 0.105), "HK": (69.978, 0.854, 70.005, 0.615),
    "A7": (10.364, 0.168, 10.364, 0.133), "A6": (3.744, 0.058, 3.744, 0.057),
    "A5": (4.391, 0.058, 4.391, 0.057), "HDNK": (18.498, 0.205, 18.499, 0.137),
    "D": (2.092, 0.272, 2.092, 0.272),
}  # fmt: skip
READ, WIDTHS, RECONCILED, NARROWED = np.array(list(STEAM_CYCLE.values())).T


def flows(**weights):
    return np.array([weights.get(name, 0.0) for name in STEAM_CYCLE])


LIVE_STEAM = flows(FDKEL=1, FDKELL=1, V=-0.2)


def steam_cycle(readings):
    feed, extractions = flows(SPL=1, SPLL=1, V=-0.6), flows(A7=1, A6=1, A5=1)
    condensate = flows(HK=1, V=0.4) + extractions
    balances = np.array([LIVE_STEAM - feed, feed - condensate, extractions - flows(HDNK=1)])
    correlation = np.eye(len(READ))
    correlation[0, 1] = correlation[1, 0] = 0.2
    correlation[2, 3] = correlation[3, 2] = 0.39951
    return Adjustment(
        correlation * np.outer(WIDTHS, WIDTHS) / COVERAGE**2, balances, balances @ readings
    )


def test_the_example_of_vdi_2048_to_its_printed_digits():
    found = steam_cycle(READ)
    assert (READ + found.corrections).round(3).tolist() == RECONCILED.tolist()
    assert found.half_widths(np.eye(len(READ))).round(3).tolist() == NARROWED.tolist()
    assert round(LIVE_STEAM @ (READ + found.corrections), 3) == 88.714
    assert found.half_widths(LIVE_STEAM[None]).round(3) == 0.613
    assert (found.chi_square, found.chi_square_limit) == pytest.approx((2.537, 7.8147), abs=2e-4)
    # As OpenModelica's user guide prints them.
    assert found.tests[[0, 2, 4, 7]] == pytest.approx(
        [1.583806, 0.40853, 0.029587, 0.00258], abs=5e-5
    )


def test_every_suspect_is_named_and_not_only_the_worst():
    found = steam_cycle(READ + flows(HK=2))
    assert found.chi_square > found.chi_square_limit
    assert {
        name for name, test in zip(STEAM_CYCLE, found.tests, strict=True) if test > COVERAGE
    } >= {"SPL", "SPLL", "HK"}


def test_whitening_by_point_is_that_of_the_whole_covariance():
    generator = np.random.default_rng(0)
    is_read, slopes = generator.random((4, 5)) < 0.8, generator.normal(size=(4, 5, 2))
    noise = Noise(is_read, np.full((4, 5), 2.0), slopes, 1.5, 0.7)
    point, rows = np.nonzero(is_read)[0], 0.7 * slopes[is_read]
    covariance = 9 * np.eye(len(point)) + rows @ rows.T * (point[:, None] == point)
    misses = generator.normal(size=len(point))
    whitened = noise.whiten(misses)
    assert whitened @ whitened == pytest.approx(misses @ np.linalg.solve(covariance, misses))
    assert noise.colour(whitened) == pytest.approx(misses)
    assert noise.weigh(whitened) == pytest.approx(np.linalg.solve(covariance, misses))
    assert noise.precisions == pytest.approx(np.diag(np.linalg.inv(covariance)))


@pytest.mark.parametrize("by_sensor", [True, False])
def test_an_offsets_significance_is_what_freeing_it_takes_off_chi_square(by_sensor):
    generator = np.random.default_rng(0)
    is_read = generator.random((6, 5)) < 0.8
    noise = Noise(is_read, np.full((6, 5), 2.0), generator.normal(size=(6, 5, 2)))
    count = is_read.sum()
    slopes = np.vstack([generator.normal(size=(count, 3)), np.eye(3)])
    residuals = generator.normal(size=count + 3)
    fit = Fit(SimpleNamespace(measured=np.zeros(count)), np.zeros(3), residuals, slopes, noise, 0)
    groups = np.nonzero(is_read)[1] if by_sensor else np.arange(count)

    def chi_square(*columns):
        return np.linalg.lstsq(np.column_stack(columns), residuals, rcond=None)[1][0]

    offsets = (np.r_[noise.whiten(1.0 * (groups == own)), 0, 0, 0] for own in np.unique(groups))
    gains = [chi_square(slopes) - chi_square(slopes, offset) for offset in offsets]
    assert fit.offset_significance(groups) ** 2 == pytest.approx(gains)


@pytest.mark.parametrize("memory", [0.0, 0.9])
def test_the_error_of_a_mean_allows_for_autocorrelation(memory):
    values = lfilter([1], [1, -memory], np.random.default_rng(1).normal(size=40_000))
    true = values.reshape(-1, 40).mean(axis=1).std()
    assert series.scatter_of(values, 13).of_mean(40) == pytest.approx(true, rel=0.3)


def test_causes_that_look_alike_share_the_probability():
    signatures = 20 * np.array([[1, 1, 0], [1, 1, 0], [0, 0, 1.0]])
    found = causes.explain(np.array([9.0, 9.0, -12.0]), signatures, *np.full((2, 3), 0.05))
    assert causes.presence(found, 3) == pytest.approx([0.5, 0.5, 1], abs=0.03)
