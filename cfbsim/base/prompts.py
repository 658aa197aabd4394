"""How a missing key is asked for. A name means the same in every table, so it stands here once."""

from cfbsim.base.notes import Note

# What to give, and an example as a file would hold it. The longest ending of a key that is listed
# counts. A component's keys are looked up under its type.
PROMPTS: dict[str, tuple[Note, str]] = {
    # The operating point, of a case or of a field test
    "rated_steam_flow": (Note("the steam flow at full load"), '"240 t/h"'),
    "steam_flow": (Note("the main steam flow"), '"240 t/h"'),
    "steam_pressure": (Note("the main steam pressure"), '"9.8 MPa(g)"'),
    "steam_temperature": (Note("the main steam temperature"), '"540 degC"'),
    "feedwater_temperature": (Note("the feedwater temperature"), '"215 degC"'),
    "excess_air": (Note("the air ratio at the furnace exit"), "1.2"),
    "air_temperature": (Note("the temperature of the air into the air heater"), '"35 degC"'),
    "fuel_flow": (Note("the fuel flow"), '"35 t/h"'),
    "gas_temperature": (Note("the temperature of the gas at the inlet"), '"850 degC"'),
    "air_heater_gas_temperature": (Note("the gas temperature before the air heater"), '"290 degC"'),
    "economizer_gas_temperature": (Note("the gas temperature before the economizer"), '"480 degC"'),
    "reheat_flow": (Note("the steam flow into the reheater"), '"360 t/h"'),
    "reheat_inlet_pressure": (Note("the pressure at the reheater's inlet"), '"2.7 MPa(g)"'),
    "reheat_inlet_temperature": (Note("the temperature at the reheater's inlet"), '"320 degC"'),
    "reheat_pressure": (Note("the pressure at the reheater's outlet"), '"2.5 MPa(g)"'),
    "reheat_temperature": (Note("the temperature at the reheater's outlet"), '"540 degC"'),
    "bed_temperature": (Note("the mean bed temperature"), '"880 degC"'),
    "calcium_ratio": (Note("the Ca/S ratio (0 without limestone)"), "2.0"),
    # Load curves
    "excess_air.rated": (Note("the air ratio at full load"), "1.2"),
    "excess_air.half": (Note("the air ratio at half load"), "1.45"),
    "primary_air_share.rated": (Note("the primary air's share at full load"), '"50 %"'),
    "primary_air_share.half": (Note("the primary air's share at half load"), '"70 %"'),
    "feedwater_temperature.rated": (Note("the temperature at full load"), '"215 degC"'),
    "feedwater_temperature.half": (Note("the temperature at half load"), '"185 degC"'),
    "reheat_inlet_temperature.rated": (Note("the temperature at full load"), '"320 degC"'),
    "reheat_inlet_temperature.half": (Note("the temperature at half load"), '"285 degC"'),
    "gas_temperature.rated": (Note("the temperature at full load"), '"850 degC"'),
    "gas_temperature.half": (Note("the temperature at half load"), '"700 degC"'),
    "steam_pressure.rated": (Note("the pressure at full load"), '"25.4 MPa(g)"'),
    "reheat_pressure.rated": (Note("the pressure at full load"), '"2.5 MPa(g)"'),
    "reheat_pressure.half": (Note("the pressure at half load"), '"1.2 MPa(g)"'),
    "fuel_flow.rated": (Note("the fuel flow at full load"), '"35 t/h"'),
    "fuel_flow.half": (Note("the fuel flow at half load"), '"19 t/h"'),
    # Fuels
    "fuel": (
        Note("the fuel that was burnt"),
        '{ C = 60, H = 4, O = 8, N = 1, S = 1, ash = 16, moisture = 10, lhv = "23.5 MJ/kg" }',
    ),
    "ash": (Note("the fuel's ash content"), '"20 %"'),
    "moisture": (Note("the total moisture as received"), '"10 %"'),
    "moisture_ad": (Note("the moisture of the air-dried sample"), '"2 %"'),
    "lhv": (Note("the lower heating value"), '"18.7 MJ/kg"'),
    "lhv_per_m3": (Note("the lower heating value of the gas"), '"35.8 MJ/m3"'),
    "share": (Note("this fuel's share of the blend"), '"30 %"'),
    "char_share": (Note("this fuel's share of the blend's char"), '"30 %"'),
    "ash_share": (Note("this fuel's share of the blend's ash"), '"30 %"'),
    "volatiles_daf": (Note("the volatile matter, dry and ash-free"), '"35 %"'),
    "prices.fuel": (Note("the price of a tonne of fuel"), "700"),
    # Components
    "area": (Note("the heating surface"), '"1200 m2"'),
    "cyclone.area": (Note("the heating surface"), '"250 m2"'),
    "cross_section": (Note("the furnace's cross-section above the bed"), '"50 m2"'),
    "height": (Note("the height from the grid to the roof"), '"32 m"'),
    "inside": (Note("the name of the furnace that it hangs in"), '"furnace"'),
    "wall.inside": (Note("the name of the flue or bank whose gas it shares"), '"economizer"'),
    "attemperator.maximum": (Note("the largest spray flow"), '"20 t/h"'),
    "lanes": (Note("the surfaces of each of the two passes"), '[["reheater"], ["superheater"]]'),
    "tubes": (Note("the number of tubes in parallel"), "120"),
    "air_heater.tubes": (Note("the number of tubes in parallel"), "6000"),
    "tube_diameter": (Note("the tubes' outer diameter"), '"38 mm"'),
    "tube_wall": (Note("the thickness of the tube wall"), '"4 mm"'),
    "arrangement": (Note("the arrangement of the tubes"), '"inline"'),
    "transverse_pitch": (Note("the tube pitch across the gas flow"), '"90 mm"'),
    "longitudinal_pitch": (Note("the tube pitch along the gas flow"), '"80 mm"'),
    "free_area": (Note("the area that is open to the gas"), '"20 m2"'),
    "hydraulic_diameter": (Note("the flue's hydraulic diameter (4 × area / perimeter)"), '"4 m"'),
    "fin_thickness": (Note("the thickness of a fin"), '"2 mm"'),
    "fin_pitch": (Note("the distance from fin to fin along the tube"), '"15 mm"'),
    "fin_diameter": (Note("the diameter over the fins"), '"68 mm"'),
    "fin_width": (Note("a fin's width across the gas flow"), '"75 mm"'),
    "fin_length": (Note("a fin's length along the gas flow"), '"70 mm"'),
    # Paths, controls and tags
    "gas": (
        Note("the components in the order in which the gas meets them"),
        '["furnace", "cyclone", "superheater", "economizer", "air_heater"]',
    ),
    "target": (Note("the temperature that the control holds"), '"steam.temperature"'),
    "control.value": (Note("the set point"), '"480 degC"'),
    "sulfurcontrol.value": (Note("the SO2 to hold"), '"200 mg/Nm3"'),
    # Scenarios
    "at": (Note("the time at which the change begins"), '"5 min"'),
    "duration": (Note("the length of the run"), '"90 min"'),
    "file": (Note("the table's path"), '"step_test.csv"'),
    "inputs.operating.steam_flow": (
        Note("the column of the main steam flow"),
        '{ column = "Steam flow", unit = "t/h" }',
    ),
}


def prompt_for(*key: str) -> tuple[Note, str] | None:
    endings = (".".join(key[start:]) for start in range(len(key)))
    return next((PROMPTS[ending] for ending in endings if ending in PROMPTS), None)


def missing(*key: str) -> Note:
    """Completes a sentence that starts with the key."""
    if not (prompt := prompt_for(*key)):
        return Note("is missing. Add it.")
    what, example = prompt
    return Note("is missing. Give {what}, such as {example}.", what=what, example=example)
