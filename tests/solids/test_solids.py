"""Particles and the class balance, against `fluids` and against conservation of mass."""

from types import SimpleNamespace

import numpy as np
import pytest
from fluids import Ergun, v_terminal
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from cfbsim.solids import particles, size_classes

SOLID, GAS, VISCOSITY = 2400.0, 0.31, 4.5e-5  # in flue gas at 850 °C
LENGTH = particles.archimedes_length(SOLID, GAS, VISCOSITY)


@pytest.mark.parametrize("size", [0.2e-3, 1e-3, 3e-3, 8e-3])
def test_the_bed_fluidizes_where_ergun_says_that_the_gas_bears_its_weight(size):
    voidage = 0.39  # about what Wen and Yu's constants imply for spheres

    def excess(velocity):
        return Ergun(size, voidage, velocity, GAS, VISCOSITY) - (1 - voidage) * SOLID * 9.80665

    found = particles.least_fluidizing_velocity(size, LENGTH, VISCOSITY / GAS)
    assert found == pytest.approx(brentq(excess, 1e-4, 20), rel=0.15)


@pytest.mark.parametrize("size", [80e-6, 0.3e-3, 1e-3])
def test_terminal_velocity_against_fluids(size):
    found = particles.terminal_velocity(size, LENGTH, VISCOSITY / GAS)
    assert found == pytest.approx(v_terminal(size, SOLID, GAS, VISCOSITY), rel=0.25)


def bed(**columns):
    rows = zip(*columns.values(), strict=True)
    return [SimpleNamespace(**dict(zip(columns, row, strict=True))) for row in rows]


@given(
    losses=st.lists(st.floats(1e-6, 1e3), min_size=5, max_size=5),
    ash=st.floats(0, 50),
    least_drain=st.floats(1e-6, 1),
)
def test_each_size_is_conserved_and_sand_is_fed_only_to_keep_the_least_drain(
    losses, ash, least_drain
):
    sizes = bed(feed=[0.25, 0.2, 0.15, 0.15, 0.25], loss=losses)
    drain, sand = size_classes.balance(sizes, ash, least_drain)
    assert sum(own.share for own in sizes) == pytest.approx(1)
    for own in sizes:
        assert own.share * (drain + own.loss) == pytest.approx(own.feed * (ash + sand))
    assert drain >= least_drain
    assert sand == 0 or drain == least_drain


def test_an_anchored_bed_gives_back_its_fly_ash_and_its_sizes():
    sizes = bed(lifted=np.geomspace(2000, 50, 5))
    size_classes.grade(sizes, 0.24e-3, 1.5)
    size_classes.anchor(sizes, sharpness=2, lost=0.3, worn=0.05, drain=0.5)
    for own in sizes:
        own.loss = 0.05 + own.lifted * own.escape
    assert size_classes.balance(sizes, 0.8, 0.01) == pytest.approx((0.5, 0))
    assert [own.share for own in sizes] == pytest.approx([0.2] * 5)
