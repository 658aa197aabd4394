"""Physical constants, in SI with amounts in kmol."""

ZERO_CELSIUS = 273.15
REFERENCE_TEMPERATURE = 298.15  # of heating values and of all sensible heats but water's
ATMOSPHERE = 101_325.0
GAS_CONSTANT = 8314.462618
STEFAN_BOLTZMANN = 5.670374419e-8
GRAVITY = 9.80665
NORMAL_MOLAR_VOLUME = GAS_CONSTANT * ZERO_CELSIUS / ATMOSPHERE
LATENT_HEAT = 2_441_700.0  # of water at 25 °C
SLAG_TEMPERATURE = 873.0  # assumed where it is not known; the default of DB21/T 2567

# Molar masses. Compounds are sums of their elements, so that mass balances close exactly.
M_C, M_H, M_O, M_N, M_S = 12.011, 1.008, 15.999, 14.007, 32.06
M_AR, M_CA, M_MG, M_CL = 39.948, 40.078, 24.305, 35.45
M_N2 = 2 * M_N
M_O2 = 2 * M_O
M_H2O = 2 * M_H + M_O
M_CO = M_C + M_O
M_CO2 = M_C + M_O2
M_NO2 = M_N + M_O2
M_SO2 = M_S + M_O2
M_CACO3 = M_CA + M_O + M_CO2
M_MGCO3 = M_MG + M_O + M_CO2
WATER_PER_HYDROGEN = M_H2O / (2 * M_H)

# Dry air, by volume.
AIR_O2, AIR_AR, AIR_CO2 = 0.2095, 0.0093, 0.0004
AIR_N2 = 1 - AIR_O2 - AIR_AR - AIR_CO2
M_AIR = AIR_N2 * M_N2 + AIR_O2 * M_O2 + AIR_AR * M_AR + AIR_CO2 * M_CO2

# Heats of reaction as ASME PTC 4 gives them, J/kg.
CARBON_HEAT = 33_700e3
CO_HEAT = 10_111e3
CACO3_CALCINATION_HEAT = 1782e3
MGCO3_CALCINATION_HEAT = 1517e3
SULFATION_HEAT = 15_660e3  # per kg of sulfur
