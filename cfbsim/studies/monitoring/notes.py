"""The warnings of a monitoring run."""

from collections.abc import Iterator

from cfbsim.base.fields import Fields
from cfbsim.base.notes import Name, Note, listed
from cfbsim.base.units import PERCENT, Amount
from cfbsim.studies.history.tags import AIR_KEYS
from cfbsim.studies.monitoring.model import HistoryModel


def fouling_notes(surfaces: Fields) -> Iterator[Note]:
    for name, surface in surfaces.items():
        if surface.alarm:
            share = Amount(surface.cleanliness_pct / 100, PERCENT, 0)
            yield Note(
                "{name} is fouled: it has {share} of its expected conductance, as of {time}",
                time=surface.time[:16],
                name=name,
                share=share,
            )
        if surface.blowing and surface.blowing.cost_per_day is None:
            yield Note(
                "{name}: a best interval of blowing needs prices.fuel and prices.soot_blowing",
                name=name,
            )


def instrument_notes(suspects: list[Fields], surfaces: Fields) -> Iterator[Note]:
    for suspect in suspects:
        offset = suspect.amount(next(key for key in suspect if key.startswith("offset")))
        values = {"sensor": Name(suspect.sensor), "offset": offset}
        if not suspect.undecidable:
            yield Note(
                "{sensor} is off by {offset}, going by the other readings; check it", **values
            )
        else:
            yield Note(
                "{sensor} may be off by {offset}, or else the cause is {others}; these "
                "instruments cannot tell, but another reading of {would_tell} would",
                others=listed(suspect.or_else),
                would_tell=Name(suspect.would_tell),
                **values,
            )
    named = {name for suspect in suspects for name in suspect.or_else}
    for name, surface in surfaces.items():
        if surface.undecidable and name not in named:
            yield Note("{name} may be fouled, but the readings have other explanations", name=name)


def coverage_notes(model: HistoryModel, errors: Fields, surface_names: list[str]) -> Iterator[Note]:
    """What the history and its tags cannot show."""
    if not model.history.is_steady.any():
        yield Note("no row is steady operation; check the tag file's units against the statuses")
    elif not errors and model.sensors:
        yield Note("no row is ok; their statuses say why")
    elif not surface_names:
        yield Note("the tagged measurements single out no surface; tag more temperatures")
    if model.exit_gas is not None and not model.history.tags.inputs.keys() & {
        *AIR_KEYS,
        "operating.air_flow",
    }:
        yield Note("no O2 is tagged, so the efficiencies rest on the case's excess air")
