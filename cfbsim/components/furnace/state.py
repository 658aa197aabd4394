"""The furnace's keys and its state."""

from typing import Annotated, Literal

from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import assumed, count, option, quantity
from cfbsim.base.units import AREA, COEFFICIENT, CONDUCTIVITY, DENSITY, LENGTH, NUMBER, PERCENT
from cfbsim.components.base import Reported, leakage
from cfbsim.components.masses import mass_key
from cfbsim.components.panel import InSuspension, SuspendedState
from cfbsim.components.wear import Eroding, ErodingState
from cfbsim.plant.operating import AIR_SUPPLY
from cfbsim.plant.storage import Lining


class FurnaceKeys(InSuspension, Eroding):
    model: Literal["particles", "wang"] | None = option(
        "Particles by size, or one well-mixed zone; without it, [operating] chooses a simple one",
        None,
    )
    cross_section: float = quantity(AREA, "0.1 m2", "1000 m2", "Above the bed", required=True)
    height: float = quantity(LENGTH, "3 m", "80 m", "From the grid to the roof", required=True)
    bed_height: float = quantity(LENGTH, "0.3 m", "20 m", "Of the tapered, lined part", "5 m")
    secondary_air_height: float | None = quantity(
        LENGTH, "0.1 m", "25 m", "Above the grid; assumed 0.6 of bed_height"
    )
    upper_tap_height: float | None = quantity(
        LENGTH, "0.1 m", "80 m", "Of the upper pressure drop; by default 2 m above bed_height"
    )
    lined_area: float = quantity(AREA, "0 m2", "1e4 m2", "Walls behind refractory", "0 m2")
    lined_k: float = quantity(
        COEFFICIENT, "0 W/(m2 K)", "200 W/(m2 K)", "K of the lined walls", "35 W/(m2 K)"
    )
    lining_thickness: float | None = quantity(
        LENGTH, "5 mm", "500 mm", "Of the refractory; K then follows from it, in place of lined_k"
    )
    lining_conductivity: float = assumed(
        CONDUCTIVITY, "0.1 W/(m K)", "30 W/(m K)", "Of the refractory with its studs", "2 W/(m K)"
    )
    grid_area: float | None = quantity(
        AREA, "0.05 m2", "1000 m2", "By default 55 % of cross_section"
    )
    least_primary_air: float | None = quantity(
        *AIR_SUPPLY, "The least through the grid, recirculated gas included"
    )
    least_secondary_air: float | None = quantity(
        *AIR_SUPPLY, "Left when the primary air is at its least; by default a third of that"
    )
    coarse_size: float = assumed(
        LENGTH, "0.2 mm", "15 mm", "The coarsest solids that must stay fluidized", "2.5 mm"
    )
    zones: int | None = count(
        1, 64, "With the bed; 8 for particles, else 5 with a bed_pressure_drop, else 4"
    )
    particle_size: float = quantity(
        LENGTH, "0.05 mm", "1 mm", "Median of the bed's solids, at rating", "0.24 mm"
    )
    size_spread: float = quantity(NUMBER, 1, 4, "Geometric standard deviation of the sizes", 1.8)
    particle_density: float = quantity(
        DENSITY, "500 kg/m3", "5000 kg/m3", "Of the bed's solids", "2600 kg/m3"
    )
    density_ratio: float = quantity(
        NUMBER, 1, 100, "Suspension density just above the bed, over that at the exit", 4.0
    )
    solids_mixing: float = quantity(NUMBER, 0, 100, "Factor on the solids that fall back", 1.0)
    dust_share: float = assumed(
        PERCENT, "0 %", "99 %", "Of the fly ash: too fine ever to join the bed", "80 %"
    )
    attrition: float = assumed(
        PERCENT, "0 %", "10 %", "Of the bed, worn to dust in an hour at rating", "0.3 %"
    )
    grade_sharpness: float = assumed(
        NUMBER, 0.5, 6, "Escape from the cyclone falls with size to this power", 2.0
    )
    primary_lift: float = assumed(
        NUMBER, 0, 1, "Weight of the grid's velocity, against the furnace's, in lifting solids", 0.3
    )
    volatile_lift: float = assumed(
        NUMBER, 0, 1, "How far volatiles escape the bed's air and burn above it", 0.5
    )
    bed_emissivity: float = assumed(NUMBER, 0, 1, "Of the bed's surface", 0.85)
    air_leakage: float = leakage(0.0)
    lining_mass: float | None = mass_key("Of the refractory round the bed, for a run in time")

    def check(self) -> None:
        super().check()
        if self.bed_height > 0.7 * self.height:
            raise KeyProblem("bed_height", Note("fills most of the furnace's height. Lower it."))
        for key in ("secondary_air_height", "upper_tap_height"):
            if (getattr(self, key) or 0.0) > 0.7 * self.height:
                raise KeyProblem(key, Note("is near the furnace's roof, or above it. Lower it."))
        if (self.grid_area or 0.0) > 1.5 * self.cross_section:
            raise KeyProblem("grid_area", Note("is far larger than cross_section. Check both."))
        if self.k is not None and self.lined_area:
            raise KeyProblem(
                "lined_area", Note("cannot go with k. Count it in area, with a mean k.")
            )


class FurnaceState(SuspendedState, ErodingState):
    keys: FurnaceKeys
    bed: Annotated[float, Reported("bed_C")]
    gas_velocity: Annotated[float, Reported("gas_velocity_m_s")]
    grid_velocity: Annotated[float, Reported("grid_velocity_m_s")]
    upper_pressure_drop: Annotated[float, Reported("upper_pressure_drop_Pa")]
    grid_area: float
    grid_flow: float  # primary air and recirculated gas
    late_flow: float  # secondary air and in-leakage
    back_pressure: float  # at the secondary air's nozzles
    least_flow: float
    slumping_velocity: float  # at the grid, below which the coarse solids settle
    lifting_velocity: float
    rated_volume: float  # m³/s of gas when the cyclone was anchored
    mean_enrichment: float
    lit_area: float  # all surface above the bed
    circulation_ratio: float
    exit_density: float
    density: Annotated[float, Reported("density_kg_m3")]  # the mean above the bed
    solids_flux: float
    lining: Lining
