"""Exports as particular historians and spreadsheets lay them out."""

import pytest

import cfbsim
from tests.files import test_histories
from tests.files.test_histories import HEADER, PLAIN, TIMES, UNITS, VALUES, rows_of, whole
from tests.files.writing import save_xlsx

read = test_histories.read
SAMPLES = [
    (time, name, value)
    for time, row in zip(TIMES, VALUES, strict=True)
    for name, value in zip(UNITS, row, strict=True)
]
LAST_IS_BAD = [*["ok"] * 15, "exit_gas: bad value"]


def wide(header, row):
    return [header, *(row(time, values) for time, values in zip(TIMES, VALUES, strict=True))]


@pytest.mark.parametrize(
    ("headings", "good", "bad", "keys"),
    [
        (["Questionable", "Substituted"], [False, False], [True, False], ""),
        (["Good", "Questionable"], [True, False], [False, False], ""),
        (["Status", "Questionable"], [0, False], [0, True], ""),
        (["IsGood"], [1], [0], ""),
        (["Validity"], [1], [0], "[table]\ngood = [1]"),
        (["Quality", "QualityDetail", "OPCQuality"], [0, 192, 192], [1, 24, 0], ""),
        (["Quality", "OPCQuality"], [0, 192], [1, 0], "[table]\ngood = [0]"),
        (["Status", "Quality"], ["Normal", "Good"], ["Normal", "Bad"], ""),
        (["dataintegrity"], [192], [0], ""),
        (["Confidence"], [100], [0], "[table]\ngood = [100]"),
        (["flag"], ["G"], ["B"], ""),
        (["Qualität"], ["gut"], ["schlecht"], ""),
        (["quality"], [""], ["Comm Fail"], ""),
    ],
)
def test_a_makers_quality(read, headings, good, bad, keys):
    rows = [["time", "tag", "value", *headings], *([*own, *good] for own in SAMPLES[:-1])]
    assert whole(read([*rows, [*SAMPLES[-1], *bad]], keys)).frame["status"].to_list() == LAST_IS_BAD


def test_a_quality_before_each_value(read):
    header = ["time", *(cell for name in UNITS for cell in ("Quality", name))]
    rows = wide(header, lambda time, row: [time, *(cell for x in row for cell in ("Good", x))])
    rows[-1][-2] = "Bad"
    assert whole(read(rows)).frame["status"].to_list() == LAST_IS_BAD


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Q", lambda time: 190 + time.hour % 4),
        ("质量", lambda time: 30.5 + time.hour),
        ("flow_Q", lambda time: 700.5 + time.hour),
        ("hour", lambda time: 41230 + time.hour),
        ("date", lambda time: time.date()),
    ],
)
def test_an_unused_column_is_no_quality_or_time(read, heading, cell):
    header = [*HEADER[:3], heading, *HEADER[3:]]
    rows = wide(header, lambda time, row: [time, *row[:2], cell(time), *row[2:]])
    assert rows_of(read(rows)) == rows_of(read(PLAIN))


@pytest.mark.parametrize(
    ("headings", "spellings"),
    [
        ("日期|班次|时间", "%Y-%m-%d|甲|%H:%M"),
        ("Date|Hour|Minute", "%Y-%m-%d|%H|%M"),
        ("date|time", "%Y%m%d|%H%M%S"),
        ("_time", "%a %b %d %H:%M:%S %Y"),
        ("time", "%a %b %d %H:%M:%S UTC %Y"),
        ("time", "%H:%M:%S %d/%m/%Y"),
        ("time", "%d-%b-%y %I.%M.%S.000000 %p"),
        ("time", "%Y-%m-%d %p %I:%M:%S"),
        ("time", "%Y_%m_%d_%H_%M_%S"),
        ("time", "%d.%m.%Y %H:%M Uhr"),
    ],
)
def test_a_makers_time(read, headings, spellings):
    header = [*headings.split("|"), *UNITS]
    rows = wide(header, lambda time, row: [*time.strftime(spellings).split("|"), *row])
    assert rows_of(read(rows)) == rows_of(read(PLAIN))


@pytest.mark.parametrize("column", [0, 1])
def test_a_time_or_tag_that_stands_once_for_its_rows(read, column):
    rows = [["time", "tag", "value"], *map(list, sorted(SAMPLES, key=lambda own: own[column]))]
    for row, above in zip(rows[:0:-1], rows[-2::-1], strict=True):
        row[column] = "" if row[column] == above[column] else row[column]
    assert rows_of(read(rows)) == rows_of(read(PLAIN))


def test_a_name_over_the_times(read):
    header = [cell for name in UNITS for cell in (name, "")]
    rows = wide(header, lambda time, row: [cell for x in row for cell in (time, x)])
    rows.insert(1, ["Number of Values:", 16] * 4)
    assert rows_of(read(rows)) == rows_of(read(PLAIN))


def test_a_sheet_for_each_tag(read, tmp_path):
    sheets = {
        name: [["Time", "Value"], *([time, x] for time, own, x in SAMPLES if own == name)]
        for name in UNITS
    }
    assert rows_of(read(save_xlsx(tmp_path / "h.xlsx", sheets))) == rows_of(read(PLAIN))


@pytest.mark.parametrize(
    ("heading", "text"), [("EU", "degF"), ("Unit of Measure", "degF"), ("Description", "O2 wet")]
)
def test_what_a_long_table_says_of_a_unit_is_checked(read, heading, text):
    rows = [[*own, text if own[1] == "o2" else ""] for own in SAMPLES]
    with pytest.raises(cfbsim.InputError, match='tag "o2" says'):
        read([["time", "tag", "value", heading], *rows])


def test_units_under_a_row_of_limits_are_checked(read):
    with pytest.raises(cfbsim.InputError, match='says "degF"'):
        read([HEADER, ["High", 500, 16, 21, 300], ["Unit", "t/h", "MPa", "%", "degF"], *PLAIN[1:]])
