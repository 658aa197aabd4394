"""One pass of successive approximation: from trial duties, fuel and handles to better ones."""

from cfbsim.base.compiled import kernel
from cfbsim.components.registry import advance_component, begin_component
from cfbsim.plant.state import Plant, has_furnace
from cfbsim.solver import draught, fluids, regulation

_MOST_CASING_RATIO = 0.5  # reached only in the first pass, when no surface has a duty yet


@kernel
def _share_casing_loss(plant: Plant) -> None:
    """Spread q5 over the surfaces in proportion to their duties, which is what φ does."""
    firing, duties = plant.firing, 0.0
    for component in plant.components:
        if component.has_surface:
            duties += abs(component.duty)
    loss = firing.casing_share * firing.fuel_flow * plant.inputs.fuel.lhv
    loss = plant.time.casing_loss if plant.time.is_on else loss  # the casing stays as hot
    firing.casing_ratio = min(loss / duties, _MOST_CASING_RATIO) if duties else 0.0
    if not has_furnace(plant):  # a section bears only its own part
        firing.casing_ratio = firing.casing_share


@kernel
def one_pass(plant: Plant) -> None:
    if plant.time.is_on:
        regulation.act(plant)
    for index in range(len(plant.components) - 1, -1, -1):  # the furnace needs the handles
        begin_component(plant, plant.components[index])
    _share_casing_loss(plant)
    fluids.march_water_and_steam(plant)
    fluids.march_air(plant)
    for component in plant.components:
        advance_component(plant, component)
    if plant.time.is_on:
        regulation.regulate_in_time(plant)
    else:
        regulation.regulate(plant)
    draught.warm_air(plant)
