"""The heat that refractory holds, in layers that thicken away from the hot face."""

from collections.abc import Iterator

from cfbsim.base.compiled import kernel
from cfbsim.plant.state import Plant
from cfbsim.plant.storage import LAYERS, Kept, Lining

DENSITY, HEAT_CAPACITY = 2500.0, 1000.0  # assumed
USUAL_CONDUCTIVITY, COOLED_THICKNESS, UNCOOLED_THICKNESS = 2.0, 0.06, 0.15


@kernel
def warm_lining(
    plant: Plant, lining: Lining, film: float, hot: float, cold: float, counted: float = 1.0
) -> None:
    """Between `hot` and any tubes at `cold`. The surface's K has `counted` of the steady flow."""
    storing, face = plant.solving.per_time_step, 1 / (film * lining.area)
    last = lining.layers[LAYERS - 1]
    to_tubes = lining.is_cooled / last.resistance
    behind, inflow, whole = to_tubes, to_tubes * cold, face
    for number in range(LAYERS - 1, -1, -1):
        layer = lining.layers[number]
        front = 1 / (layer.resistance + (lining.layers[number - 1].resistance if number else face))
        holding = storing * layer.capacity + behind + front
        layer.offset, layer.slope = (
            (storing * layer.heat.stored + inflow) / holding,
            front / holding,
        )
        behind, inflow = front * (1 - layer.slope), front * layer.offset
        whole += 2 * layer.resistance
    temperature, steady = hot, lining.is_cooled * counted / whole
    for layer in lining.layers:
        temperature = layer.offset + layer.slope * temperature
        layer.heat.amount = layer.capacity * temperature
    lining.taken = behind * hot - inflow - steady * (hot - cold)
    lining.taken_per_kelvin = behind - steady
    lining.given = to_tubes * (temperature - cold) - steady * (hot - cold)


def fill_lining(
    plant: Plant, lining: Lining, area: float, mass: float, resistance: float, *sides: float
) -> Iterator[Kept]:
    """`resistance` is that of one m², and `sides` are the first three numbers of `warm_lining`."""
    lining.area, mass = area, mass * plant.inputs.dynamics.lining_factor
    for number, layer in enumerate(lining.layers):
        share = 2**number / (2**LAYERS - 1)
        layer.capacity = share * mass * HEAT_CAPACITY
        layer.resistance = share * resistance / area / 2
    warm_lining(plant, lining, *sides)
    for layer in lining.layers:
        yield Kept(layer.heat, layer.heat.amount, energy=1.0)
