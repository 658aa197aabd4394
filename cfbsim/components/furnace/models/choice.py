"""The furnace models, and which of them a case gets."""

from cfbsim.components.furnace.models import mixed, profile
from cfbsim.components.furnace.models.model import FurnaceModel
from cfbsim.components.furnace.models.particles.model import PARTICLES
from cfbsim.components.furnace.state import FurnaceKeys
from cfbsim.plant.operating import Operating
from cfbsim.plant.reference import Reference

WITH_INVENTORY = profile.AS_STATED, profile.WITH_TRENDS, PARTICLES
MODELS = mixed.AS_STATED, mixed.WITH_TRENDS, *WITH_INVENTORY


def model_for(keys: FurnaceKeys, operating: Operating, reference: Reference | None) -> FurnaceModel:
    """One zone has no room for a core and a wall layer. It is the method of Wang et al."""
    if keys.model == "particles" and keys.zones != 1:
        return PARTICLES
    furnace = mixed if keys.model or operating.bed_pressure_drop is None else profile
    model: FurnaceModel = furnace.WITH_TRENDS if reference else furnace.AS_STATED
    return model


def count_zones(keys: FurnaceKeys, model: FurnaceModel) -> int:
    return 1 if keys.model == "wang" else keys.zones or model.zones
