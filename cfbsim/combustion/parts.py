"""The fuels of a blend as the particle furnace takes them: each with its own char and stones."""

from collections.abc import Sequence

import numpy as np

from cfbsim.base.compiled import Vector
from cfbsim.combustion.char import ALONE, MOST_PARTS, Part
from cfbsim.combustion.fuel import PARTICLE_KEYS, Fuel, FuelPart

# Their places in the buffer, in the order of a row of `packed_parts`.
PART_KEYS = tuple(
    f"fuel_parts.{number}.{name}" for number in range(MOST_PARTS) for name in Part.__annotations__
)
UNBLENDED = np.array([*ALONE.values(), *[0.0] * (len(PART_KEYS) - len(ALONE))])

_PER_VOLATILES = 6.0  # about what the logarithm of the char's rate gains, from anthracite to wood
_TRACE = 1e-30


def parts_of(fuel: Fuel) -> tuple[FuelPart, ...]:
    """Just one, unless it is a blend. A key that is given for a whole blend moves all its fuels."""
    given = {key: value for key in PARTICLE_KEYS if (value := getattr(fuel, key)) is not None}
    if not fuel.parts:
        volatiles = fuel.as_received.volatiles
        whole = {"char_share": 1.0, "ash_share": 1.0, "volatiles_daf": volatiles}
        return (FuelPart.model_construct(None, **whole, **given),)
    means = dict(zip(PARTICLE_KEYS, fuel.mean_of_parts, strict=True))

    def moved(part: FuelPart) -> FuelPart:
        own = part.particles
        changes = {
            key: value if key == "soft_ash_share" else own[key] * value / means[key]
            for key, value in given.items()
        }
        if (
            "soft_ash_share" in given and means["soft_ash_share"] < 1
        ):  # it keeps its share of stones
            hard = (1 - own["soft_ash_share"]) / (1 - means["soft_ash_share"])
            changes["ash_share"] = part.ash_share * hard
        return part.model_copy(update=changes)

    return tuple(map(moved, fuel.parts.values()))


def packed_parts(parts: Sequence[FuelPart], char: Vector, ash: Vector) -> Vector:
    """A row by the PART_KEYS, for each row of the parts' amounts of `char` and `ash`.

    Fuels that are alike share one place. So do the most alike, where there are too many.
    """
    volatiles = np.array([part.volatiles_daf for part in parts])
    size, soft, reactivity = np.array([list(part.particles.values()) for part in parts]).T
    char, hard = as_shares(char), as_shares(ash * (1 - soft))
    traits = np.column_stack([_PER_VOLATILES * volatiles, np.log(size), np.log(reactivity)])
    places = _places(traits, char + hard)
    rows = np.zeros((len(char), MOST_PARTS, len(ALONE)))
    for place in range(places.max() + 1):
        own_char, own_hard = char * (places == place), hard * (places == place)
        weights = as_shares(own_char + _TRACE * own_hard)
        part = {
            "char_share": own_char.sum(axis=1),
            "hard_ash_share": own_hard.sum(axis=1),
            "volatiles": weights @ volatiles,
            "size_ratio": weights @ size / (char @ size),
            "reactivity_ratio": weights @ reactivity / (char @ reactivity),
        }
        rows[:, place] = np.column_stack([part[name] for name in ALONE])
    return rows.reshape(len(char), -1)


def as_shares(amounts: Vector) -> Vector:
    """Of each row's sum; all 0 where that is."""
    total = amounts.sum(axis=1, keepdims=True)
    return np.asarray(amounts / np.where(total > 0, total, 1.0))


def _places(traits: Vector, weights: Vector) -> Vector:
    """Each new place goes to the fuel that those so far serve worst, and takes the ones near it."""
    unlike = ((traits[:, None] - traits) ** 2).sum(axis=2)
    misfit, places = unlike[weights.argmax(axis=1)], np.zeros(weights.shape, int)
    for place in range(1, min(MOST_PARTS, len(traits))):
        to_next = unlike[(weights * misfit).argmax(axis=1)]
        places[to_next < misfit] = place
        misfit = np.minimum(misfit, to_next)
    return places
