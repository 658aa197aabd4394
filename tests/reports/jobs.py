"""One outcome of each kind, for the tests that every report must pass."""

from functools import cache

import cfbsim
from tests.support import CASES, shipped

BOILERS = [
    "biomass_130",
    "external_exchanger_1025",
    "industrial_75",
    "pc_backpass",
    "reheat_440",
    "supercritical_1296",
    "zhundong_100",
    "zhundong_design",
]
_AIR = {"operating.excess_air": "1.05:1.5"}
JOBS = {
    "run": lambda: cfbsim.solve(shipped("reheat_440")),
    "efficiency": lambda: cfbsim.efficiency(CASES / "test_cfb_440.toml"),
    "sweep": lambda: cfbsim.sweep(
        shipped("reheat_440"),
        load="10:100:30",
        vary={"operating.ambient_temperature": "0,30 degC", "economizer.flow": "counter,parallel"},
    ),
    "calibrate": lambda: cfbsim.calibrate(
        [CASES / "zhundong_100.toml", CASES / "zhundong_50.toml"]
    ),
    "reconcile": lambda: cfbsim.reconcile(shipped("zhundong_readings")),
    "monitor": lambda: cfbsim.monitor(
        shipped("zhundong_100"),
        CASES / "zhundong_history_synthetic.csv",
        CASES / "zhundong_tags.toml",
    ),
    "optimize": lambda: cfbsim.optimize(
        shipped("reheat_440"), vary=_AIR, limits="furnace.bed_C<=890"
    ),
    "set points": lambda: cfbsim.optimize(shipped("reheat_440"), vary=_AIR, load="60,90"),
    "simulate": lambda: cfbsim.simulate(
        shipped("reheat_440"),
        {
            "duration": "4 min",
            "interval": "1 min",
            "changes": [
                {"at": "1 min", "control": "manual", "set": {"operating.fuel_flow": "-50%"}}
            ],
        },
    ),
    "size": lambda: cfbsim.size(shipped("reheat_440")),
    "compare": lambda: cfbsim.compare(shipped("zhundong_100"), shipped("zhundong_design")),
}


@cache
def outcome_of(job):
    return JOBS[job]() if job in JOBS else cfbsim.solve(shipped(job))
