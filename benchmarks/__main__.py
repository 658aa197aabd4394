"""Prints the table of docs/performance.md. Run it on a quiet machine."""

import compileall
import json
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

import cfbsim
from benchmarks import blends, live, peer, readings
from benchmarks.measuring import CASES, Row, median_seconds, process_cost, run_quietly
from benchmarks.peer import Peer
from benchmarks.refusals import refusals
from cfbsim.base.patience import Patience
from cfbsim.studies.history.history import read_history
from scripts.synthetic_history import TAGS, make_history

CASE = CASES / "zhundong_100.toml"
RUN = "-m", "cfbsim", "run", CASE
LOADS = [{"operating.steam_flow": f"{3.25 * percent} t/h"} for percent in range(100, 49, -5)]
FOULING = {"economizer": lambda day: 1 - 0.01 * (day % 20)}


def one_point(tespy: Peer) -> Iterator[Row]:
    base = cfbsim.load_case(CASE)
    cases = [base.with_values(values) for values in LOADS]

    def row(what: str, job: Callable[[Any], object], each: list, aim: int = 0) -> Row:
        def all_loads() -> None:
            for one in each:
                job(one)

        seconds, ratio = tespy.beside(lambda: median_seconds(all_loads, 20) / len(each))
        measured = f"{seconds * 1e3:.2f} ms, {ratio:.0f} × faster"
        return Row(what, measured, f"{aim} ×" if aim else "", ratio >= aim)

    yield row("A bare `solve`: the whole boiler, from cold", cfbsim.solve, cases, 300)
    yield row("The same with `with_values`", lambda new: cfbsim.solve(base.with_values(new)), LOADS)
    yield row('The same with `method="scipy"`', partial(cfbsim.solve, method="scipy"), cases)
    what = "A full `solve`: every stream, account, interval, remedy and warning"
    yield row(what, lambda case: cfbsim.solve(case).to_dict(), cases, 50)
    largest = cfbsim.load_case(CASES / "external_exchanger_1025.toml")
    seconds = median_seconds(lambda: cfbsim.solve(largest), 300)
    yield Row("A bare `solve` of the largest example, 1025 t/h", f"{seconds * 1e3:.2f} ms")


def start_up(tespy: Peer) -> Iterator[Row]:
    # An installed package has bytecode, as the peer does. An editable one may not have any.
    compileall.compile_dir(Path(cfbsim.__file__).parent, quiet=1)
    pairs = [
        (process_cost("-c", "import numba, scipy.optimize"), process_cost(*RUN)) for _ in range(15)
    ]
    imports, warm = (
        statistics.median(cost.seconds for cost in side) for side in zip(*pairs, strict=True)
    )
    measured = f"{warm:.2f} s, {warm / imports:.2f} × `import numba, scipy.optimize`"
    yield Row("Warm `cfbsim run`", measured, "1.5 ×", warm <= 1.5 * imports)
    memory = max(run.megabytes for _, run in pairs)
    yield Row("Its peak memory", f"{memory:.0f} MB", "400 MB", memory < 400)
    yield Row("`cfbsim --help`", f"{process_cost('-m', 'cfbsim', '--help').seconds:.2f} s")


def first_run(tespy: Peer) -> Iterator[Row]:
    def from_nothing(*arguments: object) -> float:
        with tempfile.TemporaryDirectory() as empty:
            return process_cost(*arguments, CFBSIM_CACHE=empty).seconds

    with tempfile.TemporaryDirectory() as folder:
        point = Path(folder) / "point.json"
        point.write_text(json.dumps(cfbsim.solve(CASE).to_dict()), encoding="utf-8")
        pairs = [(from_nothing(peer.__file__, point), from_nothing(*RUN)) for _ in range(5)]
        sweep = from_nothing("-m", "cfbsim", *_sweep_arguments(5000, Path(folder) / "s.csv"))
    theirs, ours = map(statistics.median, zip(*pairs, strict=True))
    measured = f"{ours:.1f} s, {ours / theirs:.2f} × TESPy's first result"
    yield Row("First `cfbsim run`, with an empty cache", measured, "2 ×", ours <= 2 * theirs)
    yield Row("First large sweep, which compiles the solver", f"{sweep:.0f} s")


def _sweep_arguments(points: int, out: Path) -> list[str]:
    """Ten air ratios by five fouling factors, and as many loads as it takes."""
    load = f"50:100:{50 / (points // 50 - 1)!r}"
    vary = ["--vary", "operating.excess_air=1.15:1.6:0.05", "--vary", "economizer.factor=0.6:1:0.1"]
    return ["sweep", str(CASE), "--load", load, *vary, "--out", str(out)]


def sweep_seconds_per_point(points: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "sweep.csv"
        seconds = median_seconds(lambda: run_quietly(_sweep_arguments(points, out)), 3)
        statuses = pl.scan_csv(out).select("status").collect()["status"]
    if statuses.to_list() != ["ok"] * points:
        raise SystemExit("Not every point of the sweep converged.")
    return seconds / points


def sweeps(tespy: Peer) -> Iterator[Row]:
    small, ratio = tespy.beside(lambda: sweep_seconds_per_point(50_000), 3)
    large = sweep_seconds_per_point(500_000)
    measured = f"{small * 1e6:.0f} µs, {ratio:.0f} × faster"
    yield Row("Sweep of 50,000 points to CSV, per point", measured, "4000 ×", ratio >= 4000)
    yield Row(
        "Time for ten times the points",
        f"{10 * large / small:.1f} ×",
        "linear",
        large < 1.25 * small,
    )
    with tempfile.TemporaryDirectory() as folder:
        memory = process_cost(
            "-m", "cfbsim", *_sweep_arguments(500_000, Path(folder) / "s.csv")
        ).megabytes
    yield Row("Its peak memory", f"{memory:.0f} MB", "1000 MB", memory < 1000)


def transients(tespy: Peer) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        hour, ten_hours = (_ramps(hours, Path(folder)) for hours in (1, 10))
        case = cfbsim.load_case(CASE)
        short, ratio = tespy.beside(lambda: median_seconds(lambda: cfbsim.simulate(case, hour), 9))
        long = median_seconds(lambda: cfbsim.simulate(case, ten_hours), 5)
        small, large = (
            process_cost("-m", "cfbsim", "simulate", CASE, file, "--out", f"{file}.csv").megabytes
            for file in (hour, ten_hours)
        )
    measured = f"{short * 1e3:.0f} ms, {1 / ratio:.2f} TESPy points"
    yield Row("An hour in time, with a ramp, 5 s rows and the tuning", measured, "2", ratio >= 0.5)
    measured = f"{long / short:.1f} × the time, {large / small:.2f} × the memory"
    is_met = long <= 10 * short and large <= 1.5 * small
    yield Row("Ten hours, with ten ramps", measured, "10 × and 1.5 ×", is_met)


def _ramps(hours: int, folder: Path) -> Path:
    """A scenario with a ramp in each hour, to 75 % and back in turn."""
    text = f'format = 1\nduration = "{hours} h"\ninterval = "5 s"\n'
    for hour in range(hours):
        text += f'[[changes]]\nat = "{60 * hour + 5} min"\nover = "20 min"\n'
        text += f'set = {{ "operating.steam_flow" = "*{1 if hour % 2 else 0.75}" }}\n'
    (path := folder / f"{hours}.toml").write_text(text, encoding="utf-8")
    return path


def calibration(tespy: Peer) -> Iterator[Row]:
    cases = [cfbsim.load_case(CASES / f"zhundong_{load}.toml") for load in (100, 50)]
    seconds, ratio = tespy.beside(lambda: median_seconds(lambda: cfbsim.calibrate(cases), 1))
    measured = f"{seconds:.2f} s, {1 / ratio:.1f} TESPy points"
    yield Row("Two-point calibration with its diagnosis", measured, "10", ratio >= 0.1)
    seconds = {count: readings.calibration_seconds(count) for count in (10, 30, 100, 300, 1000)}
    for count in (100, 300, 1000):
        ratio = seconds[count] / seconds[count // 10]
        measured = f"{seconds[count]:.1f} s, {ratio:.1f} × the time for {count // 10}"
        yield Row(f"Calibration to {count} points", measured, "linear", ratio < 12.5)


def monitoring(tespy: Peer) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        history, out = Path(folder) / "year.csv", Path(folder) / "out.csv"
        rows = make_history(365, 1, FOULING)
        rows.write_csv(history)
        arguments = ["monitor", str(CASE), str(history), "--tags", str(TAGS), "--out", str(out)]
        seconds = median_seconds(lambda: run_quietly(arguments), 3) / len(rows)
        ratio = seconds / sweep_seconds_per_point(500_000)
        page = Path(folder) / "out.html"
        memory = process_cost("-m", "cfbsim", *arguments, "--out", page).megabytes
        size = page.stat().st_size / 1e6
    measured = f"{seconds * 1e6:.0f} µs, {ratio:.1f} × a point of the large sweep"
    yield Row(f"Monitoring {len(rows):,} rows, CSV to CSV, per row", measured, "2 ×", ratio <= 2)
    yield Row(
        "Its peak memory, with the page",
        f"{memory:.0f} MB; page {size:.1f} MB",
        "1000 MB",
        memory < 1000,
    )
    small, large = map(_monitoring_megabytes, (150_000, 1_500_000))
    measured = f"{large:.0f} MB, {large / small:.2f} × the {small:.0f} MB for 150,000"
    yield Row("Peak memory for 1,500,000 rows, CSV to CSV", measured, "1.5 ×", large <= 1.5 * small)


def _monitoring_megabytes(rows: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        history, out = Path(folder) / "history.csv", Path(folder) / "out.csv"
        make_history(rows // 1440 + 1, 1, FOULING).head(rows).write_csv(history)
        cost = process_cost("-m", "cfbsim", "monitor", CASE, history, "--tags", TAGS, "--out", out)
        if pl.scan_csv(out).filter(status="ok").select(pl.len()).collect().item() != rows:
            raise SystemExit("Not every row of the history came out.")
    return cost.megabytes


def reading(tespy: Peer) -> Iterator[Row]:
    case, wide = cfbsim.load_case(CASE), make_history(365 * 1.2, 1)
    with tempfile.TemporaryDirectory() as folder:
        history, out = Path(folder) / "history.csv", Path(folder) / "out.parquet"
        wide.write_csv(history)
        ours = median_seconds(lambda: read_history(case, history, TAGS), 5)
        theirs = median_seconds(lambda: pl.read_csv(history, try_parse_dates=True), 5)
        measured = f"{ours:.2f} s, {ours / theirs:.1f} × polars' bare `read_csv`"
        yield Row(f"Reading and screening a wide history of {len(wide):,} rows", measured)
        long = wide.unpivot(index="time", variable_name="tag").sort("time", maintain_order=True)
        long.with_columns(quality=pl.lit("Good")).write_csv(history)
        cost = process_cost("-m", "cfbsim", "monitor", CASE, history, "--tags", TAGS, "--out", out)
        if pl.read_parquet(out, columns=["status"])["status"].to_list() != ["ok"] * len(wide):
            raise SystemExit("Not every row of the long table came out.")
    measured = f"{cost.seconds:.0f} s, {cost.megabytes:.0f} MB"
    what = f"Monitoring the same as a long table of {len(long):,} rows"
    yield Row(what, measured, "1000 MB", cost.megabytes < 1000)


def blending(tespy: Peer) -> Iterator[Row]:
    case, limits = cfbsim.load_case(CASES / "reheat_440.toml"), ["emissions.so2_mg_Nm3<=400"]
    best = cfbsim.optimize(case, fuels=blends.FUELS, limits=limits).result.cost.per_t_steam
    ours = median_seconds(lambda: cfbsim.optimize(case, fuels=blends.FUELS, limits=limits), 3)
    start = time.perf_counter()
    saving = 1 - best / blends.random_blends(case, 100_000, limits).min()
    ratio = ours / (time.perf_counter() - start)
    measured = f"{ours:.1f} s, {ratio:.2f} × the time; {saving:.1%} cheaper"
    yield Row(
        "The best blend of six fuels, against 100,000 random ones",
        measured,
        "1 ×",
        ratio < 1 and saving >= 0,
    )


def serving(tespy: Peer) -> Iterator[Row]:
    for what, seconds, ratio in live.request_costs(cfbsim.load_case(CASES / "reheat_440.toml")):
        yield Row(what, f"{seconds * 1e3:.1f} ms, {ratio:.1f} × a full solve", "3 ×", ratio <= 3)


BENCHMARKS = (
    one_point,
    start_up,
    first_run,
    sweeps,
    transients,
    calibration,
    monitoring,
    reading,
    blending,
    serving,
    refusals,
)


def main() -> None:
    Patience.seconds = 0.0  # all that runs in this process is timed as compiled code
    case = cfbsim.load_case(CASE)
    tespy = Peer([cfbsim.solve(case.with_values(values)) for values in LOADS])
    print("| What | Measured | Aim |\n|---|---|---|")
    print(f"| TESPy, back pass alone, per point | {tespy.seconds() * 1e3:.0f} ms | |")
    for benchmark in BENCHMARKS:
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            for row in benchmark(tespy):
                missed = "" if row.is_met else " **missed**"
                print(f"| {row.what} | {row.measured} | {row.aim}{missed} |", flush=True)


if __name__ == "__main__":
    main()
