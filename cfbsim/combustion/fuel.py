"""A solid fuel's analysis on any basis, brought to the as-received basis and cross-checked."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np

from cfbsim.base import constants as c
from cfbsim.base.errors import KeyProblem, suggest
from cfbsim.base.notes import Note, listed, sentences
from cfbsim.base.schema import Table, option, quantity
from cfbsim.base.units import (
    BTU,
    KCAL,
    LUMP_SIZE,
    MONEY,
    NUMBER,
    PERCENT,
    POUND,
    SPECIFIC_ENERGY,
    Amount,
)
from cfbsim.combustion.char import usual_particles
from cfbsim.combustion.deposits import OXIDES, AshAnalysis
from cfbsim.combustion.stoichiometry import LEAST_LHV, RANKS, Analysis, vaporization_heat

_ELEMENTS = {"C": "carbon", "H": "hydrogen", "O": "oxygen", "N": "nitrogen", "S": "sulfur"}
# The item of an Analysis that each key gives, on the basis "ar".
AS_RECEIVED = _ELEMENTS | {"volatiles_daf": "volatiles"}
AS_RECEIVED |= {name: name for name in ("ash", "moisture", "lhv", "hhv")}
_ITEMS_IN_SUM = {
    "ar": (*_ELEMENTS, "ash", "moisture"),
    "ad": (*_ELEMENTS, "ash", "moisture_ad"),
    "dry": (*_ELEMENTS, "ash"),
    "daf": tuple(_ELEMENTS),
}
SCREENED = ("S", "N", "Cl", *OXIDES)  # a fuel can be burnt without knowing these
PARTICLE_KEYS = ("size", "soft_ash_share", "reactivity")  # of [fuel], and items of an Analysis
PRICE = MONEY, -1e9, 1e9  # a plant may be paid to burn a waste
_SIZE, _SOFT_SHARE = (LUMP_SIZE, "0.1 mm", "50 mm"), (PERCENT, "0 %", "100 %")
_REACTIVITY = NUMBER, 0.02, 50
_SUM_TOLERANCE = 0.01
_ROUNDING = 0.0005
_CLOSED_WITHOUT = {"moisture": _SUM_TOLERANCE, "ash": _ROUNDING}  # wood has very little ash
# Real analyses sit up to some 5 % from Mendeleev's formula; a wrong basis or unit sits further.
_HEAT_FITS, _HEAT_USUAL = 0.022, 0.05
HEAT_DOUBTFUL, HEAT_UNHEARD_OF, _HEAT_IMPOSSIBLE = 0.07, 0.12, 0.2
_LEAST_OF_PARIKH = 0.9  # his formula is seldom too high, though often too low for coal
_UNIT_SLIPS = {"kcal/kg": KCAL / 1e3, "Btu/lb": BTU / POUND / 1e3}
_RICHEST_COAL, _RICHEST_WASTE = 0.38, 0.5  # over his formula, if they are moist
_MOST_VOLATILES_OF_COAL = 0.65
_LEAST_DRY_CARBON = 0.05
_SEYLER = 0.8415, 10.61, -1.24  # volatiles, daf: a constant, and the factors of H and C
_USUAL_NITROGEN = 0.01  # daf, where only a proximate analysis is given


def _share(description: str, high: str = "100 %", required: bool = False) -> Any:
    return quantity(PERCENT, "0 %", high, description, small_percent=True, required=required)


def _heating_value(description: str, low: str) -> Any:
    return quantity(SPECIFIC_ENERGY, low, "145 MJ/kg", description)


def mendeleev_lhv(fuel: Analysis) -> float:
    """The LHV that an ultimate analysis suggests, J/kg.

    Mendeleev's formula, as the normative method gives it. Solid fuels lie within some 5 % of it.
    """
    net_oxygen = fuel.oxygen - fuel.sulfur
    return 1e5 * (339 * fuel.carbon + 1030 * fuel.hydrogen - 109 * net_oxygen - 25 * fuel.moisture)


def parikh_hhv(fuel: Analysis) -> float:
    """The HHV that a proximate analysis suggests, J/kg.

    Parikh, Channiwala and Ghosal, Fuel 84 (2005) 487. It is fitted mostly to biomass.
    """
    per_combustible = 35.36e6 * (1 - fuel.volatiles) + 15.59e6 * fuel.volatiles
    return per_combustible * (1 - fuel.ash - fuel.moisture) - 0.78e6 * fuel.ash


def _contradiction(fuel: Analysis, expected: float) -> Note:
    return Note(
        "gives an LHV of {given} as received, but the analysis suggests {expected}.",
        given=Amount(fuel.lhv, SPECIFIC_ENERGY),
        expected=Amount(expected, SPECIFIC_ENERGY),
    )


def estimated_volatiles(carbon: float, hydrogen: float, combustible: float) -> float:
    """Volatile matter, daf, by a rule after Seyler. Unverified; it only tells ranks apart."""
    constant, per_hydrogen, per_carbon = _SEYLER
    estimate = constant + (per_hydrogen * hydrogen + per_carbon * carbon) / max(
        combustible, _ROUNDING
    )
    return min(max(estimate, 0.04), 0.9)


def estimated_elements(volatiles: float, hhv: float, rest: float, sulfur: float) -> list[float]:
    """C, H and O that add up to `rest` and fit Seyler's rule and Mendeleev's formula. All daf."""

    def heat(carbon: float, hydrogen: float, oxygen: float, sulfur: float = 0.0) -> float:
        fuel = Analysis(carbon, hydrogen, oxygen, 0, sulfur, 0, 0, 0, 0, 0, 0)
        return mendeleev_lhv(fuel) + vaporization_heat(hydrogen, 0.0)

    constant, per_hydrogen, per_carbon = _SEYLER
    factors = [[1, 1, 1], [per_carbon, per_hydrogen, 0], [heat(*unit) for unit in np.eye(3)]]
    sums = [rest, volatiles - constant, hhv - heat(0, 0, 0, sulfur)]
    shares = np.linalg.solve(np.array(factors), np.array(sums))
    return [float(share) for share in shares]


def _particles(given: "Fuel | FuelPart", usual: Sequence[float]) -> dict[str, float]:
    """By the PARTICLE_KEYS."""
    pairs = zip(PARTICLE_KEYS, usual, strict=True)
    return {key: value if (own := getattr(given, key)) is None else own for key, value in pairs}


class FuelPart(Table):
    """One of the fuels behind a blend's analysis. cfbsim writes these when it saves a blend."""

    char_share: float = _share("Of the blend's char", required=True)
    ash_share: float = _share("Of the blend's ash", required=True)
    volatiles_daf: float = _share("Its own", required=True)
    size: float | None = quantity(*_SIZE, "Its own")
    soft_ash_share: float | None = quantity(*_SOFT_SHARE, "Its own")
    reactivity: float | None = quantity(*_REACTIVITY, "Its own")

    @property
    def particles(self) -> dict[str, float]:
        return _particles(self, (*usual_particles(self.volatiles_daf), 1.0))


class Fuel(Table):
    """A solid fuel, in mass %. One item of the analysis may be left out: it is the difference.

    Without C, H and O, they are estimated from `volatiles_daf` and the heating value.
    """

    name: str = option("A label for reports", "")
    kind: Literal["bituminous", "lignite", "anthracite"] = option(
        "Only for the constants of the simple test", "bituminous"
    )
    basis: Literal["ar", "ad", "dry", "daf"] = option(
        "As received, air-dried, dry, or dry and ash-free: the basis of the elements, "
        "the ash (dry for daf) and the heating values",
        "ar",
    )
    C: float | None = _share("Carbon")
    H: float | None = _share("Hydrogen, without that of the moisture", "30 %")
    O: float | None = _share("Oxygen, without that of the moisture", "70 %")  # noqa: E741
    N: float | None = _share("Nitrogen", "20 %")
    S: float | None = _share("Sulfur", "15 %")
    Cl: float | None = _share("Chlorine; its mass is counted with the ash", "5 %")
    ash: float | None = _share("Ash", "90 %")
    moisture: float | None = _share("Total moisture, always as received", "95 %")
    moisture_ad: float | None = _share("Moisture of the air-dried sample, for basis ad", "50 %")
    volatiles_daf: float | None = _share("Volatile matter, daf; else estimated from C and H")
    lhv: float | None = _heating_value("Lower heating value; give this, hhv or both", "-2.5 MJ/kg")
    hhv: float | None = _heating_value("Higher heating value", "0.2 MJ/kg")
    price: float | None = quantity(*PRICE, "Per tonne as received, in place of prices.fuel")
    size: float | None = quantity(
        *_SIZE, "The median, as crushed; assumed 1.2 mm for coal, 5.3 for wood"
    )
    soft_ash_share: float | None = quantity(
        *_SOFT_SHARE, "Of the ash: it falls to dust; assumed 40 % for coal, 80 for wood"
    )
    reactivity: float | None = quantity(
        *_REACTIVITY, "Of the char: a factor on the usual one of its rank; assumed 1"
    )
    ash_analysis: AshAnalysis | None = option("Oxides, as `[fuel.ash_analysis]`", None)
    at_least: tuple[str, ...] = option(
        "S, N, Cl or oxides of which there may be more than is given, as in a saved blend", ()
    )
    parts: dict[str, FuelPart] = option(
        "In a saved blend, a table for each fuel, so that it keeps its own char", {}
    )

    @property
    def as_received(self) -> Analysis:
        return self._resolved[0]

    @property
    def burns_alone(self) -> bool:
        return self.as_received.lhv >= LEAST_LHV

    @property
    def is_estimated(self) -> bool:
        """Whether only a proximate analysis is given."""
        return self.volatiles_daf is not None and (self.C, self.H, self.O) == (None, None, None)

    @property
    def lacking(self) -> frozenset[str]:
        """Those of SCREENED that are not wholly known."""
        optional = ("S", "N", "Cl") if self.is_estimated else ("Cl",)
        oxides = self.ash_analysis.model_fields_set if self.ash_analysis else ()
        blank = {name for name in optional if getattr(self, name) is None}
        return frozenset(blank.union(self.at_least, set(OXIDES).difference(oxides)))

    @property
    def assumed_particles(self) -> list[str]:
        """Those of PARTICLE_KEYS that rest on a default."""
        blank = [key for key in PARTICLE_KEYS if getattr(self, key) is None]
        return [
            k for k in blank if any(getattr(p, k) is None for p in self.parts.values() or [self])
        ]

    @property
    def mean_of_parts(self) -> list[float]:
        """By the PARTICLE_KEYS. The soft share is weighted by ash, and the others by char."""
        parts = self.parts.values()
        char, ash = np.array([(part.char_share, part.ash_share) for part in parts]).T
        each = np.array([list(part.particles.values()) for part in parts]).T
        pairs = zip(each, (char, ash, char), strict=True)
        return [float(np.average(values, weights=weights)) for values, weights in pairs]

    def notes(self) -> list[Note]:
        return list(self._resolved[1])

    def check(self) -> None:
        if stray := [name for name in self.at_least if name not in SCREENED]:
            fault = Note('names "{name}". {hint}', name=stray[0], hint=suggest(stray[0], SCREENED))
            raise KeyProblem("at_least", fault)
        for key in ("char_share", "ash_share") if self.parts else ():
            total = sum(getattr(part, key) for part in self.parts.values())
            if abs(total - 1) > _SUM_TOLERANCE:
                fault = Note(
                    "has shares that add up to {total:.1%}, not 100 %. Correct them.", total=total
                )
                raise KeyProblem("parts", fault)
        if self.ash_analysis and set(self.at_least).isdisjoint(OXIDES):
            self.ash_analysis.check_scale()
        self._resolved  # noqa: B018
        if self.basis != "ar" or not self.is_estimated:
            self.check_heat_basis()

    def check_heat_basis(self, most_off: float = _HEAT_IMPOSSIBLE) -> None:
        """Refuses a heat that is `most_off` the analysis, or fits it only on another basis."""
        fuel, key = self.as_received, "hhv" if self.lhv is None else "lhv"
        gap = vaporization_heat(fuel.hydrogen, fuel.moisture)
        expected = parikh_hhv(fuel) if self.is_estimated else mendeleev_lhv(fuel) + gap
        off = {basis: hhv / expected - 1 for basis, hhv in self._hhv_by_basis().items()}
        if self.is_estimated:  # the elements were made to fit, and this formula is rough
            fits = [basis for basis in off if off[basis] + 1 > _LEAST_OF_PARIKH]
            is_sound = self.basis in fits or not fits
            too_rich = _RICHEST_COAL if fuel.volatiles < _MOST_VOLATILES_OF_COAL else _RICHEST_WASTE
            if self.basis == "ar" and off["ar"] > too_rich and abs(off["dry"]) < _HEAT_IMPOSSIBLE:
                fits, is_sound = ["dry"], False
        else:
            fits = [basis for basis in off if abs(off[basis]) < _HEAT_USUAL]
            may_be_air_dried = most_off < _HEAT_IMPOSSIBLE and off["dry"] < 0 < off[self.basis]
            limit = HEAT_DOUBTFUL if fits or may_be_air_dried else most_off
            is_sound = abs(off[self.basis]) <= limit
            # Then a small gap counts too, if the moisture explains it.
            if most_off == HEAT_DOUBTFUL:
                is_sound &= not abs(off["ar"]) < _HEAT_FITS < abs(off[self.basis]) - _HEAT_FITS
        if is_sound:
            return
        other = min(fits, key=lambda basis: abs(off[basis]), default=None)
        fitting = Note('It fits on the basis "{basis}".', basis=other)
        if not other:
            fitting = Note("Check that HHV and LHV are not swapped.")
        remedy = Note(
            'Give it on the basis "{basis}", like the analysis. In a fuel sheet, add the basis '
            "to each heading.",
            basis=self.basis,
        )
        raise KeyProblem(key, sentences(_contradiction(fuel, expected - gap), fitting, remedy))

    def _hhv_by_basis(self) -> dict[str, float]:
        """The HHV as received, were the given heating value on each basis."""
        fuel = self.as_received
        air_dried = self._completed([])["moisture_ad"] if self.basis == "ad" else None
        water = {"ar": fuel.moisture, "ad": air_dried, "dry": 0.0, "daf": 0.0}
        found = {}
        for basis, moisture in water.items():
            if moisture is not None:
                scale = (1 - fuel.moisture - fuel.ash * (basis == "daf")) / (1 - moisture)
                gap = vaporization_heat(fuel.hydrogen, scale * moisture)
                found[basis] = (
                    scale * (self.hhv or 0.0) if self.lhv is None else scale * self.lhv + gap
                )
        return found

    def check_heating_values(self) -> None:
        if self.lhv is None and self.hhv is None:
            raise KeyProblem("lhv", Note('is missing. Give lhv or hhv, such as "18.7 MJ/kg".'))
        if self.lhv and self.hhv and self.lhv > self.hhv:
            raise KeyProblem("lhv", Note("is above hhv, so the two look swapped. Exchange them."))

    @cached_property
    def _resolved(self) -> tuple[Analysis, list[Note]]:
        self.check_heating_values()
        notes: list[Note] = []
        items = self._completed(notes)
        moisture = items.get("moisture", self.moisture or 0.0)
        basis_moisture = items.get("moisture", items.get("moisture_ad", 0.0))
        scale = (1 - moisture) / (1 - basis_moisture)
        ash = scale * items.get("ash", self.ash or 0.0)
        if self.basis == "daf":
            scale = 1 - moisture - ash
        elements = {item: scale * items[key] for key, item in _ELEMENTS.items()}

        basis_gap = vaporization_heat(items["H"], basis_moisture)
        gap = vaporization_heat(elements["hydrogen"], moisture)
        lhv = ((self.hhv or 0.0) if self.lhv is None else self.lhv + basis_gap) * scale - gap
        hhv = self.hhv * scale if self.hhv else lhv + gap
        lacking = self.lacking
        minerals = self.ash_analysis.in_fuel(ash, lacking) if self.ash_analysis else {}
        chlorine = scale * items["Cl"]
        ash += chlorine
        volatiles = self.volatiles_daf
        if volatiles is None:
            volatiles = estimated_volatiles(
                items["C"], items["H"], sum(items[key] for key in _ELEMENTS)
            )
        rank = float(RANKS.index(self.kind))
        usual = self.mean_of_parts if self.parts else (*usual_particles(volatiles), 1.0)
        fuel = Analysis(
            **elements,
            ash=ash,
            moisture=moisture,
            volatiles=volatiles,
            lhv=lhv,
            hhv=hhv,
            rank=rank,
            chlorine=math.nan if "Cl" in lacking else chlorine,
            least_chlorine=chlorine,
            lacks_sulfur=float("S" in lacking),
            lacks_nitrogen=float("N" in lacking),
            lacks_lime=float("CaO" in lacking),
            **_particles(self, usual),
            **minerals,
        )
        self._check_heat(fuel, notes)
        return fuel, notes

    def _completed(self, notes: list[Note]) -> dict[str, float]:
        """The items that make up the whole on the stated basis, adding up to exactly 1."""
        names = _ITEMS_IN_SUM[self.basis]
        outside_sum = [name for name in ("ash", "moisture") if name not in names]
        self.require(
            Note('to bring basis "{basis}" to as received', basis=self.basis), *outside_sum
        )
        if self.moisture_ad is not None and self.basis != "ad":
            raise KeyProblem(
                "moisture_ad", Note('belongs to basis = "ad". Remove it, or set the basis.')
            )
        items = {name: getattr(self, name) for name in names} | {"Cl": self.Cl or 0.0}
        if self.is_estimated:
            self.require(Note("to estimate the elements"), *names[len(_ELEMENTS) :])
            notes.append(
                Note(
                    "fuel: C, H and O are estimated from the volatiles and the heating value; if "
                    "not given, N is assumed to be 1 % daf and S to be 0"
                )
            )
            return self._estimated(items)
        missing = [name for name in names if items[name] is None]
        if len(missing) > 1:
            others = listed(missing[1:])
            raise KeyProblem(
                missing[0],
                Note(
                    'is missing, and so is {others}. Give each in percent, such as "1.2 %". Only '
                    "one item may be left out.",
                    others=others,
                ),
            )
        total = sum(value for value in items.values() if value is not None)
        if 0.5 < total * 100 < 1.02:
            raise KeyProblem(
                "C", Note("and the other items look like fractions. Write them in percent.")
            )
        if missing and abs(total - 1) < _CLOSED_WITHOUT.get(missing[0], 0.0):
            raise KeyProblem(
                missing[0],
                Note(
                    "is missing, and the other items add up to {total:.1f} % without it. So they "
                    'look to be on the basis "{basis}": give that basis, and the {item}.',
                    total=100 * total,
                    basis="dry" if missing[0] == "moisture" else "daf",
                    item=missing[0],
                ),
            )
        if missing and total <= 1 + _ROUNDING:
            self._check_difference(missing[0], 1 - total)
            items[missing[0]] = difference = max(1 - total, 0.0)
            total += difference
            notes.append(
                Note(
                    "fuel: {item} is taken by difference, {value}",
                    item=missing[0],
                    value=Amount(difference, PERCENT),
                )
            )
        elif self._is_chlorine_in_oxygen(total):
            items["O"], total = items["O"] - items["Cl"], total - items["Cl"]
            notes.append(
                Note("fuel: the analysis adds up without its Cl, which is taken from the oxygen")
            )
        elif abs(total - 1) > _SUM_TOLERANCE:
            fault = Note(
                "does not fit: {names} = {total:.2f} %, not 100.",
                names=" + ".join([*names, "Cl"] if self.Cl else names),
                total=total * 100,
            )
            raise KeyProblem("basis", sentences(fault, self._explain_sum(total)))
        elif abs(total - 1) > _ROUNDING:
            notes.append(
                Note(
                    "fuel: the analysis adds up to {total} and is scaled to 100",
                    total=Amount(total, PERCENT),
                )
            )
        return {name: (value or 0.0) / total for name, value in items.items()}

    def _is_chlorine_in_oxygen(self, total: float) -> bool:
        """As when the oxygen was taken by difference. Less than the tolerance is scaled away."""
        chlorine = self.Cl or 0.0
        is_closed = abs(total - chlorine - 1) < _SUM_TOLERANCE / 5
        return total - 1 > _SUM_TOLERANCE and is_closed and (self.O or 0.0) > chlorine

    def _estimated(self, items: dict[str, Any]) -> dict[str, float]:
        water = items.get("moisture", items.get("moisture_ad", 0.0))
        combustible = 1 - water - items.get("ash", 0.0) - items["Cl"]
        if combustible < _LEAST_DRY_CARBON * (1 - water):
            raise KeyProblem(
                "ash", Note("and moisture leave too little that can burn. Check both.")
            )
        nitrogen = _USUAL_NITROGEN * combustible if self.N is None else self.N
        sulfur = self.S or 0.0
        rest, hydrogen = combustible - nitrogen - sulfur, 0.0
        for _ in range(8):  # the HHV that goes with an LHV depends on the hydrogen
            hhv = self.hhv if self.lhv is None else self.lhv + vaporization_heat(hydrogen, water)
            daf = (value / combustible for value in (hhv or 0.0, rest, sulfur))
            shares = estimated_elements(self.volatiles_daf or 0.0, *daf)
            carbon, hydrogen, oxygen = (combustible * share for share in shares)
        if not (shares[0] > 0.3 and shares[1] > 0 and shares[2] > -0.06):
            raise KeyProblem(
                "hhv" if self.lhv is None else "lhv",
                Note(
                    "fits no fuel with this ash, moisture and volatiles. Check its unit and basis, "
                    "or give C, H and O."
                ),
            )
        # The rules scatter by more than the little oxygen that a coke or an anthracite has.
        carbon, oxygen = carbon + min(oxygen, 0.0), max(oxygen, 0.0)
        return items | {"C": carbon, "H": hydrogen, "O": oxygen, "N": nitrogen, "S": sulfur}

    def _check_difference(self, name: str, value: float) -> None:
        moisture = self.moisture or 0.0
        if name in ("N", "S") and self.basis in ("dry", "daf") and value > max(moisture, 0.09):
            message = Note(
                'leaves {share:.1%} for {name}. If the analysis is as received, write "ar".',
                share=value,
                name=name,
            )
            raise KeyProblem("basis", message)
        if value > Fuel.quantities()[name].bounds[1]:
            raise KeyProblem(
                name,
                Note(
                    "would be {share:.1f} % by difference. Check the other items.",
                    share=value * 100,
                ),
            )

    def _explain_sum(self, total: float) -> Note:
        moisture = self.moisture or 0.0
        if self.basis == "ar" and moisture > 0 and abs(total - moisture - 1) < _SUM_TOLERANCE:
            # Both slips give this sum. Taking the moisture out of H and O tells them apart.
            hydrogen = (self.H or 0.0) - moisture / c.WATER_PER_HYDROGEN
            oxygen = (self.O or 0.0) - moisture * c.M_O / c.M_H2O
            twice = Note(
                "the moisture is counted again in H and O, as ASTM reports may do (then write "
                "H = {hydrogen:.2f} and O = {oxygen:.2f}), or ",
                hydrogen=hydrogen * 100,
                oxygen=oxygen * 100,
            )
            return Note(
                "It adds up without the moisture: {twice}the analysis is on the dry basis "
                '(then write basis = "dry").',
                twice=twice if min(hydrogen, oxygen) > 0 else "",
            )
        for basis, names in _ITEMS_IN_SUM.items():
            other = sum(getattr(self, name) or 0.0 for name in names) + (self.Cl or 0.0)
            if basis != "ad" and abs(other - 1) < _SUM_TOLERANCE:
                return Note('It adds up on another basis: write basis = "{basis}".', basis=basis)
        if self.basis in ("ar", "dry") and 0.8 < total - moisture * (self.basis == "ar") < 1:
            return Note('Check each item. If the sample was air-dried, write basis = "ad".')
        return Note("Check each item against the laboratory's report.")

    def _check_heat(self, fuel: Analysis, notes: list[Note]) -> None:
        key = "hhv" if self.lhv is None else "lhv"
        gap = vaporization_heat(fuel.hydrogen, fuel.moisture)
        expected = mendeleev_lhv(fuel)
        if fuel.carbon < _LEAST_DRY_CARBON * (1 - fuel.moisture):
            raise KeyProblem("C", Note("leaves too little that can burn. Check the analysis."))
        # Compared as HHV, which does not shrink towards nothing in a very wet fuel.
        ratio = (fuel.lhv + gap) / (expected + gap)
        amounts = {
            "given": Amount(fuel.lhv, SPECIFIC_ENERGY),
            "expected": Amount(expected, SPECIFIC_ENERGY),
        }
        if abs(ratio - 1) > _HEAT_IMPOSSIBLE:
            slip = ratio if key == "hhv" or expected < LEAST_LHV else fuel.lhv / expected
            cause = Note("Is it on the same basis as the analysis?")
            if abs(slip) < 0.01:
                cause = Note("Is the unit right (MJ/kg, kJ/kg, kcal/kg, Btu/lb)?")
            for name, factor in _UNIT_SLIPS.items():
                if abs(slip * factor - 1) < 0.12:
                    cause = Note("The number looks like {name}: correct the unit.", name=name)
                if abs(slip / factor - 1) < 0.12:
                    cause = Note(
                        "The number looks like kJ/kg, not {name}: correct the unit.", name=name
                    )
            raise KeyProblem(key, sentences(_contradiction(fuel, expected), cause))
        swapped = ratio + (-gap if key == "lhv" else gap) / (expected + gap)
        if (
            not (self.lhv and self.hhv)
            and abs(swapped - 1) < _HEAT_FITS < abs(ratio - 1) - _HEAT_FITS
        ):
            notes.append(
                Note(
                    "fuel: {key} fits the analysis far better as the other heating value; "
                    "check that HHV and LHV are not swapped",
                    key=key,
                )
            )
        elif abs(ratio - 1) > HEAT_DOUBTFUL:
            notes.append(
                Note(
                    "fuel: the LHV is {given} as received, but the analysis suggests {expected}; "
                    "check its basis, and that HHV and LHV are not swapped",
                    **amounts,
                )
            )
        mismatch = abs(fuel.hhv - fuel.lhv - gap) / max(fuel.lhv, 3 * LEAST_LHV)
        gaps = {
            "given": Amount(fuel.hhv - fuel.lhv, SPECIFIC_ENERGY),
            "expected": Amount(gap, SPECIFIC_ENERGY),
        }
        disagreement = Note(
            "fuel: HHV less LHV is {given}, but hydrogen and moisture imply {expected}; "
            "a simulation goes by the LHV, and a test takes each as given",
            **gaps,
        )
        if mismatch > 0.05:
            message = Note(
                "contradicts lhv: they are {given} apart, but should be {expected}. Check their "
                "units and bases.",
                **gaps,
            )
            raise KeyProblem("hhv", message)
        if mismatch > 0.004:
            notes.append(disagreement)
