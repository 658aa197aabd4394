"""An export in any shape gives the rows of the plain one, or is refused with the key to set."""

import json
import random
import re
from base64 import b64decode, b64encode
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import cfbsim
from cfbsim.files import formats
from cfbsim.studies.history.history import read_history
from tests.files.writing import FORMATS, Percent, save_xls, save_xlsx, text_of
from tests.support import CASES, ROOT, shipped, with_smoke

CASE = shipped("zhundong_100")
UNITS = {"flow": "t/h", "pressure": "MPa", "o2": "%", "exit_gas": "℃"}
TAGS = """format = 1
[inputs]
"operating.steam_flow" = { column = "flow", unit = "t/h" }
"operating.steam_pressure" = { column = "pressure", unit = "MPa(g)" }
"operating.o2" = { column = "o2", unit = "%" }
[measured]
"air_heater.gas_out" = { column = "exit_gas", unit = "degC" }
"""
START, STEP = datetime(2026, 3, 12, 20), timedelta(minutes=30)
TIMES = [START + n * STEP for n in range(16)]
VALUES = [
    [round(x, 2) for x in (250.41 + n, 9.55 + n / 100, 3.92 - n / 50, 150.6 + n / 4)]
    for n in range(16)
]
HEADER = ["time", *UNITS]
PLAIN = [HEADER, *([str(time), *row] for time, row in zip(TIMES, VALUES, strict=True))]


@pytest.fixture
def read(tmp_path):
    def run(table, keys="", tags=TAGS):
        if isinstance(table, list) and isinstance(table[0], list):
            table = FORMATS["csv"](tmp_path / "h", table)
        (tmp_path / "tags.toml").write_text(tags + keys, encoding="utf-8")
        return read_history(CASE, table, tmp_path / "tags.toml")

    return run


def whole(history):
    return history.take(np.arange(len(history)))


def rows_of(history):
    rows = whole(history)
    numbers = pl.DataFrame(rows.inputs).hstack([pl.Series("m", rows.measured[:, 0])])
    numbers = numbers.fill_nan(None).select(pl.all().round(6))
    return numbers.hstack([history.times, rows.frame["status"]]).rows()


SPELLINGS = [
    str,
    lambda time: f"{time:%Y/%m/%d %H:%M:%S}",
    lambda time: f"{time:%d.%m.%Y %H:%M:%S}",
    lambda time: f"{time:%m/%d/%Y %I:%M:%S %p}",
    lambda time: f"{time:%d-%b-%y %H:%M:%S}",
    lambda time: f"{time:%Y年%m月%d日 %H时%M分%S秒}",
    lambda time: f"{time:%Y%m%d%H%M%S}",
    lambda time: f"{time + timedelta(hours=8):%Y-%m-%dT%H:%M:%S}+08:00",
    lambda time: int(time.replace(tzinfo=UTC).timestamp() * 1000),
    lambda time: (time - datetime(1899, 12, 30)) / timedelta(days=1),
]
WORDS = [
    ("time", "tag", "value", "quality"),
    ("时间", "测点名称", "数值", "质量"),
    ("DateTime", "TagName", "Value", "OPC Quality"),
]
QUALITIES = [("Good", "Bad"), (192, 0), ("好", "坏"), ("Good", "Comm Failure")]


def written(draw, numbers, spoilt):
    """The header's rows and the body of a table, for some of the rows, in a random shape."""
    spell, (time, tag, value, quality), (good, bad) = map(
        draw.choice, (SPELLINGS, WORDS, QUALITIES)
    )
    shape, dress = (
        draw.choice(["wide", "long", "pairs", "raw"]),
        draw.choice(["", "heading", "cell", "row", "above"]),
    )
    has_quality, lag = draw.random() < 0.5, timedelta(seconds=draw.choice([0, 3]) or shape == "raw")
    names = draw.sample(list(UNITS), len(UNITS))

    def cells(n, name):
        number, is_bad = VALUES[n][list(UNITS).index(name)], (n, name) == spoilt
        if dress == "cell":
            number = Percent(number) if name == "o2" else number
        if has_quality:
            return [number + 25.0, bad] if is_bad else [number, good]
        return ["I/O Timeout" if is_bad else number]

    def stamp(n, name):
        return spell(TIMES[n] + lag * list(UNITS).index(name))

    def label(name):
        return f"{name} ({UNITS[name]})" if dress == "heading" else name

    if shape == "long":
        samples = [(n, name) for n in numbers for name in names]
        rows = [[time, tag, value, *[quality] * has_quality]]
        rows += [
            [stamp(n, name), label(name), *cells(n, name)]
            for n, name in sorted(samples, key=lambda s: s[lag.seconds > 0])
        ]
        rows.append([stamp(numbers[0], "flow"), "other", 1.5, *[good] * has_quality])
        order = draw.sample(range(len(rows[0])), len(rows[0]))
        rows = [[row[column] for column in order] for row in rows]
        return rows[:1], rows[1:]
    is_paired = shape == "pairs"
    head, units = [time] * (not is_paired), [""] * (not is_paired)
    for name in names:
        head += [
            *[draw.choice([time, f"{name} {time}"]) if is_paired else ""] * is_paired,
            label(name),
            *[f"{name} {quality}"] * has_quality,
        ]
        units += [*[""] * is_paired, UNITS[name], *[""] * has_quality]
    if is_paired:
        head = [
            f"{names[n // (2 + has_quality)]} {time}"
            if cell == time and head[0] != time
            else time
            if cell.endswith(time) and head[0] == time
            else cell
            for n, cell in enumerate(head)
        ]
        body = [
            [cell for name in names for cell in (stamp(n, name), *cells(n, name))] for n in numbers
        ]
    elif shape == "raw":
        body = [
            [
                stamp(n, own),
                *(cell if name == own else "" for name in names for cell in cells(n, name)),
            ]
            for n in numbers
            for own in UNITS
        ]
    else:
        body = [
            [spell(TIMES[n]), *(cell for name in names for cell in cells(n, name))] for n in numbers
        ]
    return {"row": [head, units], "above": [units, head]}.get(dress, [head]), body


@pytest.mark.statistical
@pytest.mark.parametrize("seed", with_smoke(range(150), 4))
def test_any_mix_of_forms_gives_the_plain_files_rows(read, tmp_path, seed):
    draw, spoilt = random.Random(seed), (5, "exit_gas")
    plain = [list(row) for row in PLAIN]
    plain[6][4] = "Bad"
    expected = rows_of(read(plain))
    folder = tmp_path / "export"
    folder.mkdir()
    state = draw.getstate()
    for number, part in enumerate([range(16)] if seed % 3 else [range(7), range(7, 16)]):
        draw.setstate(state)
        header, body = written(draw, part, spoilt)
        title = [["Boiler 1 report"], []] * (draw.random() < 0.3)
        again = header * (draw.random() < 0.3)
        rows = [*title, *header, *body[:4], *again, *body[4:]]
        FORMATS[random.Random(seed + number).choice(list(FORMATS))](folder / f"part{number}", rows)
    assert (
        rows_of(read(draw.choice([folder, folder / "part*", sorted(folder.iterdir())]))) == expected
    )


def test_a_file_of_many_batches(read, monkeypatch):
    """The dates show their order, and the numbers their mark, only late."""
    expected = rows_of(read(PLAIN))
    monkeypatch.setattr(formats, "PIECE_BYTES", 150)
    monkeypatch.setattr("cfbsim.files.delimited.HEAD_ROWS", 3)
    rows = [
        [f"{time:%d/%m/%Y %H:%M}", name, value]
        for time, row in zip(TIMES, VALUES, strict=True)
        for name, value in zip(UNITS, row, strict=True)
    ]
    assert rows_of(read([["time", "tag", "value"], *rows])) == expected


def test_frames_and_parquet(read, tmp_path):
    expected = rows_of(read(PLAIN))
    wide = pl.DataFrame(PLAIN[1:], HEADER, orient="row").with_columns(
        pl.col("time").str.to_datetime()
    )
    long = wide.unpivot(index="time", variable_name="tag").with_columns(
        pl.col("tag").cast(pl.Categorical), quality=pl.lit("Good", pl.Enum(["Good", "Bad"]))
    )
    long.write_parquet(tmp_path / "h[1].parquet")
    indexed = pd.DataFrame(VALUES, pd.DatetimeIndex(TIMES), list(UNITS))
    melted = (
        indexed.reset_index(names="time").melt("time", var_name="tag").astype({"tag": "category"})
    )
    for table in (
        wide,
        wide.lazy(),
        long,
        tmp_path / "h[1].parquet",
        indexed,
        indexed.tz_localize("UTC"),
        melted,
        [wide[:5], wide[5:]],
    ):
        assert rows_of(read(table)) == expected


def test_headers_are_read_by_name_wherever_they_stand(read):
    expected = rows_of(read(PLAIN))
    swapped = [[row[n] for n in (0, 4, 3, 2, 1)] for row in (HEADER, *PLAIN[9:])]
    assert rows_of(read([*PLAIN[:9], ["Page 2"], *swapped])) == expected
    grouped = [
        ["time", *(cell for name in UNITS for cell in (name, ""))],
        ["", *["Value", "Status"] * 4],
    ]
    grouped += [
        [row[0], *(cell for value in row[1:] for cell in (value, "Good"))] for row in PLAIN[1:]
    ]
    assert rows_of(read(grouped)) == expected
    two = [["", "No 1", "", "", "", "No 2"], [*HEADER, "flow"], *([*row, 99] for row in PLAIN[1:])]
    with pytest.raises(cfbsim.InputError, match="stands twice"):
        read(two)
    assert rows_of(read(two, tags=TAGS.replace('"flow"', '"No 1 flow"'))) == expected


def test_padded_text_and_excel_2003(read, tmp_path):
    expected = rows_of(read(PLAIN))
    (tmp_path / "h.txt").write_text(pd.DataFrame(PLAIN[1:], columns=HEADER).to_string(index=False))
    cells = (
        "".join(f'<Cell><Data ss:Type="String">{cell}</Data></Cell>' for cell in row)
        for row in PLAIN
    )
    (tmp_path / "h.xls").write_text(
        '<?xml version="1.0"?><Workbook><Table>' + "".join(f"<Row>{row}</Row>" for row in cells)
    )
    assert rows_of(read(tmp_path / "h.txt")) == rows_of(read(tmp_path / "h.xls")) == expected


@pytest.mark.parametrize("save", [save_xlsx, save_xls])
def test_sheets_are_joined_chosen_or_left_out(read, tmp_path, save):
    expected, path = rows_of(read(PLAIN)), tmp_path / f"h.{save.__name__[5:]}"
    steam, gas = [row[:3] for row in PLAIN], [[row[0], *row[3:]] for row in PLAIN]
    other = [HEADER, *([*row[:4], row[4] + 20] for row in PLAIN[1:])]
    found = read(save(path, {"steam": steam, "gas": gas, "old": other}, hidden=["old"]))
    assert rows_of(found) == expected
    assert 'hidden sheet "old" is not used' in found.notes[0]
    save(path, {"No 1": PLAIN, "No 2": other})
    with pytest.raises(
        cfbsim.InputError, match=r'"No 1" and .*"No 2" give different values.*sheet = '
    ):
        read(path)
    assert rows_of(read(path, '[table]\nsheet = "No 1"')) == expected


def test_exports_that_overlap_and_agree(read, tmp_path):
    files = [
        FORMATS["csv"](tmp_path / "a", PLAIN[:10]),
        FORMATS["csv"](tmp_path / "b", [HEADER, *PLAIN[6:]]),
    ]
    statuses = whole(read(files)).frame["status"].to_list()
    assert (statuses.count("ok"), statuses.count("duplicate")) == (16, 4)


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_date_and_clock_in_a_workbook(read, tmp_path, epoch):
    zero = epoch or datetime(1899, 12, 30)
    for stamps in (
        lambda t: [t.date(), t.time()],
        lambda t: [t.date() if t in (START, TIMES[8]) else "", f"{t:%H:%M}"],
        lambda t: [(t - zero).days, (t - zero).seconds / 86400],
    ):
        rows = [
            ["日期", "时间", *UNITS],
            *([*stamps(t), *row] for t, row in zip(TIMES, VALUES, strict=True)),
        ]
        assert (
            read(save_xlsx(tmp_path / "h.xlsx", {"a": rows}, epoch=epoch)).times.to_list() == TIMES
        )


def test_numbers_are_no_times_without_a_heading(read):
    rows = [["counter", *UNITS], *([46000 + n, *row] for n, row in enumerate(VALUES))]
    with pytest.raises(cfbsim.InputError, match=r"no column with a heading such as time.*\[time\]"):
        read(rows)
    assert read(rows, '[time]\ncolumn = "counter"').times[0] == datetime(2025, 12, 9)
    assert (
        read([[*row, plain[0]] for row, plain in zip(rows, PLAIN, strict=True)]).times.to_list()
        == TIMES
    )


def test_the_clock_is_set_back(read, tmp_path):
    clocks = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    rows = [
        HEADER,
        *([f"2026-10-25 {clock}", *row] for clock, row in zip(clocks, VALUES, strict=False)),
    ]
    for keys in ("", '[time]\nzone = "Europe/Warsaw"'):
        found = read(rows, keys)
        assert whole(found).frame["line"].to_list() == [2, 3, 4, 5, 6, 7]
        assert set(whole(found).frame["status"]) == {"ok"}
        assert found.times.dt.to_string("%H:%M").to_list() == clocks
        assert any("set back" in note for note in found.notes) == (not keys)
    table = cfbsim.monitor(CASE, tmp_path / "h.csv", tmp_path / "tags.toml").table
    assert table["time_zone"].to_list() == ["UTC+02:00"] * 3 + ["UTC+01:00"] * 3


def hourly(spell, first, count=48, hours=1):
    """The true times, and a table that spells them so."""
    times = [first + timedelta(hours=hours * n) for n in range(count)]
    return times, [HEADER, *([spell(time), *VALUES[n % 16]] for n, time in enumerate(times))]


def as_long(rows):
    cells = (zip(UNITS, row[1:], strict=True) for row in rows[1:])
    body = ([row[0], *cell] for row, own in zip(rows[1:], cells, strict=True) for cell in own)
    return [["time", "tag", "value"], *body]


ARRANGEMENTS = [list, as_long, lambda rows: [rows[0], *rows[:0:-1]]]


@pytest.mark.statistical
@pytest.mark.parametrize("arrange", with_smoke(ARRANGEMENTS))
@pytest.mark.parametrize("layout", ["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M"])
@pytest.mark.parametrize(("start", "hours"), [(8, 1), (8, 8), (-2, 1), (1, 1)])
def test_the_date_of_a_production_day_needs_its_start(read, arrange, layout, start, hours):
    def spell(time):
        return f"{datetime.combine(time - timedelta(hours=start), time.time()):{layout}}"

    times, rows = hourly(spell, datetime(2026, 3, 14) + timedelta(hours=start), hours=hours)
    for keys in ("", '[time]\nzone = "UTC+8"'):
        with pytest.raises(cfbsim.InputError, match=r"passes midnight at 2026-03-14.*day_starts"):
            read(arrange(rows), keys)
    found = read(arrange(rows), f'[time]\nday_starts = "{start} h"')
    assert rows_of(found) == rows_of(read(hourly(str, times[0], hours=hours)[1]))


def test_a_production_day_in_date_cells_with_24_00_or_with_its_date_once(read):
    def date(time):
        return (time - timedelta(hours=8)).date()

    for spell in (
        lambda time: f"{date(time)} {time.hour or 24}:00",
        lambda time: f"{date(time) if time.hour == 8 else ''} {time:%H:%M}".strip(),
    ):
        times, rows = hourly(spell, datetime(2026, 3, 14, 8))
        assert read(rows, '[time]\nday_starts = "8 h"').times.to_list() == times
    rows = hourly(lambda time: datetime.combine(date(time), time.time()), times[0])[1]
    frame = pl.DataFrame(rows[1:], HEADER, orient="row")
    assert read(frame, '[time]\nday_starts = "8 h"').times.to_list() == times


@pytest.mark.parametrize("arrange", ARRANGEMENTS)
@pytest.mark.parametrize("count", [7, 48])
def test_a_twelve_hour_clock_needs_am_and_pm(read, arrange, count):
    rows = hourly(lambda time: f"{time:%Y-%m-%d %I:%M}", datetime(2026, 3, 14, 9), count)[1]
    with pytest.raises(cfbsim.InputError, match=r"falls back to 2026-03-14 01:00.*24-hour"):
        read(arrange(rows))


def test_rows_that_are_only_out_of_order_are_sorted(read):
    times, (header, *body) = hourly(str, datetime(2026, 3, 14))
    shuffled = [random.Random(seed).sample(body, len(body)) for seed in range(5)]
    for rows in (*shuffled, body[24:] + body[:24], body[:5] + body[9:] + body[5:9]):
        assert read([header, *rows]).times.to_list() == times
    turned = [header, *body[12:24], *body[:12]]
    assert read(turned, '[time]\nday_starts = "0 h"').times.to_list() == times[:24]


def test_two_boilers_in_one_wide_table_get_a_warning(read):
    _, (header, *body) = hourly(str, datetime(2026, 3, 14), 24)
    other = [[*row[:4], row[4] + 20] for row in body]
    assert any("two boilers" in note for note in read([header, *body, *other]).notes)
    assert not read([header, *body]).notes


def test_outputs_name_their_zone(cli, read, tmp_path):
    rows = [HEADER, *([f"{row[0]}+08:00", *row[1:]] for row in PLAIN[1:])]
    assert read(rows, '[time]\nzone = "UTC+8"').times.to_list() == TIMES
    read(rows)
    command = (
        "monitor",
        CASES / "zhundong_100.toml",
        tmp_path / "h.csv",
        "--tags",
        tmp_path / "tags.toml",
    )
    assert "12:00 to 2026-03-12 19:30 (UTC)" in cli(*command, "--out", tmp_path / "out.csv").out
    assert set(pl.read_csv(tmp_path / "out.csv")["time_zone"]) == {"UTC"}
    assert json.loads(cli(*command, "--json").out)["time_zone"] == "UTC"
    with pytest.raises(cfbsim.InputError, match=r"without a zone, and others have one.*zone = "):
        read([*rows[:8], *PLAIN[8:]])


def long_table(samples):
    return [
        ["time", "tag", "value"],
        *([str(START + timedelta(minutes=m)), name, value] for name, m, value in samples),
    ]


def test_a_value_holds_until_its_next_is_due_or_for_max_age(read):
    samples = [
        (name, m, VALUES[0][n])
        for n, name in enumerate(("flow", "pressure", "o2"))
        for m in range(0, 180, 10)
    ]
    samples += [("exit_gas", m, 140 + m / 30) for m in (0, 30, 60, 150)]

    def exit_gas(keys=""):
        return [
            row[-3] and round(row[-3] - 413.15) for row in rows_of(read(long_table(samples), keys))
        ]

    assert exit_gas() == [0] * 3 + [1] * 3 + [2] * 3 + [None] * 6 + [5] * 3
    assert exit_gas('[time]\nmax_age = "2 h"') == [0] * 3 + [1] * 3 + [2] * 9 + [5] * 3
    assert exit_gas('[time]\ninterval = "1 h"') == [0, 2, None, None]


def test_a_row_is_kept_where_only_the_steam_flow_is_missing(read):
    samples = [
        (name, m, VALUES[0][n])
        for n, name in enumerate(UNITS)
        for m in range(0, 60, 10)
        if (n, m) != (0, 20)
    ]
    assert whole(read(long_table(samples))).frame["status"].to_list() == [
        "ok",
        "ok",
        "flow: gap",
        "ok",
        "ok",
        "ok",
    ]


def changed(line, column, text):
    rows = [list(row) for row in PLAIN]
    rows[line][column] = text
    return rows


CODES = [[*row, code] for row, code in zip(PLAIN, ["o2_Q", *[0] * 15, 1], strict=True)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (changed(0, 4, "exit_gas [°F]"), 'says "°F", but its tag "degC"'),
        (changed(0, 1, "flow_kg/s"), 'says "kg/s"'),
        (changed(0, 2, "pressure (MPa(a))"), r'says "MPa\(a\)"'),
        (changed(0, 3, "o2 (% wet)"), 'its tag is dry O2.*unit = "% wet"'),
        (changed(5, 4, "302 degF"), 'column "exit_gas" says "degF"'),
        ([["", "t/h", "bar", "%", "degC"], *PLAIN], 'line 1, column "pressure" says "bar"'),
        ([HEADER, ["", "degC", "MPa"], *PLAIN[1:]], 'column "flow" says "degC"'),
        ([*PLAIN[:5], HEADER, ["", "klb/hr"], *PLAIN[5:]], 'line 7, column "flow" says "klb/hr"'),
        ([["time", "tag", "value", "unit"], *([PLAIN[1][0], name, 5, "K"] for name in UNITS)], r'(?s)tag "flow" says "K".*tag "o2"|"exit_gas" says "K"'),
        (CODES, r"quality codes 0, 1.*good = \[0\]"),
        ([["time", "tag", "min", "max"], [PLAIN[1][0], "flow", 1, 2]], "value_column"),
        (long_table([(name, m, 5 + side) for name in UNITS for m in range(9) for side in (0, 1)]), "often has two values"),
        ([row[:3] for row in PLAIN], r'(?s)line 5: inputs.operating.o2 names "o2".*\n.*line 7: measured'),
    ],
)  # fmt: skip
def test_a_contradiction_or_a_doubt_is_refused(read, rows, message):
    with pytest.raises(cfbsim.InputError, match=message):
        read(rows)


def test_keys_settle_quality_codes_and_a_quality_of_another_name(read):
    assert whole(read(CODES, "[table]\ngood = [0]")).frame["status"][-2:].to_list() == [
        "ok",
        "o2: bad value",
    ]
    rows = [[*row, code] for row, code in zip(PLAIN, ["check", *["Good"] * 15, "Bad"], strict=True)]
    assert 'column "check" looks like a quality' in read(rows).notes[0]
    named = read(rows, tags=TAGS.replace('"degC"', '"degC", quality = "check"'))
    assert (whole(named).frame["status"][-1], named.notes) == ("exit_gas: bad value", [])


def test_three_decimals_after_a_comma(read, tmp_path):
    rows = [
        HEADER,
        *([row[0], *(f"{x:.3f}".replace(".", ",") for x in row[1:])] for row in PLAIN[1:]),
    ]
    (tmp_path / "e.csv").write_text(text_of(rows, ";"))
    assert rows_of(read(tmp_path / "e.csv")) == rows_of(read(PLAIN))
    only_flow = TAGS.split('"operating.steam_pressure"')[0].replace("t/h", "kg/h")
    with pytest.raises(cfbsim.InputError, match='write decimal = "comma" or "point"'):
        read(tmp_path / "e.csv", tags=only_flow)
    assert read(tmp_path / "e.csv", '[table]\ndecimal = "point"', only_flow).load[
        0
    ] == pytest.approx(250.41 / 325)


def test_a_percent_cell_means_the_same_to_a_tag_in_fractions(read, tmp_path):
    rows = [HEADER, *([*row[:3], Percent(row[3]), row[4]] for row in PLAIN[1:])]
    book = save_xlsx(tmp_path / "h.xlsx", {"a": rows})
    assert rows_of(read(book, tags=TAGS.replace('"%"', '"fraction"'))) == rows_of(read(PLAIN))


def test_a_tag_of_wet_o2(read, tmp_path):
    read(PLAIN, tags=TAGS.replace('"%"', '"% wet"'))
    row = cfbsim.monitor(
        CASES / "zhundong_100.toml", tmp_path / "h.csv", tmp_path / "tags.toml"
    ).table.row(0, named=True)
    values = {"operating.steam_flow": "250.41 t/h", "operating.o2_wet": 3.92}
    assert row["air.excess_air"] == pytest.approx(
        cfbsim.solve(CASE.with_values(values)).air.excess_air, abs=1e-4
    )


def test_a_history_in_which_nothing_solves_exits_with_3(cli, read, tmp_path):
    read([HEADER, *([*row[:3], "Bad", row[4]] for row in PLAIN[1:])])
    files = tmp_path / "h.csv", "--tags", tmp_path / "tags.toml", "--out", tmp_path / "out.csv"
    done = cli("monitor", CASES / "zhundong_100.toml", *files)
    assert done.code == 3
    assert "o2: bad value" in done.err
    assert len(pl.read_csv(tmp_path / "out.csv")) == 16


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"7z\xbc\xaf\x27\x1c", "compressed with 7z"),
        (b"\x1f\x8b\x08\0\0\0\0\0\0\x03broken", "cannot be read"),
        (b"", "is empty"),
    ],
)
def test_a_file_that_cannot_be_unpacked(read, tmp_path, content, message):
    (tmp_path / "x.csv").write_bytes(content)
    with pytest.raises(cfbsim.InputError, match=message):
        read(tmp_path / "x.csv")


def test_the_manuals_examples_are_read(read, tmp_path):
    page = (ROOT / "docs" / "reference" / "files.md").read_text(encoding="utf-8")
    histories, fuels = (
        re.findall(r"```csv\n(.*?)```", part, re.S) for part in page.split("## Fuel sheets")
    )
    tags = "\n".join(
        line for line in TAGS.split("\n") if "pressure" not in line and "o2" not in line
    )
    assert (len(histories), len(fuels)) == (5, 4)
    for text in histories:
        (tmp_path / "doc.csv").write_text(text, encoding="utf-8")
        assert rows_of(read(tmp_path / "doc.csv", tags=tags))[0][:2] == pytest.approx(
            (250.4 / 3.6, 423.75)
        )
    for text in fuels:
        (tmp_path / "doc.csv").write_text(text, encoding="utf-8")
        assert set(cfbsim.sweep(CASE, fuels=tmp_path / "doc.csv").table["status"]) == {"ok"}


def of_two_boilers(heading, first, second, hours_later):
    other = [
        [second, str(time + timedelta(hours=hours_later)), 170.0, *row[1:]]
        for time, row in zip(TIMES, VALUES, strict=True)
    ]
    return [[heading, *HEADER], *([first, *row] for row in PLAIN[1:]), *other]


def lengthened(rows):
    body = ([*row[:2], *cell] for row in rows[1:] for cell in zip(UNITS, row[2:], strict=True))
    return [[rows[0][0], "time", "tag", "value"], *body]


def merged(rows):
    return [rows[0], *([row[0] * (row[0] != above[0]), *row[1:]] for above, row in pairwise(rows))]


@pytest.mark.parametrize(
    ("heading", "first", "second", "hours_later", "arrange"),
    [
        ("Unit ID", "K5", "K6", 48, list),
        ("Boiler No.", 1, 2, 0, list),
        ("Unit", "A", "B", 0, lengthened),
        ("机组", "1号", "2号", 0, merged),
        ("Source", "Boiler 3", "Boiler 4", 48, lengthened),
    ],
)
def test_one_boiler_of_several_is_chosen(read, heading, first, second, hours_later, arrange):
    rows, expected = (
        arrange(of_two_boilers(heading, first, second, hours_later)),
        rows_of(read(PLAIN)),
    )
    unchosen = read(rows)
    assert rows_of(unchosen) == expected
    key = re.search(r"where = \{.*\}", unchosen.notes[0])[0]
    chosen = read(rows, f"[table]\n{key}")
    assert (rows_of(chosen), chosen.notes) == (expected, [])
    other = read(rows, f'[table]\nwhere = {{ "{heading}" = {json.dumps(second)} }}')
    assert other.load == pytest.approx([170 / 325] * 16)


def test_equipment_that_differs_by_tag_is_no_second_boiler(read):
    header, *body = as_long(PLAIN)
    found = read([[*header, "Equipment"], *([*row, f"{row[1]} duct"] for row in body)])
    assert (rows_of(found), found.notes) == (rows_of(read(PLAIN)), [])


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ('{ Unit = "K7" }', "has only: K5, K6"),
        ('{ Boiler = "K5" }', 'names "Boiler", no filled column'),
        ('"K5"', "must give a heading and its cell"),
    ],
)
def test_a_choice_that_finds_no_row_is_refused(read, where, message):
    with pytest.raises(cfbsim.InputError, match=message):
        read(of_two_boilers("Unit", "K5", "K6", 0), f"[table]\nwhere = {where}")


@pytest.mark.parametrize(
    "header",
    [
        [["time", "flow (1000 kg/h)"]],
        [["time", "flow [×10³ kg/h]"]],
        [["time", "flow, kg/h x 1000"]],
        [["time", "flow 1000 kg/h"]],
        [["time", "flow"], ["", "1000 kg/h"]],
    ],
)
def test_a_scale_in_a_heading_is_part_of_its_unit(read, header):
    rows = [*header, *(row[:2] for row in PLAIN[1:])]
    tags = TAGS.split('"operating.steam_pressure"')[0].replace('"flow"', f'"{header[0][1]}"')
    assert read(rows, tags=tags).load == pytest.approx(read(PLAIN).load)
    if header[0][1] != "flow 1000 kg/h":  # that may be the number of an instrument
        with pytest.raises(cfbsim.InputError, match='but its tag "kg/h"'):
            read(rows, tags=tags.replace('"t/h"', '"kg/h"'))


@pytest.mark.parametrize("codes", [[24] * 16, ["Substituted"] * 16, [""] * 15 + [1]])
def test_a_lone_unknown_quality_code_is_not_good(read, codes):
    rows = [[*row, code] for row, code in zip(PLAIN, ["o2 Quality", *codes], strict=True)]
    with pytest.raises(cfbsim.InputError, match="not known to mean good"):
        read(rows)
    assert rows_of(read(rows, f'[table]\ngood = ["{codes[-1]}"]')) == rows_of(read(PLAIN))
    assert rows_of(read(rows, '[table]\ngood = ["Good"]'))[-1][-1] == "o2: bad value"


def test_a_quality_of_0_throughout_is_read_with_a_warning(read):
    found = read(CODES[:-1])
    assert rows_of(found) == rows_of(read(PLAIN[:-1]))
    assert "good = [0]" in found.notes[0]


@pytest.mark.parametrize("zone", ["America/Vancouver", "America/Edmonton", "Australia/Lord_Howe"])
def test_a_zone_follows_the_database_that_checked_it(read, zone):
    times, rows = hourly(lambda time: f"{time}Z", datetime(2026, 9, 1), 60, hours=49)
    local = [time.replace(tzinfo=UTC).astimezone(ZoneInfo(zone)) for time in times]
    expected = [time.replace(tzinfo=None) for time in local]
    from_utc = read(rows, f'[time]\nzone = "{zone}"')
    assert from_utc.times.to_list() == expected
    on_clock = [HEADER, *([str(time), *VALUES[0]] for time in expected)]
    assert read(on_clock, f'[time]\nzone = "{zone}"').hours == pytest.approx(from_utc.hours, abs=0)


def test_a_zone_of_half_hours_in_parquet_and_in_the_tags(read, tmp_path):
    frame = pl.DataFrame(PLAIN[1:], HEADER, orient="row")
    utc = pl.col("time").str.to_datetime(time_zone="UTC") - timedelta(hours=5.5)
    path = tmp_path / "h.parquet"
    # polars cannot write such a zone, so one of the same length is replaced.
    frame.with_columns(utc.dt.convert_time_zone("Israel")).write_parquet(path)
    schema = pl.read_parquet_metadata(path)["ARROW:schema"].encode()
    indian = b64encode(b64decode(schema).replace(b"Israel", b"+05:30"))
    assert indian != schema
    path.write_bytes(path.read_bytes().replace(schema, indian))
    assert rows_of(read(path, '[time]\nzone = "UTC+5:30"')) == rows_of(read(PLAIN))
